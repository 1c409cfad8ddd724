#version 460
#define DEPTH_ONLY
#include "forest/mesh.glsl"
