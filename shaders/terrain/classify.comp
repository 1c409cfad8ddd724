#version 460
#include "terrain/classify.glsl"
