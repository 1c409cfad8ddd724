// The level beds of rock that show on the bare walls of a dry land.
#ifndef STRATA
#define STRATA

#include "virtual_texture/terrain_sample.glsl"

const vec2 STRATA_MOISTURE = vec2(0.3, 0.48);       // wholly shown, and overgrown
const vec2 STRATA_SLOPE_COSINES = vec2(0.9, 0.985); // likewise
const float THICKEST_BED_M = 130.0;
const float BED_THINNING = 3.3;
const uint BED_OCTAVES = 3u;
const vec3 PALE_BED_STOPS = vec3(0.5, 0.8, 1.05); // and as many down for a red one
const float BED_GAIN = 0.75;

// From -1 to 1, and nearly the same through each bed.
float bed_noise(float beds) {
    uint bed = uint(int(floor(beds)));
    vec2 ends = vec2(mix_bits(mix_bits(bed)) >> 8, mix_bits(mix_bits(bed + 1u)) >> 8) / 8388608.0 - 1.0;
    return mix(ends.x, ends.y, smoothstep(0.3, 0.7, fract(beds)));
}

// A factor on the albedo.
vec3 strata_at(TerrainSample ground, vec3 up, float footprint_m) {
    float paleness = 0.0, gain = 1.0, bed_m = THICKEST_BED_M * bake_params.relief_scale;
    for (uint octave = 0u; octave < BED_OCTAVES; ++octave, bed_m /= BED_THINNING, gain *= BED_GAIN)
        paleness += gain * bed_noise(ground.height_m / bed_m) * (1.0 - smoothstep(0.3, 1.0, footprint_m / bed_m));
    float shown = (1.0 - smoothstep(STRATA_MOISTURE.x, STRATA_MOISTURE.y, ground.moisture)) *
                  (1.0 - smoothstep(STRATA_SLOPE_COSINES.x, STRATA_SLOPE_COSINES.y, dot(ground.normal, up)));
    return exp2(0.6 * shown * paleness * PALE_BED_STOPS);
}

#endif
