// The set of the pass that traces reflections.
#include "include/screen_tiles.set.glsl"

layout(set = 0, binding = 2) uniform texture2D scene;
#ifdef MSAA
layout(set = 0, binding = 3) uniform texture2DMS scene_depth;
#else
layout(set = 0, binding = 3) uniform texture2D scene_depth;
#endif
