// What the clouds' density is made from.
#ifndef CLOUD_FIELD_SET
#define CLOUD_FIELD_SET

#include "include/frame.set.glsl"

layout(set = 0, binding = 1) uniform sampler noise_sampler;
layout(set = 0, binding = 2) uniform sampler map_sampler;
layout(set = 0, binding = 3) uniform texture3D cloud_noise;
layout(set = 0, binding = 4) uniform texture2D weather_map;
layout(set = 0, binding = 5) uniform texture2D climate_map;

#endif
