#version 460
#define DEPTH_ONLY
#include "forest/impostor_fragment.glsl"
