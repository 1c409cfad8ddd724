// The set of the last pass.
#ifndef TONE_MAP_SET
#define TONE_MAP_SET

layout(set = 0, binding = 0) uniform texture2D scene;
layout(set = 0, binding = 1) uniform sampler scene_sampler;
layout(set = 0, binding = 2) uniform texture2D pyramid;

#endif
