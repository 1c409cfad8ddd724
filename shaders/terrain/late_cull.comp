#version 460
// The late pass of two-pass occlusion culling. Tests every selected patch against the Hi-Z pyramid of the early pass.
// The next frame's early pass skips the hidden ones. Any that this frame's skipped and that are not hidden after all
// are drawn now, so the picture loses nothing.

#include "hi_z/test.glsl"
#include "terrain/cull.glsl"
#include "terrain/selection.set.glsl"

layout(local_size_x = SELECT_GROUP) in;

bool is_hidden(Patch here, vec2 heights_m) {
    vec3 turns[3];
    for (int i = 0; i < 3; ++i) {
        ivec2 xy = here.pivot + here.sign * ivec2(i & 1, i >> 1);
        turns[i] = turn_from_anchor(point_on(here.face, xy << (LATTICE_LEVELS - here.level)));
    }
    float lid_m = lid_over(turns, heights_m.y), nearest_m = HUGE;
    vec2 rect_min = vec2(HUGE), rect_max = vec2(-HUGE);
    for (int corner = 0; corner < 6; ++corner) {
        vec4 clip =
            frame.clip_from_eye * vec4(position_at(turns[corner >> 1], (corner & 1) == 0 ? heights_m.x : lid_m), 1.0);
        vec2 downwards = clip.xy * vec2(1.0, -1.0) / max(clip.w, NEAR_M);
        rect_min = min(rect_min, downwards);
        rect_max = max(rect_max, downwards);
        nearest_m = min(nearest_m, clip.w);
    }
    return is_behind_terrain(pyramid, rect_min, rect_max, nearest_m, 1);
}

void main() {
    uint selected = min(state.selected, uint(drawn.length()));
    for (uint index = gl_GlobalInvocationID.x; index < selected; index += LATE_CULL_GROUPS * SELECT_GROUP) {
        PatchItem item = queued[index];
        Patch here = unpack_patch(item);
        uint place = place_in_tile(here);
        if (is_hidden(here, tiles[here.tile].heights[place])) {
            atomicOr(hidden[here.tile], 1u << place);
        } else {
            atomicAnd(hidden[here.tile], ~(1u << place));
            if (item.users == KEY_LATE) drawn[draws.late.first_instance + atomicAdd(draws.late.instances, 1u)] = item;
            if (item.users > KEY_LATE) {
                drawn[atomicAdd(draws.late_forward.first_instance, ~0u) - 1u] = item;
                atomicAdd(draws.late_forward.instances, 1u);
            }
        }
    }
}
