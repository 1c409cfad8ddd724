#version 460
#define DEPTH_ONLY
#define WRITES_DEPTH
#include "forest/impostor_fragment.glsl"
