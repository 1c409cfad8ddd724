// One mip of the Hi-Z pyramid: the furthest of everything that a texel covers.
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_samplerless_texture_functions : require

#include "hi_z/pyramid.set.glsl"
#include "include/msaa.glsl"

#ifdef MSAA
#define ABOVE_SIZE textureSize(above)
#else
#define ABOVE_SIZE textureSize(above, 0)
#endif

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(mip);
    if (any(greaterThanEqual(texel, size))) return;
    // The last texel of a row or column takes in the odd one out.
    ivec2 last = mix(2 * texel + 1, ABOVE_SIZE - 1, equal(texel, size - 1));
    float furthest = 1.0;
    ivec2 at = 2 * texel;
    do {
        [[unroll]] for (int index = 0; index < SAMPLES; ++index) furthest =
            min(furthest, texelFetch(above, min(at, last), index).x);
        at = at.x < last.x ? at + ivec2(1, 0) : ivec2(2 * texel.x, at.y + 1);
    } while (at.y <= last.y);
    imageStore(mip, texel, vec4(furthest));
}
