// Sampling the cascaded shadow maps: how much of the sun a place sees.
#ifndef RECEIVE
#define RECEIVE

#include "atmosphere/light.set.glsl"
#include "shadows/cascades.glsl"

const float DEPTH_BIAS_TEXELS = 0.5;

// The cascade that serves a distance.
float cascade_for(float distance_m) {
    vec4 passed = step(frame.shadows.ends_m[0], vec4(distance_m)) + step(frame.shadows.ends_m[1], vec4(distance_m));
    return dot(passed, vec4(1.0));
}

float end_of_cascade_for(float distance_m) {
    vec4 first = frame.shadows.ends_m[0], second = frame.shadows.ends_m[1];
    vec4 ends_m = mix(first, mix(second, vec4(HUGE), lessThanEqual(second, vec4(distance_m))),
                      lessThanEqual(first, vec4(distance_m)));
    return min(min(ends_m.x, ends_m.y), min(ends_m.z, ends_m.w));
}

vec4 cascade_numbered(float index) { return frame.shadows.cascades[min(uint(index), CASCADES - 1u)]; }

// Where to look in the shadow map, and the depth to compare. Past the last cascade, that is in front of everything.
vec4 shadow_place(float index, vec4 cascade, vec3 on_axes, vec3 normal_on_axes, float distance_m) {
    float texel_m = texel_m_of(cascade), lift_m = normal_bias_m(texel_m, normal_on_axes, distance_m);
    vec3 place = in_cascade(on_axes + lift_m * normal_on_axes + vec3(0.0, 0.0, DEPTH_BIAS_TEXELS) * texel_m, cascade);
    return vec4(0.5 + 0.5 * place.xy, index, index < float(frame.shadows.count) ? place.z : 2.0);
}

// For things too small and many to need a soft edge. All within `distance_m` of the eye share one cascade.
vec4 quick_shadow_place(vec3 position, float distance_m, float random) {
    float index = cascade_for(distance_m * (1.0 + frame.shadows.overlap * random));
    vec3 lift = vec3(0.0, 0.0, 1.0) + on_sun_axes(frame.anchor.direction);
    return shadow_place(index, cascade_numbered(index), on_sun_axes(position), lift, distance_m);
}

// One tap of hardware PCF (percentage-closer filtering).
float sun_visibility(vec4 place) {
    return has(FEATURE_SHADOWS) ? texture(sampler2DArrayShadow(shadow_map, shadow_sampler), place) : 1.0;
}

// Four PCF taps. Each changes cascade at its own distance, so the change is gradual. `normal` is the mesh's own.
float sun_visibility(vec3 position, vec3 normal) {
    const vec2 PCF_OFFSETS_TEXELS[4] = vec2[](vec2(0.3, 0.7), vec2(-0.3, -0.7), vec2(0.7, -0.3), vec2(-0.7, 0.3));
    vec3 on_axes = on_sun_axes(position), lift = on_sun_axes(normal);
    float distance_m = length(position), index = cascade_for(distance_m), sum = 0.0;
    vec4 own = shadow_place(index, cascade_numbered(index), on_axes, lift, distance_m);
    vec4 next = shadow_place(index + 1.0, cascade_numbered(index + 1.0), on_axes, lift, distance_m);
    float end_m = end_of_cascade_for(distance_m);
    [[unroll]] for (int tap = 0; tap < 4; ++tap) {
        bool is_next = distance_m * (1.0 + frame.shadows.overlap * float(tap) / 3.0) >= end_m;
        sum += sun_visibility(mix(own, next, bvec4(is_next)) +
                              vec4(PCF_OFFSETS_TEXELS[tap] / frame.shadows.side, 0.0, 0.0));
    }
    return 0.25 * sum;
}

#endif
