#version 460
#define MSAA
#include "hi_z/pyramid.glsl"
