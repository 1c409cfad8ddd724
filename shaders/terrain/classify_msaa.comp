#version 460
#define MSAA
#include "terrain/classify.glsl"
