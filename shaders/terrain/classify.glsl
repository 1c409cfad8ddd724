// Lists the screen tiles in which any sample waits to be shaded.

#define OF_GBUFFER
#include "include/classify.set.glsl"
#include "terrain/gbuffer.glsl"

bool is_due(ivec2 pixel) {
    bool has_plane = false;
    [[unroll]] for (int i = 0; i < SAMPLES; ++i) has_plane = is_plane(texelFetch(classified, pixel, i).x) || has_plane;
    return has_plane;
}

#include "include/classify.glsl"
