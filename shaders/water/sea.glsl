// The sea, lakes and rivers: their waves, what they reflect, and what they let through. Each is shaded with its bed.
#ifndef SEA
#define SEA

#include "atmosphere/lighting.glsl"
#include "clouds/receive.glsl"
#include "include/noise.glsl"
#include "water/flow.glsl"
#include "water/sphere.glsl"

const float WATER_REFRACTIVE_INDEX = 1.333;
const float WATER_F0 = 0.02;

// Which water a pixel shows. It waits through the waves' loop, so its flow is packed.
struct Body {
    bool is_fresh;
    uint flow;
    float speed;
};

const Body THE_SEA = Body(false, 0u, 0.0);
const int FLOW_BITS = 10;
const float FLOW_STEPS = float((1 << (FLOW_BITS - 1)) - 1);

Body body_of(bool is_fresh, vec3 flow) {
    uvec3 steps = uvec3(ivec3(round(flow * FLOW_STEPS))) & ((1u << FLOW_BITS) - 1u);
    return Body(is_fresh, steps.x | steps.y << FLOW_BITS | steps.z << (2 * FLOW_BITS), length(flow));
}

vec3 flow_of(Body body) {
    return vec3(ivec3(uvec3(body.flow) << uvec3(32 - FLOW_BITS * ivec3(1, 2, 3))) >> (32 - FLOW_BITS)) / FLOW_STEPS;
}

struct Waves {
    vec3 normal;
    float hidden_variance; // of the slopes that are too fine for the pixel
    float swell;           // about zero
    float froth;           // finer noise, about zero
    float footprint_m;
};

const vec2 WAVE_FADE_CELLS = vec2(0.15, 0.5); // the footprint, over which an octave fades out
const float WAVE_SLOPE_GAIN = 1.6;
const uint SWELL_OCTAVES = 2u;
const float SWELL_GAIN = 0.7;
const uvec2 FIRST_FROTH_OCTAVE = uvec2(3u, 2u); // of the sea, and of fresh water
const float FROTH_GAIN = 0.6;
const float GUST_ROUGHENING = 0.8;
// Fresh water has a share of the sea's slopes, and what its flow adds. Its long waves are weaker still.
const float SHELTERED_VARIANCE = 0.22;
const float FLOW_VARIANCE = 0.05;
const vec2 SHELTERED_CELL_M = vec2(3.0, 0.5); // on a lake, and in rapids
const float MAX_RIPPLE_GAIN = 1.3;
const float FADED_PEAK = 1.4;    // which keeps the variance of an octave that fades in and out
const float FADING_FLOW = 0.125; // slower water need not fade
const float RAPIDS_M_S = 3.0;
const float FLOW_PHASE_PER_OCTAVE = 0.382;

float slope_variance(Body body) {
    return body.is_fresh ? SHELTERED_VARIANCE * frame.sea.slope_variance + FLOW_VARIANCE * body.speed * body.speed
                         : frame.sea.slope_variance;
}

vec4 octave_of(Body body, uint octave) { return body.is_fresh ? frame.sea.ripples[octave] : frame.sea.waves[octave]; }

// Each octave is a drifting slice through solid noise, so there is no tile to repeat and no seam on the globe.
// On a river each is carried downstream for a while, and fades out as it goes back. They take turns at that.
Waves waves_at(Body body, vec3 ray, float distance_m, vec3 up, float footprint_m, bool is_needed) {
    const float SHARE = 1.0 / float(WAVE_OCTAVES + 1u);
    // The slopes and their variance are shares of the whole until the loop is done.
    Waves waves = Waves(up, 1.0, 0.0, 0.0, footprint_m);
    vec3 slope = vec3(0.0);

    for (uint octave = 0u; has(FEATURE_WAVES); ++octave) {
        vec4 wave = octave_of(body, octave);
        float shown = is_needed ? 1.0 - smoothstep(WAVE_FADE_CELLS.x, WAVE_FADE_CELLS.y, footprint_m * wave.w) : 0.0;
        float gain = 1.0;
        if (body.is_fresh && octave > 0u) {
            float age = fract(frame.sea.flow_phase + FLOW_PHASE_PER_OCTAVE * float(octave)) - 0.5;
            wave.xyz -= flow_of(body) * (RAPIDS_M_S * FLOW_PERIOD_S * age * wave.w);
            float sheltered_m = mix(SHELTERED_CELL_M.x, SHELTERED_CELL_M.y, body.speed);
            gain = mix(1.0, FADED_PEAK * (1.0 - 4.0 * age * age), min(body.speed / FADING_FLOW, 1.0)) *
                   min(sqrt(sheltered_m * wave.w), MAX_RIPPLE_GAIN);
        }
        vec4 noise = perlin(ray * (distance_m * wave.w) + wave.xyz) * (shown * gain);
        // The longest octave only says where the wind is strong.
        float gust = 1.0 + waves.swell;
        if (octave > 0u) slope += noise.xyz * gust * sqrt(WAVE_SLOPE_GAIN * SHARE);
        if (octave > 0u) waves.hidden_variance -= shown * shown * SHARE;
        if (octave < (body.is_fresh ? 1u : SWELL_OCTAVES)) waves.swell += SWELL_GAIN * noise.w;
        if (octave >= FIRST_FROTH_OCTAVE[uint(body.is_fresh)]) waves.froth += FROTH_GAIN * noise.w;
        if (octave + 1u == WAVE_OCTAVES || !is_needed ||
            footprint_m * octave_of(body, min(octave + 1u, WAVE_OCTAVES - 1u)).w >= WAVE_FADE_CELLS.y)
            break;
    }
    float variance = slope_variance(body);
    slope *= sqrt(variance);
    waves.hidden_variance *= variance * (1.0 + GUST_ROUGHENING * waves.swell);
    waves.normal = normalize(up - (slope - up * dot(up, slope)));
    return waves;
}

vec3 level_irradiance(Light light, vec3 up) { return light.sky + light.sun * max(dot(up, frame.sun_direction), 0.0); }

// What is left of `radiance` after so much water, and what the water adds.
vec3 through_water(vec3 radiance, vec3 irradiance, float length_m) {
    return mix(frame.sea.colour / PI * irradiance, radiance, exp(-frame.sea.absorption * length_m));
}

const float GRAZING_STEEPNESS = 0.01; // limits how far a footprint stretches at the horizon

// The waves that a ray from above meets. They take many registers, so this is best called before the lighting.
Waves waves_from_above(Body body, vec3 ray, float distance_m, bool is_needed) {
    vec3 up = up_at(ray * distance_m);
    float footprint_m = distance_m * frame.pixel_angle * inversesqrt(max(-dot(ray, up), 0.0) + GRAZING_STEEPNESS);
    return waves_at(body, ray, distance_m, up, footprint_m, is_needed);
}

// The sea bed.
const float BED_BRIGHTNESS = 0.75;
const float CAUSTIC_CONTRAST = 0.5;
const float SUN_PATH_PER_DEPTH = 1.15;

// The reflection.
const float HIDDEN_TILT_DEVIATIONS = 0.8;
const float REFLECTION_LIFT_PER_TILT = 1.5;
const vec2 EVEN_SKY_RADII = vec2(0.02, 0.08); // the distance, over which the mean sky takes over

// Breakers and foam.
const float BREAKERS_PER_DEPTH_M = 0.9;
const float BREAKERS_PER_SWELL = 2.0;
const float SURF_DECAY_PER_DEPTH_M = 1.1;
const float SURF_BASE = 0.75;
const float BREAKER_GAIN = 0.6;
const float BREAKER_SHARPNESS = 12.0;
const float FOAM_SOFTNESS = 0.25;
const float FOAM_FROTH = 0.7;
const float FOAM_THRESHOLD = 0.62;
const float FOAM_BAND_COVER = 0.5;
const vec2 FOAM_BAND_FOOTPRINT_M = vec2(1.0, 6.0); // over which breakers blur into a band
const float FOAM_HALVED_FOOTPRINT_M = 60.0;
const float FOAM_ALBEDO = 0.75;
const float FOAM_OPACITY = 0.85;

const float RAPIDS_FROTH = 1.1;
const float RAPIDS_THRESHOLD = 0.7;

// Beckmann's lobe is the glitter of slopes that are spread normally, as Cox and Munk found the sea's to be.
float glitter(vec3 ray, vec3 normal, float hidden_variance, float facing) {
    vec3 halfway = normalize(frame.sun_direction - ray + 1e-6 * normal);
    float cosine = max(dot(halfway, normal), 1e-2), spread = hidden_variance + 1e-4;
    float lobe = exp((1.0 - 1.0 / (cosine * cosine)) / spread) / (PI * spread * cosine * cosine * cosine * cosine);
    return lobe * fresnel(WATER_F0, -dot(halfway, ray)) / (4.0 * facing);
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

// Water from above. `bed` is the radiance that the sea's bed would have if it were dry. A fresh water's is seen through
// it already.
vec3 water_from_above(Body body, vec3 ray, float distance_m, Waves waves, float depth_m, vec3 bed, Light light) {
    vec3 up = up_at(ray * distance_m);
    float steepness = max(-dot(ray, up), 0.0), footprint_m = waves.footprint_m;

    // Light goes down to the bed and comes back up, refracted towards the vertical both ways.
    float refracted_cosine =
        sqrt(1.0 - (1.0 - steepness * steepness) / (WATER_REFRACTIVE_INDEX * WATER_REFRACTIVE_INDEX));
    vec3 irradiance = level_irradiance(light, up);
    vec3 wet_bed = bed * (BED_BRIGHTNESS + CAUSTIC_CONTRAST * waves.froth * min(depth_m, 1.0));
    vec3 below = through_water(wet_bed, irradiance, depth_m * (SUN_PATH_PER_DEPTH + 1.0 / refracted_cosine));
    if (body.is_fresh) below = bed * (1.0 + CAUSTIC_CONTRAST * waves.froth);

    // Waves too small to see still tilt what faces the eye, which lowers the mirror's strength and lifts its aim.
    float tilt = HIDDEN_TILT_DEVIATIONS * sqrt(waves.hidden_variance), facing = max(-dot(ray, waves.normal), 0.0);
    vec3 mirrored = reflect(ray, waves.normal), sky = light.sky / PI;
    if (has(FEATURE_AIR)) {
        float is_far = smoothstep(EVEN_SKY_RADII.x, EVEN_SKY_RADII.y, distance_m / frame.anchor.radius_m);
        sky = mix(sky_from_the_sea(mirrored, length(vec2(dot(mirrored, up), REFLECTION_LIFT_PER_TILT * tilt))), sky,
                  is_far);
    }
    vec3 radiance = mix(below, sky, fresnel(WATER_F0, length(vec2(facing, tilt))));

    radiance += light.sun * glitter(ray, waves.normal, waves.hidden_variance, facing + tilt);

    // Breakers run in along lines of equal depth. Seen from afar they are a pale band.
    float breaker = fract(depth_m * BREAKERS_PER_DEPTH_M + frame.sea.surge + BREAKERS_PER_SWELL * waves.swell);
    float shallow = exp(-depth_m * SURF_DECAY_PER_DEPTH_M);
    float surf = shallow * (SURF_BASE + BREAKER_GAIN * breaker * breaker * (1.0 - pow(breaker, BREAKER_SHARPNESS)));
    float foam = smoothstep(0.0, FOAM_SOFTNESS, surf + FOAM_FROTH * waves.froth * sqrt(shallow) - FOAM_THRESHOLD);
    foam = mix(foam, FOAM_BAND_COVER * shallow * shallow,
               smoothstep(FOAM_BAND_FOOTPRINT_M.x, FOAM_BAND_FOOTPRINT_M.y, footprint_m)) /
           (1.0 + footprint_m / FOAM_HALVED_FOOTPRINT_M);
    if (body.is_fresh)
        foam = smoothstep(0.0, 2.0 * FOAM_SOFTNESS,
                          rapids(body.speed) * (1.0 + RAPIDS_FROTH * waves.froth) - RAPIDS_THRESHOLD);
    return mix(radiance, FOAM_ALBEDO / PI * irradiance, FOAM_OPACITY * foam);
}

const float MAX_DIVE_OPTICAL_DEPTH = 1.5;
// The underside of the surface: Snell's window, and total internal reflection round it.
const vec2 WINDOW_EDGE_COSINES = vec2(0.62, 0.72);
const vec3 WINDOW_COLOUR = vec3(0.5, 0.7, 0.9);
const float MIRRORED_DEEP_GAIN = 3.0;
const vec3 RIPPLE_COLOUR = vec3(0.1, 0.25, 0.3);
const float RIPPLE_FULL_COSINE = 0.7;
const float RIPPLE_CONTRAST = 2.0;
// The water's own in-scattering, looking level and how much more looking up.
const float DIVE_SCATTERING = 2.5;
const float DIVE_SCATTERING_UPWARDS = 1.5;

// From under water: `radiance` is of what the ray ends on, `distance_m` away, at `height_m` above the sea.
vec3 seen_under_water(vec3 ray, vec3 radiance, float distance_m, float height_m) {
    vec3 up = frame.anchor.direction;
    vec3 irradiance = level_irradiance(under_clouds(Light(near_light.sun, near_light.sky + STARLIGHT), up, cloud_shade(vec3(0.0))), up);
    float surface_m = sea_distance_m(ray);
    // The deep is lit as if it were no deeper than this, as a black picture would only look like a fault.
    float darkest_m = -MAX_DIVE_OPTICAL_DEPTH / frame.sea.absorption.g;
    radiance *= exp(frame.sea.absorption * clamp(height_m, darkest_m, 0.0));
    if (height_m > 0.0) {
        // The whole sky comes through Snell's window overhead. Outside it the surface mirrors the deep.
        Waves waves = waves_at(THE_SEA, ray, surface_m, up, surface_m * frame.pixel_angle, true);
        float facing = dot(ray, waves.normal);
        vec3 mirrored =
            frame.sea.colour * MIRRORED_DEEP_GAIN +
            RIPPLE_COLOUR * smoothstep(0.0, RIPPLE_FULL_COSINE, facing + RIPPLE_CONTRAST * (facing - dot(ray, up)));
        radiance = irradiance / PI *
                   mix(mirrored, WINDOW_COLOUR, smoothstep(WINDOW_EDGE_COSINES.x, WINDOW_EDGE_COSINES.y, facing));
        distance_m = surface_m;
    }
    irradiance *= (DIVE_SCATTERING + DIVE_SCATTERING_UPWARDS * dot(ray, up)) *
                  exp(0.5 * frame.sea.absorption * max(frame.sea.eye_height_m, darkest_m));
    return through_water(radiance, irradiance, distance_m);
}

#endif
