// The set of the pass that lays the clouds over the scene. Without MSAA it blends, and does not read `scene`.
#ifdef MSAA
layout(set = 2, binding = 0) uniform texture2DMS scene_depth;
#else
layout(set = 2, binding = 0) uniform texture2D scene_depth;
#endif
layout(set = 2, binding = 1) uniform texture2DMS scene;
layout(set = 2, binding = 2) uniform texture2D marched_light;
layout(set = 2, binding = 3) uniform texture2D marched_distances;
