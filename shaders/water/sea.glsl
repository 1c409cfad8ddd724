// The sea: its waves, what it reflects, and what it lets through. It is shaded along with whatever lies behind it.
#ifndef SEA
#define SEA

#include "atmosphere/lighting.glsl"
#include "include/noise.glsl"
#include "water/sphere.glsl"

struct Waves {
    vec3 normal;
    float hidden_variance; // of the slopes that are too fine for the pixel
    float swell;           // about zero
    float froth;           // finer noise, about zero
};

// Each octave is a drifting slice through solid noise, so there is no tile to repeat and no seam on the globe.
Waves waves_at(vec3 position, vec3 up, float footprint_m, bool is_needed) {
    const float SHARE = 1.0 / float(WAVE_OCTAVES + 1u);
    Waves waves = Waves(up, frame.sea.slope_variance, 0.0, 0.0);
    vec3 slope = vec3(0.0);

    for (uint octave = 0u; has(FEATURE_WAVES); ++octave) {
        vec4 wave = frame.sea.waves[octave];
        float shown = is_needed ? 1.0 - smoothstep(0.15, 0.5, footprint_m * wave.w) : 0.0;
        vec4 noise = perlin(position * wave.w + wave.xyz) * shown;
        // The longest octave only says where the wind is strong.
        float gust = 1.0 + waves.swell;
        if (octave > 0u) slope += noise.xyz * gust * sqrt(1.6 * SHARE * frame.sea.slope_variance);
        if (octave > 0u) waves.hidden_variance -= shown * shown * SHARE * frame.sea.slope_variance;
        if (octave < 2u) waves.swell += 0.7 * noise.w;
        if (octave >= 3u) waves.froth += 0.6 * noise.w;
        if (octave + 1u == WAVE_OCTAVES || !is_needed || footprint_m * frame.sea.waves[min(octave + 1u, WAVE_OCTAVES - 1u)].w >= 0.5) break;
    }
    waves.hidden_variance *= 1.0 + 0.8 * waves.swell;
    waves.normal = normalize(up - (slope - up * dot(up, slope)));
    return waves;
}

vec3 level_irradiance(Light light, vec3 up) { return light.sky + light.sun * max(dot(up, frame.sun_direction), 0.0); }

// What is left of `radiance` after so much water, and what the water adds.
vec3 through_water(vec3 radiance, vec3 irradiance, float length_m) {
    return mix(frame.sea.colour / PI * irradiance, radiance, exp(-frame.sea.absorption * length_m));
}

// The sea from above. `bed` is the radiance that its bed would have if it were dry.
vec3 sea_from_above(vec3 position, vec3 ray, float depth_m, vec3 bed, Light light, float sun_visibility, bool is_needed) {
    vec3 up = up_at(position);
    float distance_m = length(position), steepness = max(-dot(ray, up), 0.0);
    float footprint_m = distance_m * frame.pixel_angle * inversesqrt(steepness + 0.01);
    Waves waves = waves_at(position, up, footprint_m, is_needed);
    light.sun *= sun_visibility;

    // Light goes down to the bed and comes back up, refracted towards the vertical both ways.
    float refracted_cosine = sqrt(1.0 - (1.0 - steepness * steepness) / (1.333 * 1.333));
    vec3 irradiance = level_irradiance(light, up);
    vec3 below = through_water(bed * (0.75 + 0.5 * waves.froth * min(depth_m, 1.0)), irradiance, depth_m * (1.15 + 1.0 / refracted_cosine));

    // Waves too small to see still tilt what faces the eye, which lowers the mirror's strength and lifts its aim.
    float tilt = 0.8 * sqrt(waves.hidden_variance), facing = max(-dot(ray, waves.normal), 0.0);
    vec3 mirrored = reflect(ray, waves.normal), sky = light.sky / PI;
    if (has(FEATURE_AIR)) {
        float is_far = smoothstep(0.02, 0.08, distance_m / frame.anchor.radius_m);
        sky = mix(sky_from_the_sea(mirrored, length(vec2(dot(mirrored, up), 1.5 * tilt))), sky, is_far);
    }
    vec3 radiance = mix(below, sky, fresnel(0.02, length(vec2(facing, tilt))));

    // Beckmann's lobe is the glitter of slopes that are spread normally, as Cox and Munk found the sea's to be.
    vec3 halfway = normalize(frame.sun_direction - ray + 1e-6 * up);
    float cosine = max(dot(halfway, waves.normal), 1e-2), spread = waves.hidden_variance + 1e-4;
    float lobe = exp((1.0 - 1.0 / (cosine * cosine)) / spread) / (PI * spread * cosine * cosine * cosine * cosine);
    radiance += light.sun * lobe * fresnel(0.02, -dot(halfway, ray)) / (4.0 * (facing + tilt));

    // Breakers run in along lines of equal depth. Seen from afar they are a pale band.
    float breaker = fract(depth_m * 0.9 + frame.sea.surge + 2.0 * waves.swell), shallow = exp(-depth_m * 1.1);
    float foam = smoothstep(0.0, 0.25, shallow * (0.75 + 0.6 * breaker * breaker * (1.0 - pow(breaker, 12.0))) + 0.7 * waves.froth * sqrt(shallow) - 0.62);
    foam = mix(foam, 0.5 * shallow * shallow, smoothstep(1.0, 6.0, footprint_m)) / (1.0 + footprint_m / 60.0);
    return mix(radiance, 0.75 / PI * irradiance, 0.85 * foam);
}

// From under water: `radiance` is of what the ray ends on, `distance_m` away, at `height_m` above the sea.
vec3 seen_under_water(vec3 ray, vec3 radiance, float distance_m, float height_m) {
    vec3 up = frame.anchor.direction, irradiance = level_irradiance(Light(near_light.sun, near_light.sky + STARLIGHT), up);
    float surface_m = sea_distance_m(ray);
    // The deep is lit as if it were no deeper than this, as a black picture would only look like a fault.
    float darkest_m = -1.5 / frame.sea.absorption.g;
    radiance *= exp(frame.sea.absorption * clamp(height_m, darkest_m, 0.0));
    if (height_m > 0.0) {
        // The whole sky comes through a round window overhead. Outside it the surface mirrors the deep.
        Waves waves = waves_at(ray * surface_m, up, surface_m * frame.pixel_angle, true);
        float facing = dot(ray, waves.normal);
        vec3 mirrored = frame.sea.colour * 3.0 + vec3(0.1, 0.25, 0.3) * smoothstep(0.0, 0.7, facing + 2.0 * (facing - dot(ray, up)));
        radiance = irradiance / PI * mix(mirrored, vec3(0.5, 0.7, 0.9), smoothstep(0.62, 0.72, facing));
        distance_m = surface_m;
    }
    irradiance *= (2.5 + 1.5 * dot(ray, up)) * exp(0.5 * frame.sea.absorption * max(frame.sea.eye_height_m, darkest_m));
    return through_water(radiance, irradiance, distance_m);
}

#endif
