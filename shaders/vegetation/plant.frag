#version 460
// Shades a plant.

#include "include/debug_colours.glsl"
#include "vegetation/plant.glsl"

layout(location = 0) out vec4 colour;

void main() {
    vec4 texel = alpha_test();
    colour = vec4(0.0, 0.0, 0.0, texel.a);
    if (VIEW == VIEW_BLACK || VIEW == VIEW_CLOUDS) return;

    // MSAA samples at the rim of a pixel can lie outside a thin triangle.
    vec3 position = position_and_rise.xyz, tinge = FORM == FORM_MESH ? texel.rgb * tint.rgb : texel.rgb;
    float rise = clamp(position_and_rise.w, 0.0, 1.0);
    mat3 light = FORM == FORM_MESH ? light_on_plant(looks.xy, position, rise, normal, from_sky.x)
                                   : mat3(from_sun, from_sky, in_scattering);
    float visibility =
        sun_visibility(FORM == FORM_MESH ? shadow_place_of(looks.xy, position, length(position)) : vertex_shadow);

    colour.rgb = exposed(tinge * (visibility * light[0] + light[1]) + light[2]);
    if (VIEW == VIEW_ALBEDO) colour.rgb = tinge * albedo_of(looks.xy, rise);
    if (VIEW == VIEW_NORMALS) colour.rgb = normal_colour(facing_the_eye(normal, position), up_at(position));
    if (VIEW == VIEW_LOD) colour.rgb = openness(looks.xy, rise) * index_colour(FORM);
    if (VIEW == VIEW_SHADOW) colour.rgb = vec3(visibility * cloud_shade(position).x);
}
