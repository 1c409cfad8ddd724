#version 460
// Shades a plant.

#define LIGHT_SET 1
#include "include/debug_colours.glsl"
#include "include/lighting.glsl"
#include "shadow/receive.glsl"
#include "vegetation/plant.glsl"

layout(location = 0) out vec4 colour;

void main() {
    vec4 texel = cut_out(), own = unpackUnorm4x8(looks.x);
    colour = vec4(0.0, 0.0, 0.0, texel.a);
    if (VIEW == VIEW_BLACK) return;

    vec3 position = position_and_rise.xyz, to_eye = normalize(-position), up = up_at(position);
    // Samples at the rim of a pixel can lie outside a thin triangle.
    float rise = clamp(position_and_rise.w, 0.0, 1.0), as_ground = own.a;
    vec3 facing = normalize(normal + 1e-4 * up), ground = normalize(unpackSnorm4x8(looks.y).xyz);
    if (FORM != FORM_CARD && dot(facing, to_eye) < (FORM == FORM_BLADE ? 0.0 : -0.3)) facing = -facing;
    vec3 albedo = own.rgb * own.rgb * texel.rgb * tint.rgb;
    if (FORM == FORM_BLADE) albedo *= mix(vec3(0.9, 1.0, 1.0), vec3(1.35, 1.25, 1.0), rise * rise * (1.0 - as_ground));

    // Deep in the sward little light is left. The further away, the more only the tops are seen.
    float open = mix(FORM == FORM_MESH ? 0.55 + 0.45 * rise : 0.16 + 0.95 * rise, 1.0, as_ground);
    // A card stands for leaves at every depth, so its neighbours' flat shadows must not show on it.
    float visibility = quick_sun_visibility(position + (FORM == FORM_CARD ? 0.5 : 0.0) * frame.sun_direction, fract(float(looks.x) * 1e-3));
    Light light = Light(near_light.sun, near_light.sky + STARLIGHT);
    float lit = dot(facing, frame.sun_direction);
    vec3 direct = albedo * max(lit, 0.0);
    if (FORM != FORM_MESH) {
        direct += albedo * through_leaves(to_eye) * (FORM == FORM_BLADE ? 0.6 * max(-lit, 0.0) + 0.17 : 0.1);
        direct += FORM == FORM_BLADE ? 0.6 * PI * gloss(facing, to_eye, 0.3, 0.035) * (1.0 - as_ground) : 0.0;
    }
    // Far plants are lit as the ground is, which they thin out into.
    direct = mix(direct, albedo * on_a_sward(ground, to_eye), as_ground);
    vec3 radiance = (light.sun * visibility * direct + albedo * ambient(light, normalize(facing + (1.1 + 8.0 * as_ground) * up), up)) * open / PI;
    // So near, the air is even.
    radiance = mix(1.3 * light.sky / PI + 0.03 * light.sun, radiance, exp(-near_light.extinction * frame.air.perspective * length(position)));

    colour.rgb = exposed(radiance);
    if (VIEW == VIEW_ALBEDO) colour.rgb = albedo;
    if (VIEW == VIEW_NORMALS) colour.rgb = normal_colour(facing, up);
    if (VIEW == VIEW_LOD) colour.rgb = open * index_colour(FORM);
    if (VIEW == VIEW_SHADOW) colour.rgb = vec3(visibility);
}
