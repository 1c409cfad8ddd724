// Sampling the virtual texture: one fetch from the page table, and then a page and its parent from the cache.
#ifndef PAGES
#define PAGES

#include "virtual_texture/filtering.glsl"
#include "virtual_texture/page_texels.glsl"
#include "virtual_texture/pages.set.glsl"
#include "virtual_texture/requests.glsl"
#include "virtual_texture/slots.glsl"

// `table.rs` has the same keys and places.
uvec3 page_key(LatticeCoord coord, uint level) {
    return uvec3(page_at(coord, level), (level + 1u) << 4 | coord.rhombus);
}

uvec4 probe_table(uvec3 key, uint probe) {
    uint place = (mix_bits(key.x + key.y * 0x9E3779B9u + key.z * 0x85EBCA6Bu) + probe) & frame.page_table_mask;
    return texelFetch(page_table, ivec2(place % PAGE_TABLE_WIDTH, place / PAGE_TABLE_WIDTH), 0);
}

struct PageEntry {
    uint slot;
    uint parent_slot; // a root's is its own
    uint level;
    float fade; // the share of its fading in that is left
};

const uint KEY_MASK = 0xFFFFu; // of a place's third word, whose other half is the parent's slot

// The entry of the wanted page, or else of its nearest resident ancestor. Nearly always the first fetch finds it.
PageEntry page_entry(LatticeCoord coord, uint level) {
    uvec4 held;
    bool is_found;
    uint probe = 0u;
    do {
        uvec3 key = page_key(coord, level);
        held = probe_table(key, probe);
        is_found = uvec3(held.xy, held.z & KEY_MASK) == key || (held.z | level) == 0u;
        level -= uint(held.z == 0u && !is_found);
        probe = held.z == 0u ? 0u : probe + uint(!is_found);
    } while (!is_found);
    return PageEntry(held.w & 0xFFFFu, held.z >> 16, level, float(held.w >> 16) / float(FADE_STEPS));
}

// Where a coordinate is in the cache, by a resident page of a level.
vec3 cache_uv(LatticeCoord coord, uint level, uint slot) {
    // The sampler repeats. From 1 to 2 a float's steps are even, so the slot makes no difference to the rounding.
    vec2 in_page = (in_square(coord, level) * float(PAGE_TEXELS) + float(PAGE_BORDER)) / float(PAGE_SIDE);
    vec3 place = vec3(place_of_slot(slot));
    return vec3(((place.xy + float(PAGES_ACROSS)) + in_page) / float(PAGES_ACROSS), place.z);
}

void add_texel(inout PageTexel sum, vec3 uv, float weight) {
    vec4 shape = textureLod(sampler2DArray(page_shapes, page_sampler), uv, 0.0);
    if (has(FEATURE_COMPRESSION)) shape.zw = textureLod(sampler2DArray(page_heights, page_sampler), uv, 0.0).xy;
    sum.colour += weight * textureLod(sampler2DArray(page_colours, page_sampler), uv, 0.0);
    sum.shape += weight * shape;
}

const float TAP_SPREAD = 0.3; // of the footprint's length, less its width

// Two taps along a long footprint, which draw together as it gets rounder.
void add_page(inout PageTexel sum, LatticeCoord coord, Footprint footprint, uint level, uint slot, float weight) {
    vec3 uv = cache_uv(coord, level, slot);
    if (FILTER == FILTER_TRILINEAR) {
        add_texel(sum, uv, weight);
        return;
    }
    float texels = footprint.major * float(PAGE_TEXELS) / float(1u << (LATTICE_LEVELS - level));
    vec2 aside =
        footprint.axis * (TAP_SPREAD * (clamp(texels, 1.0, frame.anisotropy) - 1.0) / float(PAGES_ACROSS * PAGE_SIDE));
    add_texel(sum, vec3(uv.xy - aside, uv.z), 0.5 * weight);
    add_texel(sum, vec3(uv.xy + aside, uv.z), 0.5 * weight);
}

// A page's parent serves as its mip. So where levels meet, both sides show the very same texels, and a new page fades
// in from exactly what was there before.
Surface paged_surface(LatticeCoord coord, Footprint footprint, vec3 up) {
    PageEntry entry = page_entry(coord, wanted_level(footprint));
    float as_parent = clamp(float(entry.level) - footprint.level, entry.fade, 1.0);
    PageTexel sum = PageTexel(vec4(0.0), vec4(0.0));
    add_page(sum, coord, footprint, entry.level, entry.slot, 1.0 - as_parent);
    add_page(sum, coord, footprint, max(entry.level, 1u) - 1u, entry.parent_slot, as_parent);
    return unpack_texel(sum, page_axes(coord.rhombus, up));
}

#endif
