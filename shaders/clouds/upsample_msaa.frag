#version 460
#define MSAA
#include "clouds/composite.glsl"
