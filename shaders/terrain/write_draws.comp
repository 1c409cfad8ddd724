#version 460
// Sorts the patches, and writes one instanced draw for each band of distance that has any.

#define SORT_KEYS (2u * DISTANCE_BUCKETS)
#include "include/counting_sort.glsl"
#include "terrain/patch.glsl"
#include "terrain/selection.set.glsl"

layout(local_size_x = SORT_GROUP) in;

const uint INDICES = 3u << (2u * MESH_SHIFT);

DrawCommand draw_of(uint first_key, uint keys) {
    uint first = placed_before(first_key);
    return DrawCommand(INDICES, placed_before(first_key + keys) - first, 0u, 0, first);
}

void main() {
    // The queues are empty by now.
    uint thread = gl_LocalInvocationIndex, selected = min(state.selected, uint(drawn.length()));
    start_counting();
    for (uint index = thread; index < selected; index += SORT_GROUP) {
        queued[index] = drawn[index];
        if (drawn[index].users != KEY_LATE) count(drawn[index].users);
    }
    memoryBarrierBuffer();
    start_placing();
    for (uint index = thread; index < selected; index += SORT_GROUP) {
        if (queued[index].users != KEY_LATE) drawn[place_for(queued[index].users)] = queued[index];
    }
    barrier();
    if (thread > 0u) return;

    uint commands = 0u;
    for (uint band = 0u; band < BANDS; ++band) {
        DrawCommand command = draw_of(band * (DISTANCE_BUCKETS / BANDS), DISTANCE_BUCKETS / BANDS);
        if (command.instances > 0u) draws.commands[commands++] = command;
    }
    // For devices that cannot read the count.
    for (uint rest = commands; rest < BANDS; ++rest) draws.commands[rest] = DrawCommand(0u, 0u, 0u, 0, 0u);
    draws.count = commands;
    draws.selected = selected;
    draws.per_pixel = draw_of(DISTANCE_BUCKETS, DISTANCE_BUCKETS);
    draws.late = draw_of(SORT_KEYS, 0u);
    for (uint cascade = 0u; cascade < CASCADES; ++cascade) {
        uint casting = min(state.casters[cascade], casters_a_cascade());
        draws.casters[cascade] = DrawCommand(INDICES / 4u, casting, INDICES, 0, cascade * casters_a_cascade());
    }
}
