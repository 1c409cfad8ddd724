#version 460
#include "taa/resolve.glsl"
