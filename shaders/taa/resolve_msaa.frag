#version 460
#define MSAA
#include "taa/resolve.glsl"
