// A counting sort by distance, which one workgroup does by itself. Drawn nearest first, what is hidden is not shaded.
// Whoever includes this has SORT_GROUP threads, and defines SORT_KEYS as a multiple of that.
#include "include/prefix_sum.glsl"

// First each key's count, then where its items start, and last where they end.
shared uint places[SORT_KEYS];

void start_counting() {
    for (uint key = gl_LocalInvocationIndex; key < SORT_KEYS; key += SORT_GROUP) places[key] = 0u;
    barrier();
}

void count(uint key) { atomicAdd(places[key], 1u); }

void start_placing() {
    barrier();
    const uint OWN_KEYS = SORT_KEYS / SORT_GROUP;
    uint first = gl_LocalInvocationIndex * OWN_KEYS, own_items = 0u, total;
    for (uint key = 0u; key < OWN_KEYS; ++key) own_items += places[first + key];
    uint start = sum_before(own_items, total);
    for (uint key = 0u; key < OWN_KEYS; ++key) {
        uint items = places[first + key];
        places[first + key] = start;
        start += items;
    }
    barrier();
}

uint place_for(uint key) { return atomicAdd(places[key], 1u); }

// How many items have a lesser key. Every thread must have passed a barrier since it placed its last.
uint placed_before(uint key) { return key == 0u ? 0u : places[key - 1u]; }
