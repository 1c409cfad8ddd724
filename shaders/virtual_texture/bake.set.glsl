// The set of both shaders of the bake pass. Each workgroup's z is a job.
#ifndef BAKE_SET
#define BAKE_SET

#include "include/frame.set.glsl"
#include "virtual_texture/virtual_texture.types.glsl"

layout(set = 0, binding = 1, std430) readonly buffer Jobs { BakeJob jobs[]; };
// The square root of albedo, and roughness; then the normal on the planet's axes, shortened by occlusion, and height.
layout(set = 0, binding = 2, rgba8) uniform image2DArray colours;
layout(set = 0, binding = 3, rgba8) uniform image2DArray shapes;
layout(set = 0, binding = 4, rgba8) uniform writeonly image2DArray colour_mips;
layout(set = 0, binding = 5, rgba8) uniform writeonly image2DArray shape_mips;

#endif
