#version 460
// For the overlay: every page of the cache on the left, and the Hi-Z pyramid on the right.
#extension GL_EXT_samplerless_texture_functions : require

#include "hi_z/show.glsl"
#include "overlay/inspect.set.glsl"

layout(push_constant) uniform Push { uint pages_resident; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

const float CACHE_BRIGHTNESS = 1.5;

// Slots fill in order, and are never given back.
vec3 show_cache(vec2 place) {
    ivec3 size = textureSize(pages, 1);
    float across = ceil(sqrt(float(size.z)));
    vec2 cell = floor(place * across);
    uint slot = uint(cell.y * across + cell.x);
    vec3 sqrt_albedo =
        texelFetch(pages, ivec3(fract(place * across) * vec2(size.xy), min(slot, pages_resident - 1u)), 1).rgb;
    return slot < pages_resident ? CACHE_BRIGHTNESS * sqrt_albedo * sqrt_albedo : EMPTY_COLOUR;
}

void main() {
    vec2 place = vec2(fract(2.0 * uv.x), uv.y);
    colour = vec4(uv.x < 0.5 ? show_cache(place) : show_pyramid(pyramid, place), 1.0);
}
