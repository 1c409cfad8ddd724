// Users' pictures, filtered by hand from one buffer: there may be any number of them, of any size.
#ifndef PICTURES
#define PICTURES

#include "include/colour.glsl"
#include "virtual_texture/surface.glsl"

// The four pixels round a place.
struct Taps {
    uvec4 indices;
    vec4 weights;
};

Taps taps_at(uvec2 size, vec2 uv, bvec2 wraps) {
    vec2 pixel = uv * vec2(size) - 0.5, whole = floor(pixel), f = pixel - whole;
    ivec2 last = ivec2(size) - 1, low = ivec2(whole), high = low + 1;
    low = mix(clamp(low, ivec2(0), last), mix(min(low, last), last, lessThan(low, ivec2(0))), wraps);
    high = mix(clamp(high, ivec2(0), last), mix(max(high, 0), ivec2(0), greaterThan(high, last)), wraps);
    return Taps(uvec4(ivec4(low.y, low.y, high.y, high.y) * int(size.x) + ivec4(low.x, high.x, low.x, high.x)),
                vec4(1.0 - f.x, f.x, 1.0 - f.x, f.x) * vec4(1.0 - f.y, 1.0 - f.y, f.y, f.y));
}

// Colours come out linear and multiplied by their alpha. Data come out as they are.
vec4 blend_taps(uint first, Taps taps, bool is_colour) {
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 4; ++i) {
        vec4 texel = unpackUnorm4x8(picture_words[first + taps.indices[i]]);
        sum += taps.weights[i] * (is_colour ? vec4(linear_from_srgb(texel.rgb), 1.0) * texel.a : texel);
    }
    return sum;
}

// Trilinear, for a footprint of so many pixels.
vec4 sample_picture(Picture picture, vec2 uv, float pixels, bvec2 wraps, bool is_colour) {
    float lod = clamp(log2(pixels), 0.0, float(picture.mips - 1u));
    vec4 sum = vec4(0.0);
    for (uint mip = 0u; float(mip) < lod + 1.0; ++mip) {
        float share = 1.0 - abs(float(mip) - lod);
        if (share > 0.0) sum += share * blend_taps(picture.first, taps_at(picture.size, uv, wraps), is_colour);
        picture.first += picture.size.x * picture.size.y;
        picture.size = max(picture.size >> 1, 1u);
    }
    return sum;
}

#endif
