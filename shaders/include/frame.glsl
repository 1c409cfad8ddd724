// The frame's constants, and what most passes work out from them.
#ifndef FRAME
#define FRAME
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_samplerless_texture_functions : require

#include "include/frame.set.glsl"

layout(constant_id = 4) const uint VIEW = VIEW_SHADED;
layout(constant_id = 6) const uint FEATURES = 0u;

const float PI = 3.14159265;
// Beyond any real value: where a search for min or max bounds starts.
const float HUGE = 1e30;

bool has(uint feature) { return (FEATURES & feature) != 0u; }

// A bit for each of so many things, to loop over. If a uniform bounds a loop's counter, lavapipe may compile the shader
// anew for each dispatch, and never free it.
uint bits_below(uint count) { return (1u << count) - 1u; }

vec3 up_at(vec3 position) {
    return normalize(position / (frame.anchor.radius_m + frame.anchor.height_m) + frame.anchor.direction);
}

// How much higher than the eye a position is. Written so, it keeps its precision near by.
float rise_m(vec3 position) {
    float eye_m = frame.anchor.radius_m + frame.anchor.height_m;
    float excess = dot(position, position + 2.0 * eye_m * frame.anchor.direction);
    return excess / (sqrt(max(eye_m * eye_m + excess, 0.0)) + eye_m);
}

uint bucket_at(float distance_m) {
    return min(uint(float(BUCKETS_PER_OCTAVE) * log2(1.0 + distance_m)), DISTANCE_BUCKETS - 1u);
}

// The unit ray through a point of the picture, counted in pixels.
vec3 ray_through(vec2 pixel) {
    return normalize(pixel.x * frame.ray_axes[0].xyz + pixel.y * frame.ray_axes[1].xyz + frame.ray_axes[2].xyz);
}

vec3 rotated(vec4 quaternion, vec3 v) {
    return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v);
}

#endif
