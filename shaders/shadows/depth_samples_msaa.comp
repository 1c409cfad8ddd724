#version 460
#define MSAA
#include "shadows/depth_samples.glsl"
