#version 460
#include "clouds/composite.glsl"
