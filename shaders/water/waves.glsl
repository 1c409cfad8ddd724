// The ripples on the sea, lakes and rivers, which tilt the surface and do not move it.
#ifndef WAVES
#define WAVES

#include "include/noise.glsl"
#include "water/flow.glsl"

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

const vec2 BREEZE_NOISE = vec2(0.12, 0.45); // over which a lake goes from a mirror to ruffled
const vec2 BREEZE_GAIN = vec2(0.11, 0.8);
const float MEAN_BREEZE_NOISE = 0.2;
const float RUFFLING_FLOW = 0.15;

// What is left of fresh water's slopes. A lake is still, but for patches where a breeze touches it.
float calm(Body body, float noise) {
    float ruffled = max(smoothstep(BREEZE_NOISE.x, BREEZE_NOISE.y, noise), min(body.speed / RUFFLING_FLOW, 1.0));
    return mix(BREEZE_GAIN.x, BREEZE_GAIN.y, ruffled);
}

vec4 octave_of(Body body, uint octave) { return body.is_fresh ? frame.sea.ripples[octave] : frame.sea.waves[octave]; }

// Each octave is a drifting slice through solid noise, so there is no tile to repeat and no seam on the globe.
// On a river each is carried downstream for a while, and fades out as it goes back. They take turns at that.
// They take many registers. Their normal is a gradient until `lay_on` has been called.
Waves waves_at(Body body, vec3 ray, float distance_m, float footprint_m, bool is_needed) {
    const float SHARE = 1.0 / float(WAVE_OCTAVES + 1u);
    // The slopes and their variance are shares of the whole until the loop is done.
    Waves waves = Waves(vec3(0.0), 1.0, 0.0, 0.0, footprint_m);
    vec3 slope = vec3(0.0);

    float gust = body.is_fresh ? calm(body, MEAN_BREEZE_NOISE) : 1.0;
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
        if (octave == 0u && body.is_fresh) gust = mix(gust, calm(body, noise.w), shown);
        if (octave > 0u && !body.is_fresh) gust = 1.0 + waves.swell;
        if (octave > 0u) slope += noise.xyz * gust * sqrt(WAVE_SLOPE_GAIN * SHARE);
        if (octave > 0u) waves.hidden_variance -= shown * shown * SHARE;
        if (octave < (body.is_fresh ? 1u : SWELL_OCTAVES)) waves.swell += SWELL_GAIN * noise.w;
        if (octave >= FIRST_FROTH_OCTAVE[uint(body.is_fresh)]) waves.froth += FROTH_GAIN * noise.w;
        if (octave + 1u == WAVE_OCTAVES || !is_needed ||
            footprint_m * octave_of(body, min(octave + 1u, WAVE_OCTAVES - 1u)).w >= WAVE_FADE_CELLS.y)
            break;
    }
    float variance = slope_variance(body);
    waves.normal = slope * sqrt(variance);
    waves.hidden_variance *= variance * (body.is_fresh ? gust * gust : 1.0 + GUST_ROUGHENING * waves.swell);
    return waves;
}

// `slope` is the gradient of the surface that the waves lie on.
void lay_on(inout Waves waves, vec3 up, vec3 slope) {
    slope += waves.normal;
    waves.normal = normalize(up - (slope - up * dot(up, slope)));
}

const float GRAZING_STEEPNESS = 0.01; // limits how far a footprint stretches at the horizon

float water_footprint_m(vec3 ray, float distance_m) {
    return distance_m * frame.pixel_angle *
           inversesqrt(max(-dot(ray, up_at(ray * distance_m)), 0.0) + GRAZING_STEEPNESS);
}

#endif
