// The set of the shaders that choose patches.
#ifndef SELECTION_SET
#define SELECTION_SET

#include "include/frame.set.glsl"
#include "terrain/terrain.types.glsl"

layout(set = 0, binding = 1, std430) readonly buffer Tiles { TileRecord tiles[]; };
layout(set = 0, binding = 2, std430) buffer State { SelectState state; };
// Even levels are queued in the first half, odd ones in the second. Afterwards it holds all that were selected.
layout(set = 0, binding = 3, std430) buffer Queued { PatchItem queued[]; };
layout(set = 0, binding = 4, std430) buffer Drawn { PatchItem drawn[]; };
// For each tile, a bit for each group of nodes that the eye is near: see `request_bit`.
layout(set = 0, binding = 5, std430) buffer TileRequests { uint tile_requests[]; };
layout(set = 0, binding = 6, std430) buffer Draws { PatchDraws draws; };
// An equal part for each cascade.
layout(set = 0, binding = 7, std430) writeonly buffer Casters { PatchItem casters[]; };
// For each patch of each tile that plants may stand on, its geomorph, and the frame's stamp if it was not split.
layout(set = 0, binding = 8, std430) writeonly buffer Leaves { uvec4 leaves[]; };
// For each tile, a bit for each patch that was hidden when last tested. A stale bit only costs time.
layout(set = 0, binding = 9, std430) buffer Hidden { uint hidden[]; };
layout(set = 0, binding = 10) uniform texture2D pyramid;

uint casters_a_cascade() { return uint(casters.length()) / CASCADES; }

#endif
