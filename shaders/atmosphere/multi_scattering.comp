#version 460
// The multiple scattering LUT: every order of scattering after the first, as a geometric series.
const bool IS_SKYLIGHT = false;
#include "atmosphere/gather_sphere.glsl"
