#version 460
#include "graticule/lines.glsl"
