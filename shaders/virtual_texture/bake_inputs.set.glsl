// Everything that the ground's surface is made from.
#ifndef BAKE_INPUTS_SET
#define BAKE_INPUTS_SET

#include "terrain/terrain.types.glsl"
#include "virtual_texture/virtual_texture.types.glsl"

layout(set = 2, binding = 0, std140) uniform BakeParamsBlock { BakeParams bake_params; };
layout(set = 2, binding = 1, std430) readonly buffer TileRecords { TileRecord tile_records[]; };
layout(set = 2, binding = 2) uniform texture2D tile_shapes;
layout(set = 2, binding = 3) uniform texture2D tile_attributes;
// Albedo and height; then slopes, roughness and occlusion.
layout(set = 2, binding = 4) uniform texture2DArray material_colours;
layout(set = 2, binding = 5) uniform texture2DArray material_shapes;
layout(set = 2, binding = 6) uniform texture2DArray landscapes;
layout(set = 2, binding = 7) uniform sampler repeating;
layout(set = 2, binding = 8) uniform sampler repeating_anisotropic;
layout(set = 2, binding = 9, std430) readonly buffer Pictures { uint picture_words[]; };
layout(set = 2, binding = 10, std430) readonly buffer Marks { Mark marks[]; };
// The quadtree of marks (see mark_tree.rs), and then the indices of the marks of each page being baked.
layout(set = 2, binding = 11, std430) readonly buffer MarkLists { uint mark_lists[]; };
// Cover, the root of the depth, whether it is resolved, and bank. See `Water` in Rust.
layout(set = 2, binding = 12) uniform texture2D tile_water;
// The share of the sky that the ground round about hides.
layout(set = 2, binding = 13) uniform texture2D tile_occlusion;
// Multiplied by its alpha, and at twice the density of the others.
layout(set = 2, binding = 14) uniform texture2D tile_imagery;
// Each texel is one word. See land_cover.glsl.
layout(set = 2, binding = 15) uniform texture2D tile_land_cover;

#endif
