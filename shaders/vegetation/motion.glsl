// How wind and tramplers bend a plant.
#ifndef MOTION
#define MOTION

#include "include/noise.glsl"
#include "vegetation/scatter.glsl"

vec4 multiply(vec4 p, vec4 q) { return vec4(p.w * q.xyz + q.w * p.xyz + cross(p.xyz, q.xyz), p.w * q.w - dot(p.xyz, q.xyz)); }

// The quaternion that tips `up` towards `direction`, by as many radians as that is long.
vec4 tipping(vec3 up, vec3 direction) {
    vec3 axis = cross(up, direction);
    float angle = length(axis);
    return vec4(axis * (sin(0.5 * angle) / max(angle, 1e-6)), cos(0.5 * angle));
}

// The way that the wind pushes, in radians. Gusts are noise that the wind carries along.
vec3 wind_at(vec3 root, vec3 up, float random) {
    float gust = 0.0;
    for (int field = 0; field < 2; ++field) {
        gust += 1.3 * vegetation.gust_weights[field] * perlin(root * vegetation.gusts[field].w + vegetation.gusts[field].xyz).w;
    }
    float speed = length(vegetation.wind), push = 1.5 * speed / (7.0 + speed) * smoothstep(-0.7, 0.8, gust);
    // Whole numbers of swings to a turn of the phase, which therefore wraps unseen.
    float flutter = sin(2.0 * PI * (fract(vegetation.flutter * floor(12.0 + 12.0 * random) + 7.0 * random) - 0.5));
    vec3 along = vegetation.wind / max(speed, 1e-6);
    return push * (along * (1.0 + 0.15 * flutter) + 0.18 * flutter * cross(up, along));
}

// The way that tramplers push, as a share of flat. The strongest decides how far, and all of them which way.
vec3 trampling_at(vec3 root, vec3 up) {
    vec3 direction = vec3(0.0);
    float max_push = 0.0;
    for (uint index = 0u; index < vegetation.tramples; ++index) {
        Trample trample = tramples[index];
        vec3 path = trample.to - trample.from;
        float along = clamp(dot(root - trample.from, path) / max(dot(path, path), 1e-9), 0.0, 1.0);
        vec3 away = root - trample.from - along * path;
        float above_m = dot(away, up);
        away -= above_m * up;
        float push = mix(trample.from_strength, trample.to_strength, along) * (1.0 - smoothstep(0.4, 1.0, length(away) / trample.radius_m));
        push *= 1.0 - smoothstep(1.0, 2.0, abs(above_m) / (trample.radius_m + 0.5));
        direction += push * push * away / max(length(away), 1e-3);
        max_push = max(max_push, push);
    }
    return max_push * direction / max(length(direction), 1e-6);
}

// The axis that a plant bends round, times the angle at its tip. `lean` is its own, at rest.
vec3 bend_at(vec3 root, vec3 up, vec3 lean, float suppleness, float random) {
    vec3 trampling = trampling_at(root, up);
    float is_free = 1.0 - length(trampling);
    vec4 bend = multiply(tipping(up, is_free * suppleness * wind_at(root, up, random)), tipping(up, is_free * lean));
    bend = multiply(tipping(up, 2.7 * min(2.0 * suppleness, 1.0) * trampling), bend);
    return bend.xyz * (2.0 * atan(length(bend.xyz), bend.w) / max(length(bend.xyz), 1e-6));
}

#endif
