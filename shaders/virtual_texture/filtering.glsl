// Anisotropic filtering: sampling a texture over a footprint that may be long and thin.
#ifndef FILTERING
#define FILTERING

#include "virtual_texture/surface.glsl"

layout(constant_id = 3) const uint FILTER = FILTER_TRILINEAR;

const float TAPS_PER_ANISOTROPY = 0.7;
const float MAX_TAPS = 3.0;

// `axes` are the footprint's, the longer first, and `lod` is that of the shorter.
vec4 filtered(texture2DArray maps, sampler trilinear, sampler anisotropic, vec3 uv, mat2 axes, float lod) {
    if (FILTER == FILTER_ANISOTROPIC) return textureGrad(sampler2DArray(maps, anisotropic), uv, axes[0], axes[1]);
    if (FILTER == FILTER_TRILINEAR) return textureLod(sampler2DArray(maps, trilinear), uv, lod);
    float ratio = length(axes[0]) / length(axes[1]), taps = clamp(round(TAPS_PER_ANISOTROPY * ratio), 1.0, MAX_TAPS);
    vec2 stride = axes[0] * max(1.0 - 1.0 / ratio, 0.0) / taps;
    vec4 sum = vec4(0.0);
    float tap = 0.5 - 0.5 * taps;
    do {
        // The test is for lavapipe, which goes on adding for pixels that have left the loop.
        sum += float(tap < 0.5 * taps) * textureLod(sampler2DArray(maps, trilinear), uv + vec3(tap * stride, 0.0), lod);
    } while (++tap < 0.5 * taps);
    return sum / taps;
}

#endif
