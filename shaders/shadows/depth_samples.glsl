// How far away the terrain is, on a grid across the picture. A long lens's cascades are fitted to that.

#include "include/frame.glsl"
#include "shadows/depth_samples.set.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    uvec2 place = gl_GlobalInvocationID.xy;
    vec2 pixel = vec2(place) / float(DEPTH_SAMPLES_ACROSS - 1u) * (frame.size - 1.0) + 0.5;
    float nearness = texelFetch(depth, ivec2(pixel), 0).x;
    float along_axis = dot(ray_through(pixel), ray_through(0.5 * frame.size));
    distances_m[place.y * DEPTH_SAMPLES_ACROSS + place.x] = nearness > 0.0 ? NEAR_M / (nearness * along_axis) : 0.0;
}
