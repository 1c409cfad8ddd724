// The set of the shaders that draw plants. There is one for the casters and one for the view.
#ifndef PLANTS_SET
#define PLANTS_SET

#include "include/frame.set.glsl"
#include "vegetation/vegetation.types.glsl"

layout(set = 0, binding = 1, std430) readonly buffer State { ScatterState scatter; };
layout(set = 0, binding = 2, std430) readonly buffer Plants { Plant plants[]; };
layout(set = 0, binding = 3, std430) readonly buffer Vertices { MeshVertexData vertices[]; };
layout(set = 0, binding = 4) uniform texture2DArray cards;
layout(set = 0, binding = 5) uniform sampler card_sampler;
layout(set = 0, binding = 6) uniform sampler mesh_sampler;

#endif
