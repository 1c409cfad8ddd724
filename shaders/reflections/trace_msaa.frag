#version 460
#define MSAA
#include "reflections/trace.glsl"
