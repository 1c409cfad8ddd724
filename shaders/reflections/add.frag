#version 460
// Adds reflections to the scene. Blending multiplies them by its alpha, which says how much of a pixel is a mirror.
#extension GL_EXT_samplerless_texture_functions : require

#include "reflections/mirrors.set.glsl"
#include "reflections/reflections.types.glsl"

layout(location = 0) out vec4 colour;

void main() {
    vec2 uv = gl_FragCoord.xy / vec2(2 * textureSize(reflections, 0));
    vec4 sum = textureLod(sampler2D(reflections, reflection_sampler), uv, 0.0);
    if (sum.a == 0.0) discard;
    colour = vec4(sum.rgb / (sum.a * ALPHA_PER_MIRROR), 0.0);
}
