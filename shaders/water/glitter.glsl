// The sun on water.
#ifndef GLITTER
#define GLITTER

#include "atmosphere/lighting.glsl"
#include "include/noise.glsl"

const float WATER_F0 = 0.02;

// Beckmann's lobe is the glitter of slopes that are spread normally, as Cox and Munk found the sea's to be.
float glitter(vec3 ray, vec3 normal, float hidden_variance, float facing) {
    vec3 halfway = normalize(frame.sun_direction - ray + 1e-6 * normal);
    float cosine = max(dot(halfway, normal), 1e-2), spread = hidden_variance + 1e-4;
    float lobe = exp((1.0 - 1.0 / (cosine * cosine)) / spread) / (PI * spread * cosine * cosine * cosine * cosine);
    return lobe * fresnel(WATER_F0, -dot(halfway, ray)) / (4.0 * facing);
}

const float GLINT_COSINE = 0.86;    // of the slope that would mirror the sun: beyond it there is no glint
const float WIND_CELL_RADII = 0.06; // of the coarsest patches of wind
const float WIND_OCTAVE_STEP = 3.1;
const int WIND_OCTAVES = 6;
const float WIND_STRETCH = 2.2; // they are longer from east to west
const float WIND_STOPS = 1.9;

// What the wind's patches and lanes make of the slopes' variance. They break up the glint that is seen from on high.
float wind_roughening(vec3 ray, vec3 up, float footprint_m) {
    float stops = 0.0, cell_m = WIND_CELL_RADII * frame.anchor.radius_m;
    bool is_in_the_glint = dot(normalize(frame.sun_direction - ray + 1e-6 * up), up) > GLINT_COSINE;
    vec3 place = up * vec3(1.0, 1.0, WIND_STRETCH) / WIND_CELL_RADII;
    // Near by they are too large to be seen as such.
    float shown = smoothstep(0.0, 1.0, footprint_m / frame.sea.swell.scale / 8.0 - 0.25);
    [[dont_unroll]] for (int octave = 0;
                         octave < WIND_OCTAVES && is_in_the_glint && shown > 0.0 && cell_m > 2.0 * footprint_m;
                         ++octave) {
        float noise = perlin(place).w;
        stops += noise * min(0.25 * cell_m / footprint_m - 0.5, 1.0);
        place = WIND_OCTAVE_STEP * (place + 0.3 * noise) + 17.0;
        cell_m /= WIND_OCTAVE_STEP;
    }
    return exp2(shown * (WIND_STOPS * stops - 0.7));
}

#endif
