#version 460
#define MSAA
#include "terrain/deferred.glsl"
