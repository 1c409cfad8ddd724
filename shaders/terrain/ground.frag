#version 460
// Shades the ground, and says which page each pixel wanted.

#include "include/lighting.glsl"
#include "surface/blend.glsl"
#include "surface/pages.glsl"

layout(constant_id = 4) const uint VIEW = VIEW_SHADED;
layout(constant_id = 5) const uint SOURCE = SOURCE_PAGES;

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 from_pivot;
layout(location = 2) flat in uvec4 patch_words;
layout(location = 3) in vec3 mesh_and_morph;

layout(location = 0) out vec4 colour;
layout(location = 1) out uint request;

uint byte_of(Face face, Centre cell) { return cell_byte(face, cell); }

// The same blend that pages are baked from, between the sites of the two levels that they would show.
Surface direct_surface(Spot spot, Footprint footprint, out vec3 label) {
    uint level = wanted_level(footprint), own_level = (patch_words.z >> 8) - TILE_SHIFT;
    ivec2 in_patch = ivec2(patch_words.xy) - int((patch_words.z & SHAPE_DOWN) != 0u);
    Tile tile = Tile(patch_words.w, own_level, in_patch >> (LATTICE_LEVELS - own_level));
    tile = tile_towards(tile, spot, tile_level_for(level));
    Site site = site_at(tile, spot);
    uint coarser_level = tile_level_for(max(level, 1u) - 1u);
    if (coarser_level < tile.level) {
        site = mix_sites(site, site_at(tile_above(tile, coarser_level), spot), min(float(level) - footprint.level, 1.0));
    }
    return surface_at(spot, site, tile, footprint_at(footprint, footprint.level), uvec2(0u, frame.mark_count), label);
}

vec3 page_colour(Spot spot, uint wanted) {
    uint level = page_entry(spot, wanted) >> 16 & 255u;
    vec2 from_middle = abs(in_square(spot, level) - 0.5);
    return index_colour(level) * (max(from_middle.x, from_middle.y) > 0.49 ? 0.15 : 1.0);
}

void main() {
    Spot spot = spot_at(patch_words.z & 15u, ivec2(patch_words.xy), from_pivot);
    // Rounding may carry a pixel just past the rim, where there are no pages.
    ivec2 inside = clamp(spot.xy, 0, (1 << LATTICE_LEVELS) - 1);
    spot = Spot(spot.rhombus, inside, clamp(spot.beyond + vec2(spot.xy - inside), 0.0, 1.0));
    Footprint footprint = footprint_of(spot, dFdx(from_pivot), dFdy(from_pivot));
    request = SOURCE == SOURCE_NONE ? 0u : page_request(spot, wanted_level(footprint));
    colour = vec4(0.0);
    if (SOURCE == SOURCE_FEEDBACK_ONLY) return;

    vec3 label = vec3(0.0);
    Surface surface;
    if (SOURCE == SOURCE_PAGES) {
        surface = paged_surface(spot, footprint);
    } else if (SOURCE == SOURCE_DIRECT) {
        surface = direct_surface(spot, footprint, label);
    } else {
        surface = Surface(vec3(0.25), 0.9, normalize(cross(normalize(dFdy(position)), normalize(dFdx(position)))), 1.0);
    }

    vec3 shown = light(surface.albedo, surface.normal, surface.roughness, surface.occlusion, position);
    float shade = relief(surface.normal);
    if (VIEW == VIEW_ALBEDO) shown = surface.albedo;
    if (VIEW == VIEW_NORMALS) shown = normal_colour(surface.normal, up_at(position));
    if (VIEW == VIEW_LOD) shown = shade * mix(index_colour((patch_words.z >> 8) - 1u), index_colour(patch_words.z >> 8), mesh_and_morph.z);
    vec3 lines = vec3(mesh_and_morph.xy, float(1u << MESH_SHIFT) - mesh_and_morph.x - mesh_and_morph.y);
    if (VIEW == VIEW_WIREFRAME) shown = wireframe(lines, max(fwidth(lines), 1e-6), shade);
    if (VIEW == VIEW_PAGES) shown = shade * page_colour(spot, wanted_level(footprint));
    if (VIEW == VIEW_MATERIALS) shown = label;
    colour = vec4(shown, 1.0);
}
