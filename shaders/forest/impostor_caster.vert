#version 460
// It draws into the shadow map, so it must not so much as name that.
#define UNLIT
#include "forest/impostor_vertex.glsl"
