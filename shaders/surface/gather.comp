#version 460
#extension GL_EXT_samplerless_texture_functions : require
// Makes the pixels' page requests unique, and counts them, in a hash table that the CPU reads back.

#include "include/lattice.glsl"
#include "surface/surface.types.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
// The pixels of each block to hear from.
layout(push_constant) uniform Push { uint first; uint count; };

layout(set = 0, binding = 1) uniform utexture2D feedback;
layout(set = 0, binding = 2, std430) buffer Requests { Request requests[]; };

// A request that finds no room is dropped. The table is several times the cache's size, so it had no hope.
void count_in(uint page, uint pixels) {
    if (page == 0u) return;
    uint place = mix_bits(mix_bits(page));
    for (uint probe = 0u; probe < 64u; ++probe) {
        uint index = (place + probe) & (uint(requests.length()) - 1u);
        uint found = atomicCompSwap(requests[index].page, 0u, page);
        if (found == 0u || found == page) {
            atomicAdd(requests[index].pixels, pixels);
            return;
        }
    }
}

void main() {
    ivec2 corner = ivec2(gl_GlobalInvocationID.xy * FEEDBACK_BLOCK), size = textureSize(feedback, 0);
    if (any(greaterThanEqual(corner, size))) return;
    uint page = 0u, run = 0u;
    for (uint i = first; i < first + count; ++i) {
        uint next = texelFetch(feedback, min(corner + ivec2(i % FEEDBACK_BLOCK, i / FEEDBACK_BLOCK), size - 1), 0).x;
        if (next != page) {
            count_in(page, run);
            run = 0u;
        }
        page = next;
        ++run;
    }
    count_in(page, run);
}
