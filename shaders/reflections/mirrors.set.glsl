// The set of the pass that adds reflections to the scene.
#include "include/screen_tiles.set.glsl"

layout(set = 0, binding = 2) uniform texture2D reflections;
layout(set = 0, binding = 3) uniform sampler reflection_sampler;
