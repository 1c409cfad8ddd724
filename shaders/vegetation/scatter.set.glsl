// The set of the shaders that place plants. There is one for the casters and one for the view.
#ifndef SCATTER_SET
#define SCATTER_SET

#include "include/frame.set.glsl"
#include "vegetation/vegetation.types.glsl"

// With the frame and the bake parameters that makes three uniform blocks. Mesa 22's lavapipe crashes on a fourth.
layout(set = 0, binding = 1, std140) uniform VegetationBlock { VegetationUniforms vegetation; };
layout(set = 0, binding = 2, std430) readonly buffer TileRects { TileRect rects[]; };
layout(set = 0, binding = 3, std430) readonly buffer Tramples { Trample tramples[]; };
layout(set = 0, binding = 4, std430) readonly buffer ListedTiles { ListedTile listed_tiles[]; };
// In finest steps: whole, and then the rest as the bits of two floats.
layout(set = 0, binding = 5, std430) readonly buffer ListedPlaces { ivec4 listed_places[]; };
layout(set = 0, binding = 6, std430) readonly buffer Leaves { uvec4 leaves[]; };
layout(set = 0, binding = 7, std430) readonly buffer Heights { float heights[]; };
layout(set = 0, binding = 8, std430) buffer TileRequests { uint tile_requests[]; };
layout(set = 0, binding = 9, std430) buffer State { ScatterState scatter; };
layout(set = 0, binding = 10, std430) buffer VegetationTiles { VegetationTile veg_tiles[]; };
// Indices of the vegetation tiles that are left after occlusion culling. The second half holds their sort keys.
layout(set = 0, binding = 11, std430) buffer Visible { uint visible[]; };
layout(set = 0, binding = 12, std430) writeonly buffer Plants { Plant plants[]; };
layout(set = 0, binding = 13, std430) buffer Draws { PlantDraws draws; };
layout(set = 0, binding = 14) uniform texture2D pyramid;
// See barren.glsl.
layout(set = 0, binding = 15, std430) buffer Barren { uvec2 barren[]; };

#endif
