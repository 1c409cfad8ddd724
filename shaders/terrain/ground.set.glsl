// The set of the shaders that draw patches.
#ifndef GROUND_SET
#define GROUND_SET

#include "include/frame.set.glsl"
#include "terrain/terrain.types.glsl"

layout(set = 0, binding = 1, std430) readonly buffer Drawn { PatchItem drawn[]; };
layout(set = 0, binding = 2, std430) readonly buffer Heights { float heights[]; };
layout(set = 0, binding = 3, std430) readonly buffer Casters { PatchItem casters[]; };

#endif
