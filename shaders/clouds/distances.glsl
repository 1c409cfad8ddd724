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

// To the air's bottom, which is the sea that the depth buffer lacks, for a ray that is raised by an angle. From further
// out than its radius this would be too rough, so by then its horizon has sunk behind the ground's.
float floor_m(vec3 ray, float raised) {
    float height_m = frame.air.eye_height_m, eye_m = frame.air.bottom_m + height_m;
    raised += 2.0 * frame.pixel_angle * smoothstep(0.5 * frame.air.bottom_m, frame.air.bottom_m, height_m);
    float cosine = dot(ray, frame.anchor.direction),
          nearest_m = -eye_m * (cosine + raised * sqrt(max(1.0 - cosine * cosine, 0.0)));
    float tangent_squared = height_m * (frame.air.bottom_m + eye_m), excess = nearest_m * nearest_m - tangent_squared;
    bool hits = nearest_m > 0.0 && excess > 0.0 && height_m < frame.air.bottom_m;
    return hits ? tangent_squared / (nearest_m + sqrt(max(excess, 0.0))) : SKY_M;
}

// For a ray that stands for others round it: if their surface is past the horizon, it has to clear that too.
vec3 towards(float surface_m, vec3 ray, float width) {
    return floor_m(ray, 0.0) < 0.5 * surface_m ? normalize(ray + frame.anchor.direction * width) : ray;
}

// As a logarithm, which a half float holds. Surfaces with nothing in front of them are all alike.
float encoded(float distance_m) { return log2(clamp(distance_m, frame.clouds.clear_m, SKY_M) / frame.clouds.clear_m); }

float decoded_m(float octaves) { return frame.clouds.clear_m * exp2(octaves); }

#endif
