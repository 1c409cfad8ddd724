#version 460
// Every order of scattering after the first, as a geometric series.
const bool IS_SKYLIGHT = false;
#include "atmosphere/gather_sphere.glsl"
