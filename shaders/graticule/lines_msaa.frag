#version 460
#define MSAA
#include "graticule/lines.glsl"
