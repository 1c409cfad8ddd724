// The Hi-Z occlusion test: whether the terrain hides something.
#ifndef HI_Z_TEST
#define HI_Z_TEST

#include "include/frame.glsl"

// A thing is hidden only if its depth is below this share of the terrain's, which allows for rounding.
const float HI_Z_MARGIN = 0.999;

// Whether the terrain is nearer than `nearest_m`, along the view's axis, at every sample of a rectangle. That runs from
// -1 to 1 across the picture, and down it. Up to `(2 << finer) + 1` texels are read each way.
bool is_behind_terrain(texture2D pyramid, vec2 rect_min, vec2 rect_max, float nearest_m, int finer) {
    // One pixel more all round, as `--depth` samples at centres, which an MSAA frame's pyramid has not seen.
    ivec2 first = ivec2(clamp((0.5 + 0.5 * rect_min) * frame.size - 1.0, vec2(0.0), frame.size - 1.0));
    ivec2 last = ivec2(clamp((0.5 + 0.5 * rect_max) * frame.size + 1.0, vec2(0.0), frame.size - 1.0));
    int mip = clamp(findMSB(max(last.x - first.x, last.y - first.y)) - 1 - finer, 0, textureQueryLevels(pyramid) - 1);
    ivec2 end = max(ivec2(frame.size) >> (mip + 1), 1) - 1;
    first = min(first >> (mip + 1), end);
    last = min(last >> (mip + 1), end);
    float furthest = 1.0;
    int across = (2 << finer) + 1;
    for (int i = 0; i < across * across; ++i) {
        furthest = min(furthest, texelFetch(pyramid, min(first + ivec2(i % across, i / across), last), mip).x);
    }
    return nearest_m > NEAR_M && NEAR_M / nearest_m < HI_Z_MARGIN * furthest;
}

#endif
