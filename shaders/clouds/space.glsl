// Points and rays in cloud space.
#ifndef CLOUD_SPACE
#define CLOUD_SPACE

#include "include/frame.glsl"

vec3 to_cloud_space(vec3 direction) { return rotated(frame.clouds.space_from_planet, direction); }

vec3 to_planet_axes(vec3 direction) {
    return rotated(frame.clouds.space_from_planet * vec4(-1.0, -1.0, -1.0, 1.0), direction);
}

vec3 eye_in_cloud_space() { return frame.clouds.up * frame.clouds.eye_height; }

// Above the sphere of the base. Written so, it keeps its precision near the origin.
float cloud_height(vec3 point) {
    float radius = frame.clouds.radius, excess = dot(point, point + 2.0 * radius * frame.clouds.up);
    return excess / (sqrt(max(radius * radius + excess, 0.0)) + radius);
}

vec3 cloud_up(vec3 point, float height) {
    return (point + frame.clouds.radius * frame.clouds.up) / max(frame.clouds.radius + height, 1.0);
}

// How far along a ray it enters and leaves the sphere at a height. If it misses, both are where it comes nearest.
vec2 sphere_crossings(vec3 point, vec3 ray, float height) {
    float radius = frame.clouds.radius + height, own_height = cloud_height(point), above = own_height - height;
    vec3 from_centre = point + frame.clouds.radius * frame.clouds.up;
    float nearest = -dot(ray, from_centre), miss = length(cross(ray, from_centre));
    // From far out, the squares of the distances are too large to subtract.
    float half_chord_squared =
        above > radius ? (radius - miss) * (radius + miss) : nearest * nearest - above * (2.0 * radius + above);
    return nearest + vec2(-1.0, 1.0) * sqrt(max(half_chord_squared, 0.0));
}

// Of the air's bottom, which is the sea or the lowest ground.
float floor_height() { return frame.air.bottom_m / frame.clouds.scale_m - frame.clouds.radius; }

#endif
