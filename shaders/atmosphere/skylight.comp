#version 460
// The skylight LUT: the irradiance that the sky gives to level ground.
const bool IS_SKYLIGHT = true;
#include "atmosphere/gather_sphere.glsl"
