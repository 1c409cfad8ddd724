#version 460
#define SETTLED
#define MSAA
#include "clouds/composite.glsl"
