#version 460

layout(set = 0, binding = 1) uniform utexture2DMS feedback;
const uint SAMPLES = 4u;

#include "surface/gather.glsl"
