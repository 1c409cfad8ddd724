// What both of the plants' fragment shaders take in.
#include "vegetation/plants.set.glsl"
#include "vegetation/shade.glsl"

layout(location = 0) in vec4 position_and_rise;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) flat in uvec3 looks;
layout(location = 4) in vec4 tint;
layout(location = 5) centroid in vec3 from_sun;
layout(location = 6) centroid in vec3 from_sky;
layout(location = 7) flat in vec3 in_scattering;
layout(location = 8) in vec4 vertex_shadow;

const float ALPHA_SHARPENING = 3.0;
const float MSAA_ALPHA_CUTOFF = 0.05; // alpha to coverage does the rest
const float ALPHA_CUTOFF = 0.5;

// The picture's colour, and how much of the pixel it covers. Without MSAA, that is all or nothing.
vec4 alpha_test() {
    if (FORM == FORM_BLADE) return vec4(1.0);
    vec3 place = vec3(uv, float(looks.z));
    vec4 texel = FORM == FORM_CARD ? texture(sampler2DArray(cards, card_sampler), place)
                                   : texture(sampler2DArray(cards, mesh_sampler), place);
    texel.a = tint.a * clamp(0.5 + ALPHA_SHARPENING * (texel.a - 0.5), 0.0, 1.0);
    if (texel.a < (has(FEATURE_MSAA) ? MSAA_ALPHA_CUTOFF : ALPHA_CUTOFF)) discard;
    // Devices round alpha to coverage each in its own way. Rounding up keeps far petals, which are under a sample wide.
    texel.a = ceil(texel.a * float(MSAA_SAMPLES)) / float(MSAA_SAMPLES);
    return texel;
}
