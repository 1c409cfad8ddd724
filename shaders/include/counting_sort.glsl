// A counting sort by distance, which one workgroup does by itself. Drawn nearest first, what is hidden is not shaded.
// Whoever includes this defines SORT_KEYS, and has SORT_GROUP threads.
#include "include/frame.types.glsl"

// First each key's count, then where its items start, and last where they end.
shared uint places[SORT_KEYS];

void start_counting() {
    for (uint key = gl_LocalInvocationIndex; key < SORT_KEYS; key += SORT_GROUP) places[key] = 0u;
    barrier();
}

void count(uint key) { atomicAdd(places[key], 1u); }

void start_placing() {
    barrier();
    if (gl_LocalInvocationIndex == 0u) {
        for (uint key = 0u, start = 0u; key < SORT_KEYS; ++key) {
            uint items = places[key];
            places[key] = start;
            start += items;
        }
    }
    barrier();
}

uint place_for(uint key) { return atomicAdd(places[key], 1u); }

// How many items have a lesser key. Every thread must have passed a barrier since it placed its last.
uint placed_before(uint key) { return key == 0u ? 0u : places[key - 1u]; }
