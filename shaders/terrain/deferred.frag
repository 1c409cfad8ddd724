#version 460
#include "terrain/deferred.glsl"
