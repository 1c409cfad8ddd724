#version 460
// Tone mapping, from scene light to the display: a filmic curve, the sRGB encoding and dither.
#extension GL_EXT_samplerless_texture_functions : require

#include "hi_z/show.glsl"
#include "include/colour.glsl"
#include "tone_map/tone_map.set.glsl"
#include "tone_map/tone_map.types.glsl"

// Such a target does the encoding itself.
layout(constant_id = 0) const bool TARGET_IS_SRGB = false;
layout(constant_id = 1) const uint SHOW = SHOW_LIGHT;
// The scene has this many pixels along each side of one of the target's.
layout(constant_id = 2) const int SUPERSAMPLING = 1;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

// For daylight, which has lost a little green to the ozone.
const vec3 WHITE_BALANCE = vec3(0.97, 1.015, 1.0);
const float HIGHLIGHT_DESATURATION = 0.25;
const vec2 HIGHLIGHT_LUMINANCE = vec2(1.0, 12.0); // over which that sets in
// The toe's slope at black is the first over the second.
const float TOE_LIFT = 0.012;
const float TOE_WIDTH = 0.045;
const float SHOULDER_SOFTNESS = 0.35;

// Straight through the mid-tones, with a toe, and a shoulder that takes bright colours towards white.
vec3 filmic(vec3 light) {
    light = max(light, 0.0) * WHITE_BALANCE;
    light = mix(light, vec3(luminance(light)),
                HIGHLIGHT_DESATURATION * smoothstep(HIGHLIGHT_LUMINANCE.x, HIGHLIGHT_LUMINANCE.y, luminance(light)));
    light *= (light + TOE_LIFT) / (light + TOE_WIDTH);
    return light * inversesqrt(1.0 + light * (SHOULDER_SOFTNESS + light));
}

const float DITHER_LEVELS = 256.0;

void main() {
    vec3 shown = vec3(0.0);
    for (int tap = 0; tap < SUPERSAMPLING * SUPERSAMPLING; ++tap) {
        vec2 offset = (vec2(tap % SUPERSAMPLING, tap / SUPERSAMPLING) - 0.5 * float(SUPERSAMPLING - 1)) /
                      vec2(textureSize(scene, 0));
        vec3 light = textureLod(sampler2D(scene, scene_sampler), uv + offset, 0.0).rgb;
        shown += (SHOW == SHOW_LIGHT ? filmic(light) : light) / float(SUPERSAMPLING * SUPERSAMPLING);
    }
    shown = srgb_from_linear(SHOW == SHOW_PYRAMID ? show_pyramid(pyramid, uv) : shown);
    // Roberts's R2 sequence spreads the rounding evenly.
    if (SHOW == SHOW_LIGHT) shown += (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) / DITHER_LEVELS;
    colour = vec4(TARGET_IS_SRGB ? linear_from_srgb(shown) : shown, 1.0);
}
