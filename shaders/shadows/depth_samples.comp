#version 460
#include "shadows/depth_samples.glsl"
