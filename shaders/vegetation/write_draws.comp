#version 460
// Turns the lists' lengths into instances. The rest of each command never changes.

#include "vegetation/scatter.glsl"

layout(local_size_x = 1) in;

void main() {
    uvec3 counts = uvec3(0u);
    for (uint list = 0u; list < LISTS; ++list) {
        uint length = min(scatter.lengths[list], scatter.rooms[list]), batch = list < LIST_MESHES ? BATCH : 1u;
        scatter.lengths[list] = length;
        scatter.counts.drawn += length;
        draws.commands[list].instances = (length + batch - 1u) / batch;
        if (length == 0u) continue;
        if (list == LIST_BLADES) counts.x = 1u;
        else if (list < LIST_MESHES) counts.y = list;
        else counts.z = list - LIST_MESHES + 1u;
    }
    draws.counts = uint[](counts.x, counts.y, counts.z);
}
