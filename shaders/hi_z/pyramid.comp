#version 460

layout(set = 0, binding = 1) uniform texture2D above;
#define ABOVE_SIZE textureSize(above, 0)
const int SAMPLES = 1;

#include "hi_z/pyramid.glsl"
