#version 460
#define MSAA
#include "clouds/reduced.glsl"
