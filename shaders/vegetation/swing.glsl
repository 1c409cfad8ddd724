// A plant's swinging to and fro. Whoever includes this declares `vegetation`.
#ifndef SWING
#define SWING

#include "include/frame.glsl"

// From -1 to 1. It takes a whole number of swings to a turn of the phase, which therefore wraps unseen.
float swing(float swings, float lead) {
    return sin(2.0 * PI * (fract(vegetation.flutter * floor(swings) + lead) - 0.5));
}

#endif
