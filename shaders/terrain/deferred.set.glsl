// The set of deferred shading.
#ifndef DEFERRED_SET
#define DEFERRED_SET

#include "include/screen_tiles.set.glsl"

#ifdef MSAA
layout(set = 0, binding = 2) uniform utexture2DMS gbuffer;
#else
layout(set = 0, binding = 2) uniform utexture2D gbuffer;
#endif
#ifdef MSAA
layout(set = 0, binding = 3) uniform texture2DMS scene_depth;
#else
layout(set = 0, binding = 3) uniform texture2D scene_depth;
#endif

#endif
