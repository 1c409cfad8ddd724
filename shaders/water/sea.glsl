// The sea, lakes and rivers from above: what they reflect, and what they let through. Each is shaded with its bed.
#ifndef SEA
#define SEA

#include "reflections/reflections.types.glsl"
#include "water/foam.glsl"
#include "water/glitter.glsl"
#include "water/mirror.glsl"
#include "water/swell_map.glsl"

const float WATER_REFRACTIVE_INDEX = 1.333;

vec3 level_irradiance(Light light, vec3 up) { return light.sky + light.sun * max(dot(up, frame.sun_direction), 0.0); }

// What is left of `radiance` after so much water, and what the water adds.
vec3 through_water(vec3 radiance, vec3 irradiance, float length_m) {
    return mix(frame.sea.colour / PI * irradiance, radiance, exp(-frame.sea.absorption * length_m));
}

// The sky is this much brighter towards the horizon than its mean.
const vec3 LOW_SKY_GAIN = vec3(2.6, 1.9, 1.35);

// A river that is too narrow to show its ripples, under an even sky. `below` is its bed, seen through it.
vec3 narrow_water(vec3 ray, vec3 up, vec3 below, Light light, float sun_visibility) {
    float variance = slope_variance(Body(true, 0u, 0.5)), tilt = HIDDEN_TILT_DEVIATIONS * sqrt(variance);
    float facing = max(-dot(ray, up), 0.0);
    vec3 sky = light.sky / PI * mix(LOW_SKY_GAIN, vec3(1.0), min(2.0 * facing, 1.0));
    return mix(below, sky, fresnel(WATER_F0, length(vec2(facing, tilt)))) +
           light.sun * sun_visibility * glitter(ray, up, variance, facing + tilt);
}

// The sea bed.
const float BED_BRIGHTNESS = 0.75;
const float CAUSTIC_CONTRAST = 0.5;
const float SUN_PATH_PER_DEPTH = 1.15;

// What the surf stirs up scatters this much more, and so does a crest that the light comes through.
const vec3 SURF_ALBEDO = vec3(0.07, 0.17, 0.15);
const float STIRRED_SHARE = 0.7;
const float MAX_BED_RADIANCE = 32.0;
const float FOAM_ALBEDO = 0.8;
const float FOAM_CREVICES = 0.9;
const float FOAM_RELIEF = 0.7;
const float FOAM_OPACITY = 0.92;

// What lights a pixel of water. It waits through the waves' loops, so it is packed as half floats.
struct WaterLight {
    uvec3 bed_and_sun;
    uvec2 sky_and_share;
};

// `bed` is the radiance that the sea's bed would have if it were dry. A fresh water's is seen through it already.
// `share` is how much of the pixel is water.
WaterLight pack_water_light(vec3 bed, Light light, float share) {
    mat3 scaled = LIGHT_SCALE * mat3(min(bed, MAX_BED_RADIANCE), light.sun, light.sky);
    return WaterLight(
        uvec3(packHalf2x16(scaled[0].xy), packHalf2x16(vec2(scaled[0].z, scaled[1].x)), packHalf2x16(scaled[1].yz)),
        uvec2(packHalf2x16(scaled[2].xy), packHalf2x16(vec2(scaled[2].z, share))));
}

// The radiance of water from above, and the share of it that is a mirror if its reflection is left to be added later.
// `packed_surf` and `breakers` are as `Shore` has them.
vec4 water_from_above(Body body, vec3 ray, float distance_m, float depth_m, uint packed_surf, uint breakers,
                      WaterLight lit) {
    float wind =
        wind_roughening(ray, up_at(ray * distance_m), body.is_fresh ? 0.0 : water_footprint_m(ray, distance_m));
    Waves waves = waves_at(body, ray, distance_m, water_footprint_m(ray, distance_m), lit.sky_and_share.y >> 16 != 0u);

    // All that the waves decide comes first, which frees their registers.
    vec3 up = up_at(ray * distance_m);
    vec2 shore = unpackHalf2x16(packed_surf);
    float is_sea = float(!body.is_fresh), footprint_m = waves.footprint_m;
    depth_m = max(depth_m, 0.0);
    float surf =
        has(FEATURE_FAR_WATER) ? 0.0 : is_sea * surf_at(ray * distance_m, shore.x, depth_m, shore.y, footprint_m);
    float foam = has(FEATURE_FAR_WATER) ? 0.0 : FOAM_OPACITY * foam_cover(body, waves, surf);
    lay_on(waves, up,
           has(FEATURE_WAVES) ? is_sea * sea_slope(breakers, ray * distance_m, shore.x, footprint_m) : vec3(0.0));
    float tilt = hidden_tilt(waves), facing = max(-dot(ray, waves.normal), 0.0);
    float mirror = fresnel(WATER_F0, length(vec2(facing, tilt)));
    float glint = glitter(ray, waves.normal, waves.hidden_variance * wind, facing + tilt);
    // Foam is heaped up, so it has some shape in the sun.
    float sun_on_foam = max(dot(mix(up, waves.normal, FOAM_RELIEF), frame.sun_direction), 0.0);
    vec3 sky = vec3(unpackHalf2x16(lit.sky_and_share.x), unpackHalf2x16(lit.sky_and_share.y).x) / LIGHT_SCALE;
    vec3 radiance = vec3(0.0);
    if (!has(FEATURE_REFLECTIONS))
        radiance = mirror * mirrored_sky(ray * distance_m, up, mirrored_ray(ray, up, waves), tilt, sky);

    // Light goes down to the bed and comes back up, refracted towards the vertical both ways.
    vec2 middle = unpackHalf2x16(lit.bed_and_sun.y);
    vec3 sun = vec3(middle.y, unpackHalf2x16(lit.bed_and_sun.z)) / LIGHT_SCALE;
    vec3 bed = vec3(unpackHalf2x16(lit.bed_and_sun.x), middle.x) / LIGHT_SCALE;
    vec3 irradiance = level_irradiance(Light(sun, sky), up);
    float steepness = max(-dot(ray, up), 0.0);
    float refracted_cosine =
        sqrt(1.0 - (1.0 - steepness * steepness) / (WATER_REFRACTIVE_INDEX * WATER_REFRACTIVE_INDEX));
    float caustics = body.is_fresh ? 1.0 + CAUSTIC_CONTRAST * waves.froth
                                   : BED_BRIGHTNESS + CAUSTIC_CONTRAST * waves.froth * min(depth_m, 1.0);
    vec3 below =
        through_water(bed * caustics, irradiance, is_sea * depth_m * (SUN_PATH_PER_DEPTH + 1.0 / refracted_cosine));
    below = mix(below, SURF_ALBEDO / PI * irradiance, STIRRED_SHARE * min(2.0 * surf, 1.0) * min(depth_m, 1.0));

    radiance += (1.0 - mirror) * below + sun * glint;
    radiance =
        mix(radiance, FOAM_ALBEDO / PI * (1.0 - FOAM_CREVICES * abs(waves.froth)) * (sky + sun * sun_on_foam), foam);
    return mix(vec4(bed, 0.0), vec4(radiance, has(FEATURE_REFLECTIONS) ? mirror * (1.0 - foam) : 0.0),
               unpackHalf2x16(lit.sky_and_share.y).y);
}

// As the scene's target holds it, after the air between it and the eye.
vec4 seen_through_air(vec4 radiance_and_mirror, vec3 ray, float distance_m) {
    Aerial air = air_before(ray, distance_m);
    return vec4(exposed(radiance_and_mirror.rgb * air.transmittance + air.in_scattering),
                1.0 + ALPHA_PER_MIRROR * radiance_and_mirror.a * air.transmittance.g);
}

#endif
