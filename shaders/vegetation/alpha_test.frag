#version 460
// A plant's depth alone, after the alpha test.

#include "vegetation/plant.glsl"

void main() { alpha_test(); }
