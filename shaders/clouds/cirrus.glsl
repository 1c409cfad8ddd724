// Cirrus: a sheet high above the layer, too thin to march or to cast a shadow.
#ifndef CIRRUS
#define CIRRUS

#include "clouds/lighting.glsl"

const float CIRRUS_PATCH_TILE = 310e3;
const float CIRRUS_STREAK_TILE = 170e3;
const float CIRRUS_STRETCH = 7.0; // streaks run east and west, and are so much longer than they are wide
const float CIRRUS_FIBRE_TILE = 9e3;
const float CIRRUS_OPTICAL_DEPTH = 0.028;
const float CIRRUS_MIN_COSINE = 0.15;
const float CIRRUS_FADE = 1500.0; // so near to the eye it fades, as it has no depth to fly through

// Its radiance times its opacity, and that, where a ray crosses it at a distance from the eye.
vec4 cirrus_at(vec3 point, vec3 ray, float distance, float pixel_angle, float cosine) {
    vec3 up = cloud_up(point, frame.clouds.cirrus_height), place = up * frame.clouds.radius;
    float facing = abs(dot(ray, up)), footprint = distance * pixel_angle * inversesqrt(facing + 0.01);
    float cover = CLOUD_MAP_SPAN * (systems_at(map_uv(up), footprint).z - 0.5) + frame.clouds.cirrus_cover;

    vec4 patches = noise_at(place / CIRRUS_PATCH_TILE);
    vec3 north = frame.clouds.north;
    vec3 stretched = place + north * (CIRRUS_STRETCH * dot(place, north));
    vec3 kept = octaves_kept(CIRRUS_PATCH_TILE, footprint);
    vec4 streaks = noise_at(stretched / CIRRUS_STREAK_TILE + 0.2 * patches.w + 0.025 * patches.xyz);
    vec4 fibres = noise_at(mix(place, stretched, 0.2) / CIRRUS_FIBRE_TILE + 0.06 * streaks.xyz);
    cover += dot(patches.xyz, vec3(0.45, 0.4, 0.35) * kept) +
             dot(streaks.xyz, vec3(-0.35, -0.3, -0.25) * octaves_kept(CIRRUS_STREAK_TILE / CIRRUS_STRETCH, footprint)) +
             dot(fibres.xyz, vec3(-0.16, -0.14, -0.12) * octaves_kept(0.5 * CIRRUS_FIBRE_TILE, footprint));
    cover = max(cover + 0.9, 0.0);
    float optical_depth =
        CIRRUS_OPTICAL_DEPTH * cover * cover / (1.0 + 0.08 * cover * cover) / max(facing, CIRRUS_MIN_COSINE);
    float opacity = (1.0 - exp(-optical_depth)) * smoothstep(0.0, CIRRUS_FADE, distance);

    float height_m = (frame.clouds.radius + frame.clouds.cirrus_height) * frame.clouds.scale_m - frame.anchor.radius_m;
    Light light = light_at(to_planet_axes(up), height_m);
    return opacity * vec4(light.sun * (cloud_phase(cosine, 0.9) + 0.15) + light.sky / PI, 1.0);
}

#endif
