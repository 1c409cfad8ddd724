// The set of the bake pass. Each workgroup's z is a job.
#ifndef BAKE_SET
#define BAKE_SET

#include "include/frame.set.glsl"
#include "virtual_texture/virtual_texture.types.glsl"

layout(set = 0, binding = 1, std430) readonly buffer Jobs { BakeJob jobs[]; };
// See PageTexel. These are the cache, unless that is compressed.
layout(set = 0, binding = 2, rgba8) uniform writeonly image2DArray colours;
layout(set = 0, binding = 3, rgba8) uniform writeonly image2DArray shapes;
// Then each job leaves the blocks of its three images here, to be copied into it.
layout(set = 0, binding = 4, std430) writeonly buffer Blocks { uvec4 blocks[]; };

#endif
