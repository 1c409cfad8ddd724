#version 460
// Lists the screen tiles that have any water in them.

#include "include/classify.set.glsl"
#include "include/frame.glsl"
#include "reflections/reflections.types.glsl"

bool is_due(ivec2 pixel) { return texelFetch(classified, pixel, 0).a > MIN_MIRROR_ALPHA; }

#include "include/classify.glsl"
