// The sun and the sky on a rough surface.
#ifndef LIGHTING
#define LIGHTING

#include "include/frame.glsl"

vec3 up_at(vec3 position) {
    return normalize(position + frame.anchor.direction * (frame.anchor.radius_m + frame.anchor.height_m));
}

vec3 light(vec3 albedo, vec3 normal, float roughness, float occlusion, vec3 position) {
    vec3 up = up_at(position);
    float day = smoothstep(-0.1, 0.2, dot(up, frame.sun_direction));
    vec3 sun = vec3(1.0, 0.96, 0.9) * max(dot(normal, frame.sun_direction), 0.0) * day;
    vec3 sky = vec3(0.12, 0.16, 0.24) * (0.5 + 0.5 * dot(normal, up)) * day;
    return 2.2 * albedo * (sun + sky * occlusion);
}

#endif
