// The distances that go with the clouds' light at reduced resolution.
#ifndef CLOUD_DISTANCES
#define CLOUD_DISTANCES

#include "include/frame.glsl"

// A texel of it covers so many pixels along each side.
layout(constant_id = 1) const int REDUCTION = 2;

const float SKY_M = 1e18;

// To what the depth buffer holds.
float surface_m(float depth, vec3 ray) {
    return depth > 0.0 ? NEAR_M / (depth * (frame.clip_from_eye * vec4(ray, 0.0)).w) : SKY_M;
}

// As a logarithm, which a half float holds. Surfaces with nothing in front of them are all alike.
float encoded(float distance_m) { return log2(clamp(distance_m, frame.clouds.clear_m, SKY_M) / frame.clouds.clear_m); }

float decoded_m(float octaves) { return frame.clouds.clear_m * exp2(octaves); }

#endif
