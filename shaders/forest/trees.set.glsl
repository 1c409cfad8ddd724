// The set of the shaders that draw trees. There is one for each run of placing them.
#ifndef TREES_SET
#define TREES_SET

#include "forest/forest.types.glsl"
#include "include/frame.set.glsl"

layout(set = 0, binding = 1, std140) uniform VegetationBlock { VegetationUniforms vegetation; };
layout(set = 0, binding = 2, std430) readonly buffer State { ScatterState scatter; };
layout(set = 0, binding = 3, std430) readonly buffer Plants { Plant plants[]; };
layout(set = 0, binding = 4, std430) readonly buffer Order { uint order[]; };
layout(set = 0, binding = 5, std430) readonly buffer Vertices { TreeVertex vertices[]; };
layout(set = 0, binding = 6, std430) readonly buffer Impostors { ImpostorShape impostors[]; };
layout(set = 0, binding = 7) uniform texture2DArray pictures;
// A layer for each model. `Impostor` in Rust says what they hold.
layout(set = 0, binding = 8) uniform texture2DArray impostor_colours;
layout(set = 0, binding = 9) uniform texture2DArray impostor_shapes;
layout(set = 0, binding = 10) uniform sampler repeating;
layout(set = 0, binding = 11) uniform sampler clamped;

#endif
