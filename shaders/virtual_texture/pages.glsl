// Sampling the virtual texture: one fetch from the page table, and one from each cache.
#ifndef PAGES
#define PAGES

#include "include/lattice_coord.glsl"
#include "virtual_texture/filtering.glsl"
#include "virtual_texture/pages.set.glsl"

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

    // No finer than the finest clipmap window that holds the coordinate.
    ivec4 window = frame.page_windows[coord.rhombus];
    ivec2 apart = abs(coord.xy - window.xy);
    float reach = float(frame.page_window_side / 2u - WINDOW_SLACK);
    float page_steps = max(float(PAGE_TEXELS) * minor, 2.0 * float(max(max(apart.x, apart.y), window.z)) / reach);
    float level = clamp(float(LATTICE_LEVELS) - log2(page_steps), -1.0, float(bake_params.finest_page_level));
    return Footprint(normalize(axis / max(mean, 1e-30) + vec2(1e-9, 0.0)), major, level);
}

uint wanted_level(Footprint footprint) { return uint(max(ceil(footprint.level), 0.0)); }

// The footprint's two axes, once its width is that of a texel of `level`.
mat2 footprint_at(Footprint footprint, float level) {
    float minor = exp2(float(LATTICE_LEVELS) - level) / float(PAGE_TEXELS);
    float major = clamp(footprint.major, minor, minor * frame.anisotropy);
    return mat2(major * footprint.axis, minor * vec2(-footprint.axis.y, footprint.axis.x));
}

uvec2 wrapped_page(LatticeCoord coord, uint level) {
    return uvec2(coord.xy >> (LATTICE_LEVELS - level)) & (frame.page_window_side - 1u);
}

uint page_request(LatticeCoord coord, uint level) {
    uvec2 xy = wrapped_page(coord, level);
    return REQUEST_VALID | coord.rhombus << 24 | level << 16 | xy.y << 8 | xy.x;
}

// The wanted page's entry, which already names its nearest resident ancestor if it is missing.
uint page_entry(LatticeCoord coord, uint level) {
    return texelFetch(page_table,
                      ivec2(wrapped_page(coord, level) + uvec2(coord.rhombus, level) * frame.page_window_side), 0)
        .x;
}

uint entry_slot(uint entry) { return entry & 0xFFFFu; }
uint entry_level(uint entry) { return entry >> 16 & 255u; }
uint entry_fade_steps(uint entry) { return entry >> 24; }

Surface paged_surface(LatticeCoord coord, Footprint footprint) {
    uint entry = page_entry(coord, wanted_level(footprint)), level = entry_level(entry);
    // A new page starts at its mip, which is its parent.
    float lod = clamp(float(level) - footprint.level, float(entry_fade_steps(entry)) / float(FADE_STEPS), 1.0);
    vec3 uv = vec3((in_square(coord, level) * float(PAGE_TEXELS) + float(PAGE_BORDER)) / float(PAGE_SIDE),
                   float(entry_slot(entry)));
    mat2 axes = footprint_at(footprint, float(level) - lod);
    axes *= float(PAGE_TEXELS) / float(PAGE_SIDE) / float(1u << (LATTICE_LEVELS - level));
    vec4 colour = filtered(page_colours, page_sampler, page_sampler_anisotropic, uv, axes, lod);
    vec4 shape = filtered(page_shapes, page_sampler, page_sampler_anisotropic, uv, axes, lod);
    float reach = length(shape.xyz - 0.5);
    return Surface(colour.rgb * colour.rgb, colour.a, (shape.xyz - 0.5) / reach, clamp(4.0 * reach - 1.0, 0.0, 1.0),
                   unpack_height(shape.a));
}

#endif
