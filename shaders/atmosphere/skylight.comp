#version 460
// What the sky gives to level ground.
const bool IS_SKYLIGHT = true;
#include "atmosphere/gather_sphere.glsl"
