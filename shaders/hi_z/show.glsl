// The Hi-Z pyramid as a picture.
#include "include/colour.glsl"

const float GREY_AT_NEAR_PLANE = 1.3;
const float SHOWN_OCTAVES = 20.0; // of depth, from black to white

// The first mip on the left, and the rest down the right. Nearer is lighter.
vec3 show_pyramid(texture2D pyramid, vec2 uv) {
    int mip = uv.x < 2.0 / 3.0 ? 0 : 1 + int(-log2(1.0 - min(uv.y, 0.9999)));
    vec2 place = mip == 0 ? uv * vec2(1.5, 1.0)
                          : (uv - vec2(2.0 / 3.0, 1.0 - exp2(float(1 - mip)))) * vec2(1.5, 1.0) * exp2(float(mip));
    if (mip >= textureQueryLevels(pyramid) || place.x >= 1.0) return EMPTY_COLOUR;
    float depth = texelFetch(pyramid, ivec2(min(place, 0.9999) * vec2(textureSize(pyramid, mip))), mip).x;
    return linear_from_srgb(vec3(clamp(GREY_AT_NEAR_PLANE + log2(max(depth, 1e-30)) / SHOWN_OCTAVES, 0.0, 1.0)));
}
