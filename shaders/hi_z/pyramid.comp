#version 460
#include "hi_z/pyramid.glsl"
