#version 460
#include "forest/impostor_fragment.glsl"
