// The set of the shaders that make the atmosphere's LUTs.
#ifndef LUTS_SET
#define LUTS_SET

#include "atmosphere/atmosphere.types.glsl"
#include "include/frame.set.glsl"

layout(set = 0, binding = 1) uniform sampler lut_sampler;
layout(set = 0, binding = 2) uniform texture2D transmittance_lut;
layout(set = 0, binding = 3) uniform texture2D multi_scattering_lut;
layout(set = 0, binding = 4) uniform texture2D skylight_lut;
layout(set = 0, binding = 5, rgba16f) uniform writeonly image2D transmittance_out;
layout(set = 0, binding = 6, rgba16f) uniform writeonly image2D multi_scattering_out;
layout(set = 0, binding = 7, rgba16f) uniform writeonly image2D skylight_out;
layout(set = 0, binding = 8, rgba16f) uniform writeonly image3D in_scattering_out;
layout(set = 0, binding = 9, rgba16f) uniform writeonly image3D view_transmittance_out;
layout(set = 0, binding = 10, std430) writeonly buffer NearLightOut { NearLight near_light_out; };

#endif
