// Makes the pixels' page requests unique, and counts them, in a hash table that the CPU reads back. A workgroup
// sees only a few pages, so it counts in a small table of its own first, and passes on the sums.

#include "terrain/gbuffer.glsl"
#include "virtual_texture/feedback.set.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
// The pixels of each block to sample.
layout(push_constant) uniform Push {
    uint first;
    uint count;
};

const uint MAX_PROBES = 64u;
// One for each thread.
const uint GROUP_PLACES = 64u;
const uint MAX_GROUP_PROBES = 4u;

shared Request group_requests[GROUP_PLACES];

// A request that finds no room is dropped. The hash table is several times the cache's size, so it had no hope.
void count_in_frame(uint page, uint pixels) {
    uint place = mix_bits(mix_bits(page));
    for (uint probe = 0u; probe < MAX_PROBES; ++probe) {
        uint index = (place + probe) & (uint(requests.length()) - 1u);
        uint found = atomicCompSwap(requests[index].page, 0u, page);
        if (found == 0u || found == page) {
            atomicAdd(requests[index].pixels, pixels);
            return;
        }
    }
}

// A request that finds no room here goes straight to the frame's table.
void count_in(uint page, uint pixels) {
    if (page == 0u) return;
    uint place = mix_bits(mix_bits(page));
    for (uint probe = 0u; probe < MAX_GROUP_PROBES; ++probe) {
        uint index = (place + probe) % GROUP_PLACES;
        uint found = atomicCompSwap(group_requests[index].page, 0u, page);
        if (found == 0u || found == page) {
            atomicAdd(group_requests[index].pixels, pixels);
            return;
        }
    }
    count_in_frame(page, pixels);
}

uint request_of(ivec2 pixel, int index) {
    uint word = texelFetch(gbuffer, pixel, index).x;
    if (!is_plane(word)) return word;
    GroundPoint point = unpack_plane(word, texelFetch(scene_depth, pixel, index).x, pixel, index);
    return page_request(point.coord, wanted_level(point.footprint));
}

void count_block(ivec2 corner, ivec2 size) {
    uint page = 0u, run = 0u;
    // Every MSAA sample of every pixel, or the first of one.
    uint samples = count > 1u ? uint(SAMPLES) : 1u;
    for (uint i = first * samples; i < (first + count) * samples; ++i) {
        uint pixel = i / samples;
        ivec2 place = min(corner + ivec2(pixel % FEEDBACK_BLOCK, pixel / FEEDBACK_BLOCK), size - 1);
        uint next = request_of(place, int(i % samples));
        if (next != page) {
            count_in(page, run);
            run = 0u;
        }
        page = next;
        ++run;
    }
    count_in(page, run);
}

void main() {
    group_requests[gl_LocalInvocationIndex] = Request(0u, 0u);
    barrier();
    ivec2 corner = ivec2(gl_GlobalInvocationID.xy * FEEDBACK_BLOCK), size = ivec2(frame.size);
    if (all(lessThan(corner, size))) count_block(corner, size);
    barrier();
    Request sum = group_requests[gl_LocalInvocationIndex];
    if (sum.page != 0u) count_in_frame(sum.page, sum.pixels);
}
