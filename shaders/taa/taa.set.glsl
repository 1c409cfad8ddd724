// The set of temporal antialiasing. There is one for each of the two images that take turns as its history.
#ifndef TAA_SET
#define TAA_SET

#include "include/frame.set.glsl"

layout(set = 0, binding = 1) uniform texture2D scene;
#ifdef MSAA
layout(set = 0, binding = 2) uniform texture2DMS scene_depth;
#else
layout(set = 0, binding = 2) uniform texture2D scene_depth;
#endif
layout(set = 0, binding = 3) uniform texture2D history;
layout(set = 0, binding = 4) uniform sampler history_sampler;

#endif
