// Set 0 of both shaders of the bake pass. Each group's z is a job.
#include "include/frame.glsl"
#include "surface/surface.types.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 0, binding = 1, std430) readonly buffer Jobs { BakeJob jobs[]; };
// The square root of albedo, and roughness; then the normal on the planet's axes, shortened by occlusion, and height.
layout(set = 0, binding = 2, rgba8) uniform image2DArray colours;
layout(set = 0, binding = 3, rgba8) uniform image2DArray shapes;
layout(set = 0, binding = 4, rgba8) uniform writeonly image2DArray colour_mips;
layout(set = 0, binding = 5, rgba8) uniform writeonly image2DArray shape_mips;
