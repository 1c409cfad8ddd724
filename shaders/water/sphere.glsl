// Where a ray from the eye meets the sea.
#ifndef SPHERE
#define SPHERE

#include "include/frame.glsl"

// Negative if it does not. This starts from the eye's height, as a difference of squared radii would lose metres.
float sea_distance_m(vec3 ray) {
    float sea_m = frame.anchor.radius_m + frame.sea.level_m;
    float height_m = frame.sea.eye_height_m;
    float eye_m = sea_m + height_m;
    float nearest_m = -eye_m * dot(ray, frame.anchor.direction), tangent_squared = height_m * (sea_m + eye_m);
    float miss_m = eye_m * length(cross(ray, frame.anchor.direction));
    // From far out it is the other way round: the squares of the distances are too large to subtract.
    float half_chord_squared =
        height_m > sea_m ? (sea_m - miss_m) * (sea_m + miss_m) : nearest_m * nearest_m - tangent_squared;
    if (half_chord_squared < 0.0) return -1.0;
    float half_chord_m = sqrt(half_chord_squared);
    if (height_m < 0.0)
        return nearest_m > 0.0 ? nearest_m + half_chord_m : tangent_squared / (nearest_m - half_chord_m);
    return nearest_m > 0.0 ? tangent_squared / (nearest_m + half_chord_m) : -1.0;
}

// One over the distance to the nearer of the sea and what the depth buffer holds, which lacks it. 0 for the sky.
float nearness_of(float depth, vec3 ray) {
    float ground = depth * (frame.clip_from_eye * vec4(ray, 0.0)).w / NEAR_M;
    float sea_m = has(FEATURE_SEA) ? sea_distance_m(ray) : -1.0;
    return max(ground, sea_m > 0.0 ? 1.0 / sea_m : 0.0);
}

#endif
