// The set of the pass that adds reflections to the scene.
layout(set = 0, binding = 0) uniform texture2D reflections;
layout(set = 0, binding = 1) uniform sampler reflection_sampler;
