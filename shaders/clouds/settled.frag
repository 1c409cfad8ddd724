#version 460
#define SETTLED
#include "clouds/composite.glsl"
