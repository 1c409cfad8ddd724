// The page that a pixel wants.
#ifndef REQUESTS
#define REQUESTS

#include "include/lattice_coord.glsl"
#include "virtual_texture/virtual_texture.types.glsl"

// On the skewed lattice a round footprint is narrower than a texel of its own size, by this factor.
const float SKEW_WIDENING = 1.2;

// The ellipse that a pixel covers, in finest lattice steps.
struct Footprint {
    vec2 axis; // the direction of the major one
    float major;
    float level; // of the page whose texels are as wide as it is, between whole levels
};

// From the derivatives of the continuous coordinate, which does not wrap at the edges of pages.
Footprint footprint_of(LatticeCoord coord, vec2 along_x, vec2 along_y) {
    vec2 squares = along_x * along_x + along_y * along_y;
    float skew = along_x.x * along_x.y + along_y.x * along_y.y, mean = 0.5 * (squares.x + squares.y);
    vec2 lean = vec2(0.5 * (squares.x - squares.y), skew);
    // Scaled first, as a footprint's fourth power may not fit a float.
    float spread = mean * length(lean / max(mean, 1e-30));
    vec2 axis = lean.x > 0.0 ? vec2(spread + lean.x, skew) : vec2(skew, spread - lean.x);
    float major = sqrt(mean + spread);
    float minor = max(SKEW_WIDENING * sqrt(max(mean - spread, 0.0)), major / frame.anisotropy);

    // No finer than the finest level whose window of requests holds the coordinate.
    ivec2 apart = abs(coord.xy - frame.page_windows[coord.rhombus].xy);
    const float REACH_PAGES = float((1u << (REQUEST_BITS - 1u)) - 2u);
    float page_steps = max(float(PAGE_TEXELS) * minor, 2.0 * float(max(apart.x, apart.y)) / REACH_PAGES);
    float level = clamp(float(LATTICE_LEVELS) - log2(page_steps), -1.0, float(frame.finest_page_level));
    return Footprint(normalize(axis / max(mean, 1e-30) + vec2(1e-9, 0.0)), major, level);
}

uint wanted_level(Footprint footprint) { return uint(max(ceil(footprint.level), 0.0)); }

// The footprint's two axes, once its width is that of a texel of `level`.
mat2 footprint_at(Footprint footprint, float level) {
    float minor = exp2(float(LATTICE_LEVELS) - level) / float(PAGE_TEXELS);
    float major = clamp(footprint.major, minor, minor * frame.anisotropy);
    return mat2(major * footprint.axis, minor * vec2(-footprint.axis.y, footprint.axis.x));
}

uvec2 page_at(LatticeCoord coord, uint level) { return uvec2(coord.xy >> (LATTICE_LEVELS - level)); }

uint page_request(LatticeCoord coord, uint level) {
    uvec2 xy = page_at(coord, level) & ((1u << REQUEST_BITS) - 1u);
    return REQUEST_VALID | ((coord.rhombus << 5 | level) << REQUEST_BITS | xy.y) << REQUEST_BITS | xy.x;
}

#endif
