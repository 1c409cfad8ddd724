// Set 1: everything that the ground's surface is made from.
#ifndef INGREDIENTS
#define INGREDIENTS

#include "surface/surface.types.glsl"
#include "terrain/patch.glsl"

layout(set = 1, binding = 0, std140) uniform RecipeBlock { Recipe recipe; };
layout(set = 1, binding = 1, std430) readonly buffer TileRecords { TileRecord tile_records[]; };
layout(set = 1, binding = 2) uniform texture2D tile_shapes;
layout(set = 1, binding = 3) uniform texture2D tile_characters;
// Albedo and height; then slopes, roughness and occlusion.
layout(set = 1, binding = 4) uniform texture2DArray material_colours;
layout(set = 1, binding = 5) uniform texture2DArray material_shapes;
layout(set = 1, binding = 6) uniform texture2DArray landscapes;
layout(set = 1, binding = 7) uniform sampler repeating;
layout(set = 1, binding = 8) uniform sampler repeating_anisotropic;
layout(set = 1, binding = 9, std430) readonly buffer Pictures { uint picture_words[]; };
layout(set = 1, binding = 10, std430) readonly buffer Marks { Mark marks[]; };
// Indices of marks. It starts with all of them, and goes on with those of each page being baked.
layout(set = 1, binding = 11, std430) readonly buffer MarkLists { uint mark_lists[]; };

// What the lighting needs.
struct Surface {
    vec3 albedo;
    float roughness;
    vec3 normal;
    float occlusion;
    float height_m; // above the sea: exact enough to find the shore by
};

// Into 0..1, finest at the shore.
float pack_height(float height_m) { return 0.5 + asinh(height_m / (2.0 * recipe.relief_scale)) / 13.0; }
float unpack_height(float stored) { return 2.0 * recipe.relief_scale * sinh(13.0 * (stored - 0.5)); }

// The level of the tiles that a page reads. `Layout::tile_level` in Rust gives the same.
uint tile_level_for(uint page_level) {
    int samples = int(page_level) + (page_level < recipe.sharp_page_levels ? 7 : 6);
    int finest = min(int(page_level + min(page_level, 1u)), int(FINEST_PATCH_LEVEL - TILE_SHIFT));
    return uint(clamp(samples - int(TILE_SHIFT + SAMPLE_SHIFT), 0, finest));
}

#endif
