// How much of the sun a place sees.
#ifndef RECEIVE
#define RECEIVE

#include "shadow/cascades.glsl"
#include "sky/light_set.glsl"

// One filtered comparison. Each tap changes cascade at its own distance, so the change is gradual.
float shadow_tap(vec3 on_axes, vec3 normal_on_axes, float distance_m, float early, vec2 aside) {
    float index = max(ceil(0.5 * log2(distance_m * early / frame.shadows.first_reach_m)), 0.0);
    vec4 cascade = frame.shadows.cascades[min(uint(index), CASCADES - 1u)];
    float texel_m = 2.0 / (cascade.w * frame.shadows.side);
    // Lifted along the normal, by enough to clear the tap's own reach on a surface at any angle to the sun.
    float lift_m = texel_m * (0.4 + 1.5 * length(normal_on_axes.xy)) + distance_m * frame.shadows.bias_per_m;
    vec3 place = in_cascade(on_axes + lift_m * normal_on_axes + vec3(aside, 0.5) * texel_m, cascade);
    vec2 uv = (clamp(0.5 + 0.5 * place.xy, 0.002, 0.998) + vec2(uint(index) & 3u, uint(index) >> 2)) / vec2(4.0, 2.0);
    float lit = textureLod(sampler2DShadow(shadow_map, shadow_sampler), vec3(uv, place.z), 0.0);
    return index < float(frame.shadows.count) ? lit : 1.0;
}

// `normal` is the mesh's own.
float sun_visibility(vec3 position, vec3 normal) {
    if (!has(FEATURE_SHADOWS)) return 1.0;
    vec3 on_axes = on_sun_axes(position), lift = on_sun_axes(normal);
    float distance_m = length(position);
    return 0.25 * (shadow_tap(on_axes, lift, distance_m, 1.0, vec2(0.3, 0.7)) + shadow_tap(on_axes, lift, distance_m, 1.1, vec2(-0.3, -0.7)) +
                   shadow_tap(on_axes, lift, distance_m, 1.2, vec2(0.7, -0.3)) + shadow_tap(on_axes, lift, distance_m, 1.3, vec2(-0.7, 0.3)));
}

// For things too small and many to need a soft edge. `chance` is from 0 to 1.
float quick_sun_visibility(vec3 position, float chance) {
    if (!has(FEATURE_SHADOWS)) return 1.0;
    return shadow_tap(on_sun_axes(position), vec3(0.0, 0.0, 1.0) + on_sun_axes(frame.anchor.direction), length(position), 1.0 + 0.3 * chance, vec2(0.0));
}

#endif
