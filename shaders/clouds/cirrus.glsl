// Cirrus: a sheet high above the layer, too thin to march or to cast a shadow.
#ifndef CIRRUS
#define CIRRUS

#include "clouds/lighting.glsl"

// The noise is read at three scales, as patches, streaks and fibres. Each bends the next.
const vec3 CIRRUS_TILES = vec3(310e3, 170e3, 9e3);
const vec3 PATCH_GAINS = vec3(0.34, 0.16, 0.08);
const vec3 STREAK_GAINS = vec3(-0.4, -0.33, -0.27);
const vec3 FIBRE_GAINS = vec3(-0.17, -0.15, -0.13);
const vec3 CIRRUS_WARPS = vec3(0.2, 0.025, 0.06);
const vec2 CIRRUS_STRETCH = vec2(7.0, 1.4); // streaks and fibres run east and west, and are so much longer
const float CIRRUS_VEIL = 0.9;              // how far beyond its cover it thins out
const float CIRRUS_OPTICAL_DEPTH = 0.028;   // for each square of its cover
const float MAX_CIRRUS_OPTICAL_DEPTH = 0.22;
const float CIRRUS_MIN_COSINE = 0.15;
const float CIRRUS_FADE = 1500.0; // so near to the eye it fades, as it has no depth to fly through
const float CIRRUS_SHARPNESS = 0.75;
const float CIRRUS_DIFFUSE = 0.2;

// Its radiance and its opacity, where a ray crosses it at a distance from the eye.
vec4 cirrus_at(vec3 point, vec3 ray, float distance, float pixel_angle) {
    vec3 up = cloud_up(point, frame.clouds.cirrus_height), place = up * frame.clouds.radius;
    float facing = abs(dot(ray, up)), footprint = distance * pixel_angle * inversesqrt(facing + 0.01);
    float cover = CLOUD_MAP_SPAN * (systems_at(map_uv(up), footprint).z - 0.5) + frame.clouds.cirrus_cover;

    vec3 northing = frame.clouds.north * dot(place, frame.clouds.north);
    vec4 patches = noise_at(place / CIRRUS_TILES.x);
    vec4 streaks = noise_at((place + CIRRUS_STRETCH.x * northing) / CIRRUS_TILES.y + CIRRUS_WARPS.x * patches.w +
                            CIRRUS_WARPS.y * patches.xyz);
    vec4 fibres = noise_at((place + CIRRUS_STRETCH.y * northing) / CIRRUS_TILES.z + CIRRUS_WARPS.z * streaks.xyz);
    cover += dot(patches.xyz, PATCH_GAINS * octaves_kept(CIRRUS_TILES.x, footprint)) +
             dot(streaks.xyz, STREAK_GAINS * octaves_kept(CIRRUS_TILES.y / CIRRUS_STRETCH.x, footprint)) +
             dot(fibres.xyz, FIBRE_GAINS * octaves_kept(CIRRUS_TILES.z / (1.0 + CIRRUS_STRETCH.y), footprint));
    cover = max(cover + CIRRUS_VEIL, 0.0);
    float optical_depth = CIRRUS_OPTICAL_DEPTH * cover * cover;
    optical_depth /= (1.0 + optical_depth / MAX_CIRRUS_OPTICAL_DEPTH) * max(facing, CIRRUS_MIN_COSINE);
    float opacity = (1.0 - exp(-optical_depth)) * smoothstep(0.0, CIRRUS_FADE, distance);

    float height_m = (frame.clouds.radius + frame.clouds.cirrus_height) * frame.clouds.scale_m - frame.anchor.radius_m;
    Light light = light_at(dot(up, frame.clouds.sun), height_m);
    float cosine = dot(ray, frame.clouds.sun);
    return vec4(light.sun * (cloud_phase(cosine, CIRRUS_SHARPNESS) + CIRRUS_DIFFUSE) + light.sky / PI, opacity);
}

#endif
