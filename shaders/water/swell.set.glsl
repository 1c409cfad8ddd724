// The set of the shader that makes the swell map.
#include "include/frame.set.glsl"

layout(set = 0, binding = 1, std430) readonly buffer Bed { float bed_depths_m[]; };
layout(set = 0, binding = 2, rgba16f) uniform writeonly image2D swell_out;
