#version 460
#include "clouds/reduced.glsl"
