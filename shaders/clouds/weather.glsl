// The weather: what decides the clouds, and changes only over tens of kilometres.
#ifndef WEATHER
#define WEATHER

#include "clouds/cloud_field.set.glsl"
#include "clouds/space.glsl"

// As a vector, so that it can be interpolated: the cloudiness, which is in standard deviations and is positive where
// cloud forms; the convection, from 0 for stratus to 1 for towering cumulus; and the lift of the base.
#define Weather vec3

const vec3 CLOUD_CELLS = vec3(CLOUD_COARSE_CELLS, CLOUD_MIDDLE_CELLS, CLOUD_FINE_CELLS);
const vec2 OCTAVE_FADE_CELLS = vec2(0.2, 0.6); // the footprint, over which an octave fades out

// How much of each octave of one scale a footprint can hold.
vec3 octaves_kept(float tile, float footprint) {
    return clamp((OCTAVE_FADE_CELLS.y - footprint * CLOUD_CELLS / tile) / (OCTAVE_FADE_CELLS.y - OCTAVE_FADE_CELLS.x),
                 0.0, 1.0);
}

// Each channel has a mean of 0 and a variance of 1.
vec4 noise_at(vec3 place) {
    return (textureLod(sampler3D(cloud_noise, noise_sampler), place, 0.0) - 0.5) * CLOUD_NOISE_SPAN;
}

// The rows at the poles have one value each, so the map has no pinch there.
vec4 map_at(texture2D map, vec2 uv, float footprint_rad) {
    float rows = float(textureSize(map, 0).y), lod = clamp(log2(max(footprint_rad * rows / PI, 1e-3)), 0.0, 4.0);
    float margin = 0.5 * exp2(ceil(lod)) / rows;
    return textureLod(sampler2D(map, map_sampler), vec2(uv.x, clamp(uv.y, margin, 1.0 - margin)), lod);
}

vec2 map_uv(vec3 up) {
    vec3 direction = to_planet_axes(up);
    return vec2(0.5 + atan(direction.y, direction.x + 1e-15) / (2.0 * PI),
                atan(length(direction.xy), direction.z) / PI);
}

vec4 systems_at(vec2 uv, float footprint) {
    return map_at(weather_map, uv - vec2(frame.clouds.turn, 0.0), footprint / frame.clouds.radius);
}

Weather weather_at(vec3 point, float footprint) {
    float height = cloud_height(point);
    vec3 up = cloud_up(point, height);
    vec2 uv = map_uv(up);
    vec2 systems = systems_at(uv, footprint).xy, climate = map_at(climate_map, uv, footprint / frame.clouds.radius).xy;
    // The weather bends the noise, which then neither repeats nor crosses a front.
    vec3 place = (point - up * height) / CLUSTER_TILE + frame.clouds.noise_origins[0].xyz + NOISE_WARPS.x * systems.xyx;
    float clusters = dot(noise_at(place).xyz, CLUSTER_GAINS * octaves_kept(CLUSTER_TILE, footprint));
    float cloudiness = CLOUD_MAP_SPAN * (frame.clouds.systems_gain * (systems.x - 0.5) + climate.x - 0.5);
    return Weather(cloudiness + clusters - frame.clouds.threshold, systems.y, climate.y * MAX_CLOUD_LIFT);
}

// The share of the sky that is thick cloud.
float overcast_of(Weather weather) { return smoothstep(OVERCAST_CLOUDINESS.x, OVERCAST_CLOUDINESS.y, weather.x); }

#endif
