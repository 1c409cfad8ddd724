// The set that everything lit shares.
#ifndef LIGHT_SET
#define LIGHT_SET

#include "atmosphere/atmosphere.types.glsl"

layout(set = 1, binding = 0, std140) uniform NearLightBlock { NearLight near_light; };
layout(set = 1, binding = 1) uniform sampler lut_sampler;
layout(set = 1, binding = 2) uniform texture2D transmittance_lut;
layout(set = 1, binding = 3) uniform texture2D skylight_lut;
layout(set = 1, binding = 4) uniform texture3D in_scattering_lut;
layout(set = 1, binding = 5) uniform texture3D view_transmittance_lut;
layout(set = 1, binding = 6) uniform samplerShadow shadow_sampler;
layout(set = 1, binding = 7) uniform texture2DArray shadow_map;
layout(set = 1, binding = 8) uniform texture2D cloud_shadows;
layout(set = 1, binding = 9) uniform texture2D swell_map;

#endif
