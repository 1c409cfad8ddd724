#version 460

layout(set = 0, binding = 1) uniform texture2DMS above;
#define ABOVE_SIZE textureSize(above)
const int SAMPLES = 4;

#include "hi_z/pyramid.glsl"
