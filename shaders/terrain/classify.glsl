// Lists a screen tile if any of its samples waits to be shaded.

#include "terrain/classify.set.glsl"
#include "terrain/gbuffer.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

const int THREAD_SIDE = int(SCREEN_TILE_PIXELS) / 8;

shared uint finders;

void main() {
    if (gl_LocalInvocationIndex == 0u) finders = 0u;
    barrier();
    ivec2 corner = ivec2(gl_GlobalInvocationID.xy) * THREAD_SIDE;
    // As a signed number, only a plane is above zero.
    int most = 0;
    [[dont_unroll]] for (int index = 0; index < THREAD_SIDE * THREAD_SIDE && most == 0; ++index) {
        ivec2 pixel = min(corner + ivec2(index % THREAD_SIDE, index / THREAD_SIDE), ivec2(frame.size) - 1);
        [[unroll]] for (int i = 0; i < SAMPLES; ++i) most = max(most, int(texelFetch(gbuffer, pixel, i).x));
    }
    if (is_plane(uint(most)) && atomicAdd(finders, 1u) == 0u)
        screen_tiles[atomicAdd(draw.instances, 1u)] = gl_WorkGroupID.xy;
}
