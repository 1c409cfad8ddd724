// How wind and tramplers bend a plant.
#ifndef MOTION
#define MOTION

#include "vegetation/wind.glsl"
// After the bindings, which declare `vegetation`.
#include "vegetation/swing.glsl"

vec4 multiply(vec4 p, vec4 q) {
    return vec4(p.w * q.xyz + q.w * p.xyz + cross(p.xyz, q.xyz), p.w * q.w - dot(p.xyz, q.xyz));
}

// The quaternion that tips `up` towards `direction`, by as many radians as that is long.
vec4 tipping(vec3 up, vec3 direction) {
    vec3 axis = cross(up, direction);
    float angle = length(axis);
    return vec4(axis * (sin(0.5 * angle) / max(angle, 1e-6)), cos(0.5 * angle));
}

const float MAX_WIND_BEND_RAD = 1.5;
const float MIN_FLUTTER_SWINGS = 12.0;
const float EXTRA_FLUTTER_SWINGS = 12.0;
const float FLUTTER_ALONG_SHARE = 0.15;
const float FLUTTER_ACROSS_SHARE = 0.18;

// The way that the wind pushes, in radians.
vec3 wind_at(vec3 root, vec3 up, float random) {
    vec3 push = MAX_WIND_BEND_RAD * gust_at(root);
    float flutter = swing(MIN_FLUTTER_SWINGS + EXTRA_FLUTTER_SWINGS * random, 7.0 * random);
    return push * (1.0 + FLUTTER_ALONG_SHARE * flutter) + FLUTTER_ACROSS_SHARE * flutter * cross(up, push);
}

const float TRAMPLE_FLAT_RADII = 0.4;             // the push is whole out to here
const vec2 TRAMPLE_FADE_REACHES = vec2(1.0, 2.0); // above or below the trampler
const float TRAMPLE_EXTRA_REACH_M = 0.5;          // added to its radius

// A bit for each run of tramples that comes near the workgroup's vegetation tile.
shared uint near_runs;
const uint RUN_TRAMPLES = (MAX_TRAMPLES + 31u) / 32u;

// How far along a trample the nearest point to a place is, from 0 to 1.
float along_trample(Trample trample, vec3 place) {
    vec3 path = trample.to - trample.from;
    return clamp(dot(place - trample.from, path) / max(dot(path, path), 1e-9), 0.0, 1.0);
}

// Every thread must call it, and then pass a barrier, before any plant is bent.
void find_tramples(VegetationTile veg_tile) {
    if (gl_LocalInvocationIndex == 0u) near_runs = 0u;
    barrier();
    vec3 middle = 0.5 * (veg_tile.low + veg_tile.high);
    float radius_m = veg_tile.radius_m + distance(middle, veg_tile.low);
    for (uint index = gl_LocalInvocationIndex; index < vegetation.tramples; index += SCATTER_GROUP) {
        Trample trample = tramples[index];
        float reach_m = trample.radius_m + TRAMPLE_FADE_REACHES.y * (trample.radius_m + TRAMPLE_EXTRA_REACH_M);
        if (distance(middle, mix(trample.from, trample.to, along_trample(trample, middle))) < radius_m + reach_m)
            atomicOr(near_runs, 1u << (index / RUN_TRAMPLES));
    }
}

// The way that tramplers push, as a share of flat. The strongest decides how far, and all of them which way.
vec3 trampling_at(vec3 root, vec3 up) {
    vec3 direction = vec3(0.0);
    float max_push = 0.0;
    for (uint runs = vegetation.tramples > 0u ? near_runs : 0u; runs != 0u; runs &= runs - 1u) {
        uint first = uint(findLSB(runs)) * RUN_TRAMPLES;
        for (uint index = first; index < min(first + RUN_TRAMPLES, vegetation.tramples); ++index) {
            Trample trample = tramples[index];
            float along = along_trample(trample, root);
            vec3 away = root - trample.from - along * (trample.to - trample.from);
            float above_m = dot(away, up);
            away -= above_m * up;
            float push = mix(trample.from_strength, trample.to_strength, along) *
                         (1.0 - smoothstep(TRAMPLE_FLAT_RADII, 1.0, length(away) / trample.radius_m));
            push *= 1.0 - smoothstep(TRAMPLE_FADE_REACHES.x, TRAMPLE_FADE_REACHES.y,
                                     abs(above_m) / (trample.radius_m + TRAMPLE_EXTRA_REACH_M));
            direction += push * push * away / max(length(away), 1e-3);
            max_push = max(max_push, push);
        }
    }
    return max_push * direction / max(length(direction), 1e-6);
}

const float TRAMPLED_BEND_RAD = 2.7;

// The axis that a plant bends round, times the angle at its tip. `lean` is its own, at rest.
vec3 bend_at(vec3 root, vec3 up, vec3 lean, float suppleness, float random) {
    vec3 trampling = trampling_at(root, up);
    float is_free = 1.0 - length(trampling);
    vec4 bend = multiply(tipping(up, is_free * suppleness * wind_at(root, up, random)), tipping(up, is_free * lean));
    bend = multiply(tipping(up, TRAMPLED_BEND_RAD * min(2.0 * suppleness, 1.0) * trampling), bend);
    return bend.xyz * (2.0 * atan(length(bend.xyz), bend.w) / max(length(bend.xyz), 1e-6));
}

#endif
