#version 460
// For the overlay: every page of the cache on the left, and the Hi-Z pyramid on the right.
#extension GL_EXT_samplerless_texture_functions : require

#include "hi_z/show.glsl"
#include "overlay/inspect.set.glsl"
#include "virtual_texture/slots.glsl"

layout(push_constant) uniform Push { uint pages_resident; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

const float CACHE_BRIGHTNESS = 1.5;

// Slots fill in order, and are never given back.
vec3 show_cache(vec2 place) {
    float across = ceil(float(PAGES_ACROSS) * sqrt(float(textureSize(pages, 0).z)));
    vec2 cell = floor(place * across);
    uint slot = uint(cell.y * across + cell.x);
    ivec2 texel = ivec2(fract(place * across) * float(PAGE_SIDE));
    vec3 sqrt_albedo = texelFetch(pages, texel_of_slot(min(slot, pages_resident - 1u), texel), 0).rgb;
    return slot < pages_resident ? CACHE_BRIGHTNESS * sqrt_albedo * sqrt_albedo : EMPTY_COLOUR;
}

void main() {
    vec2 place = vec2(fract(2.0 * uv.x), uv.y);
    colour = vec4(uv.x < 0.5 ? show_cache(place) : show_pyramid(pyramid, place), 1.0);
}
