// The set that everything lit shares. Whoever includes this defines LIGHT_SET as its number.
#ifndef LIGHT_SET_GLSL
#define LIGHT_SET_GLSL

#include "sky/air.glsl"

layout(set = LIGHT_SET, binding = 0, std140) uniform NearLightBlock { NearLight near_light; };
layout(set = LIGHT_SET, binding = 1) uniform sampler table_sampler;
layout(set = LIGHT_SET, binding = 2) uniform texture2D transmittances;
layout(set = LIGHT_SET, binding = 3) uniform texture2D skylight;
layout(set = LIGHT_SET, binding = 4) uniform texture3D glows;
layout(set = LIGHT_SET, binding = 5) uniform texture3D clearnesses;
layout(set = LIGHT_SET, binding = 6) uniform samplerShadow shadow_sampler;
layout(set = LIGHT_SET, binding = 7) uniform texture2DArray shadow_map;

#endif
