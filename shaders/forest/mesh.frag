#version 460
#include "forest/mesh_fragment.glsl"
