#version 460
#include "forest/impostor_vertex.glsl"
