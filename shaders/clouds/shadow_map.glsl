// Where things are in the clouds' shadow map. It is the sun's view, with texels that grow away from its centre.
#ifndef CLOUD_SHADOW_MAP
#define CLOUD_SHADOW_MAP

#include "include/frame.glsl"

// Heights in it are above the base, in this unit of cloud space.
const float SHADOW_HEIGHT_UNIT = 1000.0;

vec2 cloud_shadow_uv(vec3 position) {
    position -= frame.clouds.shadow_centre;
    vec2 across = vec2(dot(position, frame.clouds.shadow_right), dot(position, frame.clouds.shadow_up));
    float apart = length(across) + 1e-3;
    return 0.5 + across * (0.5 * min(log2(1.0 + apart) / frame.clouds.shadow_octaves, 1.0) / apart);
}

// A position that has these coordinates, and the size of a texel there for each of the map's side.
vec4 cloud_shadow_position(vec2 uv) {
    vec2 across = 2.0 * uv - 1.0;
    float share = length(across) + 1e-6, growth = exp2(min(share, 1.0) * frame.clouds.shadow_octaves);
    across *= (growth - 1.0) / share;
    vec3 right = frame.clouds.shadow_right, up = frame.clouds.shadow_up;
    return vec4(frame.clouds.shadow_centre + across.x * right / dot(right, right) + across.y * up / dot(up, up),
                2.0 * log(2.0) * frame.clouds.shadow_octaves * growth / length(right));
}

#endif
