// The set of the pass that samples the terrain's depth.
#ifndef DEPTH_SAMPLES_SET
#define DEPTH_SAMPLES_SET

#include "include/frame.set.glsl"

#ifdef MSAA
layout(set = 0, binding = 1) uniform texture2DMS depth;
#else
layout(set = 0, binding = 1) uniform texture2D depth;
#endif
// Along each sample's ray, or 0 for the sky.
layout(set = 0, binding = 2, std430) writeonly buffer Distances { float distances_m[]; };

#endif
