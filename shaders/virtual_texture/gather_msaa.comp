#version 460
#define MSAA
#include "virtual_texture/gather.glsl"
