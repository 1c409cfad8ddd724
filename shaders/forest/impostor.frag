#version 460
#include "forest/impostor.glsl"
