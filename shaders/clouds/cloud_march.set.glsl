// The set of the march at reduced resolution. There is one for each of the two pairs of images that take turns.
#ifdef MSAA
layout(set = 2, binding = 0) uniform texture2DMS scene_depth;
#else
layout(set = 2, binding = 0) uniform texture2D scene_depth;
#endif
layout(set = 2, binding = 1) uniform texture2D last_light;
layout(set = 2, binding = 2) uniform texture2D last_distances;
layout(set = 2, binding = 3, rgba16f) uniform writeonly image2D light_out;
layout(set = 2, binding = 4, rgba16f) uniform writeonly image2D distances_out;
