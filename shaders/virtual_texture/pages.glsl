// Sampling the virtual texture: one fetch from the page table, and one from each cache.
#ifndef PAGES
#define PAGES

#include "include/lattice_coord.glsl"
#include "virtual_texture/filtering.glsl"
#include "virtual_texture/pages.set.glsl"
#include "virtual_texture/slots.glsl"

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

uvec2 page_at(LatticeCoord coord, uint level) { return uvec2(coord.xy >> (LATTICE_LEVELS - level)); }

uint page_request(LatticeCoord coord, uint level) {
    uvec2 xy = page_at(coord, level) & ((1u << REQUEST_BITS) - 1u);
    return REQUEST_VALID | ((coord.rhombus << 5 | level) << REQUEST_BITS | xy.y) << REQUEST_BITS | xy.x;
}

// `table.rs` has the same keys and places.
uvec3 page_key(LatticeCoord coord, uint level) {
    return uvec3(page_at(coord, level), (level + 1u) << 4 | coord.rhombus);
}

uvec4 probe_table(uvec3 key, uint probe) {
    uint place = (mix_bits(key.x + key.y * 0x9E3779B9u + key.z * 0x85EBCA6Bu) + probe) & frame.page_table_mask;
    return texelFetch(page_table, ivec2(place % PAGE_TABLE_WIDTH, place / PAGE_TABLE_WIDTH), 0);
}

// The entry of the wanted page, or else of its nearest resident ancestor. Nearly always the first fetch finds it.
uint page_entry(LatticeCoord coord, uint level) {
    uvec3 key = page_key(coord, level);
    uvec4 held = probe_table(key, 0u);
    for (uint probe = 0u; held.xyz != key && (held.z | level) != 0u; held = probe_table(key, probe)) {
        bool is_missing = held.z == 0u;
        level -= uint(is_missing);
        probe = is_missing ? 0u : probe + 1u;
        key = page_key(coord, level);
    }
    return held.w;
}

uint entry_slot(uint entry) { return entry & 0xFFFFu; }
uint entry_level(uint entry) { return entry >> 16 & 255u; }
uint entry_fade_steps(uint entry) { return entry >> 24; }

Surface paged_surface(LatticeCoord coord, Footprint footprint) {
    uint entry = page_entry(coord, wanted_level(footprint)), level = entry_level(entry);
    // A new page starts at its mip, which is its parent.
    float lod = clamp(float(level) - footprint.level, float(entry_fade_steps(entry)) / float(FADE_STEPS), 1.0);
    // The sampler repeats. From 1 to 2 a float's steps are even, so the slot makes no difference to the rounding.
    vec2 in_page = (in_square(coord, level) * float(PAGE_TEXELS) + float(PAGE_BORDER)) / float(PAGE_SIDE);
    vec3 place = vec3(place_of_slot(entry_slot(entry)));
    vec3 uv = vec3(((place.xy + float(PAGES_ACROSS)) + in_page) / float(PAGES_ACROSS), place.z);
    mat2 axes = footprint_at(footprint, float(level) - lod);
    axes *= float(PAGE_TEXELS) / float(PAGES_ACROSS * PAGE_SIDE) / float(1u << (LATTICE_LEVELS - level));
    // Fades and the seams between levels depend on the exact blend of a page with its mip.
    vec4 colour = filtered_at_lod(page_colours, page_sampler, uv, axes, lod);
    vec4 shape = filtered_at_lod(page_shapes, page_sampler, uv, axes, lod);
    float reach = length(shape.xyz - 0.5);
    return Surface(colour.rgb * colour.rgb, CANOPY_ROUGHNESS * colour.a, (shape.xyz - 0.5) / reach,
                   clamp(4.0 * reach - 1.0, 0.0, 1.0), unpack_height(shape.a), unpack_water(shape.a));
}

#endif
