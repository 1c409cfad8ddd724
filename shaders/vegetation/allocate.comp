#version 460
// Shares the pool among the lists, nearest ring first, from counts that occlusion has not touched. So no list can
// overflow, and a shortage takes the same far plants away whatever is hidden and in whatever order threads run.

#include "include/prefix_sum.glsl"
#include "vegetation/scatter.glsl"

layout(local_size_x = SORT_GROUP) in;

shared uint rings_that_fit;
shared uint rooms[LISTS];

void main() {
    // A thread for each ring.
    uint thread = gl_LocalInvocationIndex, capacity = uint(plants.length()), need = 0u, all_needs;
    if (thread == 0u) rings_that_fit = RINGS;
    if (thread < LISTS) rooms[thread] = 0u;
    if (thread < RINGS) {
        for (uint list = 0u; list < LISTS; ++list) need += scatter.needs[thread * LISTS + list];
    }
    uint nearer = sum_before(need, all_needs);
    if (thread < RINGS && nearer + need > capacity) atomicMin(rings_that_fit, thread);
    barrier();
    if (thread == rings_that_fit) {
        // The cut moves smoothly through the last ring that fits, as the room for the next one grows.
        float rings = float(thread) - 1.0 + float(capacity - nearer) / float(max(need, 1u));
        scatter.cut_m = thread == RINGS ? NO_LIMIT_M : thread == 0u ? 0.0 : exp2(rings / RINGS_PER_OCTAVE);
        scatter.counts.thinned = all_needs - nearer;
    }
    for (uint index = thread; index < rings_that_fit * LISTS; index += SORT_GROUP)
        atomicAdd(rooms[index % LISTS], scatter.needs[index]);
    barrier();

    // And then for each list.
    uint room = thread < LISTS ? rooms[thread] : 0u, all_rooms, start = sum_before(room, all_rooms);
    if (thread >= LISTS) return;
    scatter.starts[thread] = start;
    scatter.rooms[thread] = room;
}
