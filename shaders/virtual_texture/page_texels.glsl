// A surface as a page holds it: eight channels from 0 to 1.
#ifndef PAGE_TEXELS_GLSL
#define PAGE_TEXELS_GLSL

#include "virtual_texture/surface.glsl"

struct PageTexel {
    vec4 colour; // the square root of albedo, and roughness
    vec4 shape;  // the normal on two level axes, occlusion, and height
};

// Those axes, and up. They follow the rhombus's short diagonal, so they are smooth all over it, even at a pole.
mat3 page_axes(uint rhombus, vec3 up) {
    vec3 first = normalize(cross(frame.rhombus_diagonals[rhombus].xyz, up));
    return mat3(first, cross(up, first), up);
}

const float PACKED_HEIGHT_LINEAR_M = 2.0; // even steps within this of the sea, and logarithmic beyond
const float PACKED_HEIGHT_RANGE = 13.0;

// On a planet that drains, heights stop here, at 26 m, and what is left holds the share of fresh water.
const float PACKED_DRY = 0.75;

// Into 0..1, finest at the shore.
float pack_height(Surface surface) {
    float stored =
        0.5 + asinh(surface.height_m / (PACKED_HEIGHT_LINEAR_M * bake_params.relief_scale)) / PACKED_HEIGHT_RANGE;
    if (!has(FEATURE_RIVERS)) return stored;
    return surface.water > 0.0 && surface.height_m > 0.0 ? mix(PACKED_DRY, 1.0, surface.water)
                                                         : min(stored, PACKED_DRY);
}
float unpack_height(float stored) {
    return PACKED_HEIGHT_LINEAR_M * bake_params.relief_scale * sinh(PACKED_HEIGHT_RANGE * (stored - 0.5));
}
float unpack_water(float stored) {
    return has(FEATURE_RIVERS) ? max(stored - PACKED_DRY, 0.0) / (1.0 - PACKED_DRY) : 0.0;
}

// Level is 128, which eight bits can hold.
const float NORMAL_SCALE = 127.0 / 255.0;
const float NORMAL_BIAS = 128.0 / 255.0;

PageTexel pack_texel(Surface surface, mat3 axes) {
    return PageTexel(
        vec4(sqrt(surface.albedo), surface.roughness / CANOPY_ROUGHNESS),
        vec4(NORMAL_BIAS + NORMAL_SCALE * (surface.normal * axes).xy, surface.occlusion, pack_height(surface)));
}

Surface unpack_texel(PageTexel texel, mat3 axes) {
    vec2 level = (texel.shape.xy - NORMAL_BIAS) / NORMAL_SCALE;
    vec3 normal = normalize(axes * vec3(level, sqrt(max(1.0 - dot(level, level), 0.0))));
    return Surface(texel.colour.rgb * texel.colour.rgb, CANOPY_ROUGHNESS * texel.colour.a, normal, texel.shape.z,
                   unpack_height(texel.shape.w), unpack_water(texel.shape.w));
}

#endif
