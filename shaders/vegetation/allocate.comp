#version 460
// Shares the pool among the lists, nearest ring first, from counts that occlusion has not touched. So no list can
// overflow, and a shortage takes the same far plants away whatever is hidden and in whatever order threads run.

#include "vegetation/scatter.glsl"

layout(local_size_x = 1) in;

void main() {
    uint left = uint(plants.length()), rings = 0u, thinned = 0u;
    float cut_m = NO_LIMIT_M;
    for (uint ring = 0u; ring < RINGS; ++ring) {
        uint need = 0u;
        for (uint list = 0u; list < LISTS; ++list) need += scatter.needs[ring * LISTS + list];
        if (thinned == 0u && need <= left) {
            left -= need;
            rings = ring + 1u;
            continue;
        }
        // The cut moves smoothly through the last ring that fits, as the room for the next one grows.
        if (thinned == 0u)
            cut_m = ring == 0u ? 0.0 : exp2(1.0 / RINGS_PER_OCTAVE * (float(ring) - 1.0 + float(left) / float(need)));
        thinned += need;
    }
    scatter.cut_m = cut_m;
    scatter.counts.thinned = thinned;
    uint start = 0u;
    for (uint list = 0u; list < LISTS; ++list) {
        scatter.starts[list] = start;
        for (uint ring = 0u; ring < rings; ++ring) start += scatter.needs[ring * LISTS + list];
        scatter.rooms[list] = start - scatter.starts[list];
    }
}
