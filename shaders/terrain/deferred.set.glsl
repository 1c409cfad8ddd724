// The set of deferred shading.
#ifndef DEFERRED_SET
#define DEFERRED_SET

#include "include/frame.set.glsl"

#ifdef MSAA
layout(set = 0, binding = 1) uniform utexture2DMS gbuffer;
#else
layout(set = 0, binding = 1) uniform utexture2D gbuffer;
#endif
#ifdef MSAA
layout(set = 0, binding = 2) uniform texture2DMS scene_depth;
#else
layout(set = 0, binding = 2) uniform texture2D scene_depth;
#endif
layout(set = 0, binding = 3, std430) readonly buffer ScreenTiles { uvec2 screen_tiles[]; };

#endif
