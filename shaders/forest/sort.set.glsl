// The set of the pass that sorts the trees that are meshes.
#ifndef SORT_SET
#define SORT_SET

#include "forest/forest.types.glsl"
#include "include/frame.set.glsl"

layout(set = 0, binding = 1, std140) uniform VegetationBlock { VegetationUniforms vegetation; };
layout(set = 0, binding = 2, std430) readonly buffer State { ScatterState scatter; };
layout(set = 0, binding = 3, std430) readonly buffer Plants { Plant plants[]; };
// Places in `plants`, by level and then by model.
layout(set = 0, binding = 4, std430) writeonly buffer Order { uint order[]; };
layout(set = 0, binding = 5, std430) buffer Draws { TreeDraws draws; };

#endif
