#version 460

layout(set = 0, binding = 1) uniform utexture2D feedback;
const uint SAMPLES = 1u;

#include "surface/gather.glsl"
