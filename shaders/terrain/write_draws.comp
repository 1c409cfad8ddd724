#version 460
// Sorts the patches, and writes one instanced draw for each band of distance that has any.

#define SORT_KEYS (2u * DISTANCE_BUCKETS)
#include "include/counting_sort.glsl"
#include "terrain/patch.glsl"
#include "terrain/selection.set.glsl"

layout(local_size_x = SORT_GROUP) in;

const uint INDICES = 3u << (2u * MESH_SHIFT);

DrawCommand draw_of(uint first_key, uint keys) {
    uint first = placed_before(first_key);
    return DrawCommand(INDICES, placed_before(first_key + keys) - first, 0u, 0, first);
}

void main() {
    // The queues are empty by now.
    uint thread = gl_LocalInvocationIndex, selected = min(state.selected, uint(drawn.length()));
    start_counting();
    for (uint index = thread; index < selected; index += SORT_GROUP) {
        queued[index] = drawn[index];
        if (drawn[index].users < KEY_LATE) count(drawn[index].users);
    }
    memoryBarrierBuffer();
    start_placing();
    for (uint index = thread; index < selected; index += SORT_GROUP) {
        if (queued[index].users < KEY_LATE) drawn[place_for(queued[index].users)] = queued[index];
    }
    barrier();

    // A thread for each band, and for each cascade.
    const uint BAND_KEYS = DISTANCE_BUCKETS / BANDS;
    DrawCommand command = draw_of(min(thread, BANDS - 1u) * BAND_KEYS, BAND_KEYS);
    bool is_drawn = thread < BANDS && command.instances > 0u;
    uint commands, before = sum_before(uint(is_drawn), commands);
    if (is_drawn) draws.commands[before] = command;
    // For devices that cannot read the count.
    if (thread >= commands && thread < BANDS) draws.commands[thread] = DrawCommand(0u, 0u, 0u, 0, 0u);
    if (thread < CASCADES) {
        uint casting = min(state.casters[thread], casters_a_cascade());
        draws.casters[thread] = DrawCommand(INDICES / 4u, casting, INDICES, 0, thread * casters_a_cascade());
    }
    if (thread > 0u) return;
    draws.count = commands;
    draws.selected = selected;
    draws.forward = draw_of(DISTANCE_BUCKETS, DISTANCE_BUCKETS);
    draws.late = draw_of(SORT_KEYS, 0u);
    draws.late_forward = DrawCommand(INDICES, 0u, 0u, 0, selected);
    bool is_all_forward = draws.forward.instances == selected;
    uvec2 groups = is_all_forward ? uvec2(0u) : (uvec2(frame.size) + SCREEN_TILE_PIXELS - 1u) / SCREEN_TILE_PIXELS;
    draws.classify_groups = uint[](groups.x, groups.y, 1u);
}
