#version 460
#include "forest/mesh.glsl"
