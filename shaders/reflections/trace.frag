#version 460
#include "reflections/trace.glsl"
