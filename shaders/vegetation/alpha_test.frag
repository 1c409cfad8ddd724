#version 460
// A plant's depth alone.

#include "vegetation/plant.glsl"

void main() { alpha_test(); }
