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

// What a thing may cover of the picture, from -1 to 1 across it and down it, and how near it comes.
struct ScreenBounds {
    vec2 rect_min;
    vec2 rect_max;
    float nearest_m;
};

// Those of a box whose extent to the right, up and ahead in the view is `half_m`.
ScreenBounds bounds_of(vec3 centre, vec3 half_m) {
    vec4 clip = frame.clip_from_eye * vec4(centre, 1.0);
    vec2 downwards = clip.xy * vec2(1.0, -1.0), reach = 2.0 * half_m.xy / (frame.pixel_angle * frame.size);
    vec2 scales = 1.0 / max(clip.w + vec2(-half_m.z, half_m.z), NEAR_M);
    vec2 least = downwards - reach, most = downwards + reach;
    return ScreenBounds(min(least * scales.x, least * scales.y), max(most * scales.x, most * scales.y),
                        clip.w - half_m.z);
}

// These also hold a box that is swept from the one to the other.
ScreenBounds union_of(ScreenBounds p, ScreenBounds q) {
    return ScreenBounds(min(p.rect_min, q.rect_min), max(p.rect_max, q.rect_max), min(p.nearest_m, q.nearest_m));
}

// Whether all that is drawn so far is nearer, at every sample that it could cover.
bool is_hidden(texture2D pyramid, ScreenBounds bounds, int finer) {
    return bounds.nearest_m > NEAR_M &&
           is_behind_terrain(pyramid, bounds.rect_min, bounds.rect_max, bounds.nearest_m, finer);
}

// The same for a box that is swept from one place to another.
bool is_hidden(texture2D pyramid, vec3 from, vec3 to, vec3 half_m, int finer) {
    return is_hidden(pyramid, union_of(bounds_of(from, half_m), bounds_of(to, half_m)), finer);
}

#endif
