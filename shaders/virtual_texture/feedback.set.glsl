// The set of the feedback pass.
#ifndef FEEDBACK_SET
#define FEEDBACK_SET

#include "include/frame.set.glsl"
#include "virtual_texture/virtual_texture.types.glsl"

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
layout(set = 0, binding = 3, std430) buffer Requests { Request requests[]; };

#endif
