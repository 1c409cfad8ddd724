#version 460
#include "virtual_texture/gather.glsl"
