// The set of the graticule.
#include "include/frame.set.glsl"

#ifdef MSAA
layout(set = 0, binding = 1) uniform texture2DMS scene_depth;
#else
layout(set = 0, binding = 1) uniform texture2D scene_depth;
#endif
