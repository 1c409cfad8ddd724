#version 460
// From scene light to the display: a filmic curve, the sRGB encoding and dither.

#include "include/colour.glsl"

// Such a target does the encoding itself.
layout(constant_id = 0) const bool TARGET_IS_SRGB = false;

layout(set = 0, binding = 0) uniform texture2D scene;
layout(set = 0, binding = 1) uniform sampler scene_sampler;
// The debugging views hold display colours already.
layout(push_constant) uniform Push { uint is_light; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

// Straight through the mid-tones, with a slight toe and a shoulder that takes bright colours towards white.
vec3 filmic(vec3 light) {
    light *= (light + 0.004) / (light + 0.02);
    vec3 cubed = light * light * light;
    return light / pow(1.0 + sqrt(cubed), vec3(2.0 / 3.0));
}

void main() {
    vec3 shown = textureLod(sampler2D(scene, scene_sampler), uv, 0.0).rgb;
    if (is_light != 0u) shown = filmic(shown);
    shown = srgb_from_linear(shown);
    // Roberts's R2 sequence spreads the rounding evenly.
    if (is_light != 0u) shown += (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) / 256.0;
    colour = vec4(TARGET_IS_SRGB ? linear_from_srgb(shown) : shown, 1.0);
}
