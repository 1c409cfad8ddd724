// A point of the ground's surface, and the tiles that it is made from.
#ifndef SURFACE
#define SURFACE

#include "terrain/patch.glsl"
#include "virtual_texture/bake_inputs.set.glsl"

// A material cell's byte is its material, under a weight.
const int MATERIAL_BITS = 5;
const uint MATERIAL_MASK = (1u << MATERIAL_BITS) - 1u;
const uint MAX_CELL_WEIGHT = 7u;
const float CELL_WEIGHTS = float(MAX_CELL_WEIGHT + 1u);

// Roughness goes on past 1, to this for a closed canopy of trees.
const float CANOPY_ROUGHNESS = 2.0;
// The floor under them has this share of that, by which it is lit as such.
const float FLOOR_CANOPY_SHARE = 0.08;

// What the lighting needs.
struct Surface {
    vec3 albedo;
    float roughness;
    vec3 normal;
    float occlusion;
    float height_m; // above the sea: exact enough to find the shore by
    float water;    // the share that is a river or a lake
};

// The share of a surface that is the crowns of trees.
float canopy_share(Surface surface) {
    return has(FEATURE_CANOPY) ? max(surface.roughness - 1.0, 0.0) / (CANOPY_ROUGHNESS - 1.0) : 0.0;
}

// log2 of the height samples along a page's side.
const int SHARP_PAGE_SAMPLE_SHIFT = 7;
const int PAGE_SAMPLE_SHIFT = 6;

// The level of the tiles that a page reads. `SurfaceLevels::tile_level` in Rust gives the same.
uint tile_level_for(uint page_level) {
    int samples =
        int(page_level) + (page_level < bake_params.sharp_page_levels ? SHARP_PAGE_SAMPLE_SHIFT : PAGE_SAMPLE_SHIFT);
    int finest = min(int(page_level + min(page_level, 1u)), int(FINEST_PATCH_LEVEL - TILE_SHIFT));
    return uint(clamp(samples - int(TILE_SHIFT + SAMPLE_SHIFT), 0, finest));
}

#endif
