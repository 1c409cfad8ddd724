// A prefix sum over a workgroup of SORT_GROUP threads, after Hillis and Steele.
#ifndef PREFIX_SUM
#define PREFIX_SUM

#include "include/frame.types.glsl"

// Each step reads one half, and writes the other.
shared uint partial_sums[2u * SORT_GROUP];

// The sum of the values of the threads before this one. Every thread must call it.
uint sum_before(uint value, out uint total) {
    uint thread = gl_LocalInvocationIndex, sum = value, side = 0u;
    partial_sums[thread] = sum;
    barrier();
    for (uint stride = 1u; stride < SORT_GROUP; stride *= 2u) {
        if (thread >= stride) sum += partial_sums[side + thread - stride];
        side ^= SORT_GROUP;
        partial_sums[side + thread] = sum;
        barrier();
    }
    total = partial_sums[side + SORT_GROUP - 1u];
    barrier();
    return sum - value;
}

#endif
