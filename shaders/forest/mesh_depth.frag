#version 460
#define DEPTH_ONLY
#include "forest/mesh_fragment.glsl"
