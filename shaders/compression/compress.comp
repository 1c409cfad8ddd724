#version 460
// Compresses one block of a texture as BC7.
#extension GL_EXT_control_flow_attributes : require

#include "compression/compression.set.glsl"

layout(local_size_x = 64) in;
layout(push_constant) uniform Push { uint count; };

vec4 block_texel(uint block, uint index) { return unpackUnorm4x8(texels[16u * block + index]); }

#include "compression/blocks.glsl"

void main() {
    if (gl_GlobalInvocationID.x < count) blocks[gl_GlobalInvocationID.x] = bc7_block(gl_GlobalInvocationID.x);
}
