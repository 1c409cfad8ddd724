// Frustum and Hi-Z occlusion culling of capsules.
#ifndef VEGETATION_CULL
#define VEGETATION_CULL

#include "hi_z/test.glsl"
#include "vegetation/vegetation.types.glsl"

// By planes, as a thing may cross the view with all of its corners outside it.
bool is_out_of_view(vec3 from, vec3 to, float radius_m) {
    for (int side = 0; side < 4; ++side) {
        if (max(dot(frame.frustum[side].xyz, from), dot(frame.frustum[side].xyz, to)) < -radius_m) return true;
    }
    return false;
}

// Whether the shadow of a capsule that is `height_m` high falls outside the view. Under a very low sun its far
// end may not.
bool is_shadow_out_of_view(vec3 from, vec3 to, float radius_m, float height_m) {
    vec3 shadow = -frame.sun_direction * height_m / max(frame.air.sun_cosine, MIN_SHADOW_SUN_COSINE);
    for (int side = 0; side < 4; ++side) {
        vec3 plane = frame.frustum[side].xyz;
        if (max(dot(plane, from), dot(plane, to)) + max(dot(plane, shadow), 0.0) < -radius_m) return true;
    }
    return false;
}

// Whether all that is drawn so far is nearer, at every sample that it could cover, than a box swept from one place to
// another. `half_m` is the box's extent to the right, up and ahead in the view.
bool is_hidden(texture2D pyramid, vec3 from, vec3 to, vec3 half_m, int finer) {
    mat2x4 ends = mat2x4(frame.clip_from_eye * vec4(from, 1.0), frame.clip_from_eye * vec4(to, 1.0));
    float nearest_m = min(ends[0].w, ends[1].w) - half_m.z;
    if (nearest_m <= NEAR_M) return false;
    vec2 rect_min = vec2(HUGE), rect_max = vec2(-HUGE), reach = 2.0 * half_m.xy / (frame.pixel_angle * frame.size);
    for (int i = 0; i < 4; ++i) {
        float along_m = ends[i >> 1].w + ((i & 1) == 0 ? -half_m.z : half_m.z);
        vec2 downwards = ends[i >> 1].xy * vec2(1.0, -1.0);
        rect_min = min(rect_min, (downwards - reach) / along_m);
        rect_max = max(rect_max, (downwards + reach) / along_m);
    }
    return is_behind_terrain(pyramid, rect_min, rect_max, nearest_m, finer);
}

// The same for a capsule.
bool is_hidden(texture2D pyramid, vec3 from, vec3 to, float radius_m) {
    return is_hidden(pyramid, from, to, vec3(radius_m), 0);
}

#endif
