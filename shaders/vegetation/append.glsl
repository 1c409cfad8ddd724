// Appending plants to their lists. A workgroup counts among itself, so that only one thread for each list troubles the
// whole GPU. Every thread must make every call.
#ifndef APPEND
#define APPEND

#include "vegetation/scatter.glsl"

// A plant's fate is its list, or one of these.
const uint OUT_OF_RANGE = LISTS, OUT_OF_VIEW = LISTS + 1u, HIDDEN = LISTS + 2u, NOTHING = LISTS + 3u;

shared uint fates[NOTHING + 1u];
shared uint firsts[LISTS];

void start_appending() {
    if (gl_LocalInvocationIndex <= NOTHING) fates[gl_LocalInvocationIndex] = 0u;
    barrier();
}

// Returns how many plants had the fate whose number is this thread's.
uint append(uint fate, Plant plant) {
    uint thread = gl_LocalInvocationIndex, place = atomicAdd(fates[fate], 1u);
    barrier();
    uint count = thread < NOTHING ? fates[thread] : 0u;
    if (thread < LISTS && count > 0u) firsts[thread] = atomicAdd(scatter.lengths[thread], count);
    barrier();
    if (fate < LISTS && firsts[fate] + place < scatter.rooms[fate])
        plants[scatter.starts[fate] + firsts[fate] + place] = plant;
    return count;
}

// `tally` is the sum of what `append` has returned.
void report(uint tally) {
    if (tally == 0u) return;
    atomicAdd(scatter.counts.considered, tally);
    if (gl_LocalInvocationIndex == OUT_OF_RANGE) atomicAdd(scatter.counts.out_of_range, tally);
    if (gl_LocalInvocationIndex == OUT_OF_VIEW) atomicAdd(scatter.counts.out_of_view, tally);
    if (gl_LocalInvocationIndex == HIDDEN) atomicAdd(scatter.counts.hidden, tally);
}

#endif
