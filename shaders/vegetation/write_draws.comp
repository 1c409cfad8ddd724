#version 460
// Turns the lists' lengths into instances. The rest of each command never changes.

#include "vegetation/scatter.glsl"

layout(local_size_x = LISTS) in;

// A bit for each list that has any plant.
shared uint filled;

void main() {
    uint list = gl_LocalInvocationIndex;
    if (list == 0u) filled = 0u;
    barrier();
    uint length = min(scatter.lengths[list], scatter.rooms[list]), batch = list < LIST_MESHES ? BATCH : 1u;
    scatter.lengths[list] = length;
    draws.commands[list].instances = (length + batch - 1u) / batch;
    if (length > 0u) {
        atomicAdd(scatter.counts.drawn, length);
        atomicOr(filled, 1u << list);
    }
    barrier();
    if (list > 0u) return;
    // Each form draws its lists up to the last that is filled.
    uvec2 counts =
        uvec2(findMSB(uvec2((filled & (1u << LIST_FAR_BLADES) - 1u) >> LIST_CLUMPS, filled >> LIST_MESHES)) + 1);
    draws.counts = uint[](counts.x, counts.y);
}
