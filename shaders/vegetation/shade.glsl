// The light on a plant. Blades and cards are small and smooth, so they take it at their vertices.
#ifndef SHADE
#define SHADE

#include "clouds/receive.glsl"
#include "forest/foliage.glsl"
#include "include/directions.glsl"
#include "shadows/receive.glsl"
#include "vegetation/vegetation.types.glsl"

layout(constant_id = 0) const uint FORM = FORM_BLADE;

const vec3 BLADE_ROOT_TINT = vec3(0.9, 1.0, 1.0);
const vec3 BLADE_TIP_TINT = vec3(1.35, 1.25, 1.0);

// `looks` is a plant's `colour` and `ways`.
vec3 albedo_of(uvec2 looks, float rise) {
    vec4 own = unpackUnorm4x8(looks.x);
    vec3 tips = mix(BLADE_ROOT_TINT, BLADE_TIP_TINT, rise * rise * (1.0 - own.a));
    return own.rgb * own.rgb * (FORM == FORM_BLADE ? tips : vec3(1.0));
}

const float MESH_BACK_FACE_COSINE = 0.3; // a smooth normal may face this far away unflipped

vec3 facing_the_eye(vec3 normal, vec3 position) {
    vec3 facing = normalize(normal + 1e-4 * frame.anchor.direction);
    bool is_back =
        FORM != FORM_CARD && dot(facing, normalize(position)) > (FORM == FORM_BLADE ? 0.0 : MESH_BACK_FACE_COSINE);
    return is_back ? -facing : facing;
}

// At the root, and the gain from there to the top.
const float MESH_ROOT_OPENNESS = 0.55;
const float MESH_OPENNESS_GAIN = 0.45;
const float LEAF_ROOT_OPENNESS = 0.16;
const float LEAF_OPENNESS_GAIN = 0.95;

// Ambient occlusion: deep in the foliage little light is left. The further away, the more only the tops are seen.
float openness(uvec2 looks, float rise) {
    float own = FORM == FORM_MESH ? MESH_ROOT_OPENNESS + MESH_OPENNESS_GAIN * rise
                                  : LEAF_ROOT_OPENNESS + LEAF_OPENNESS_GAIN * rise;
    return mix(own, 1.0, unpackUnorm4x8(looks.x).a);
}

const float BLADE_BACKLIT_TRANSLUCENCY = 0.6;
const float BLADE_TRANSLUCENCY = 0.17;
const float CARD_TRANSLUCENCY = 0.1;
const float BLADE_SPECULAR = 0.6;
const float BLADE_GGX_ALPHA = 0.3;
const float BLADE_F0 = 0.035;
// How far the normal is bent upwards for ambient light, and how much further for far plants.
const float AMBIENT_UP_BIAS = 1.1;
const float FAR_AMBIENT_UP_BIAS = 8.0;
// The in-scattering of near air, in place of the sky-view LUT.
const float NEAR_AIR_SKY_SHARE = 1.3;
const float NEAR_AIR_SUN_SHARE = 0.03;

const float SHELTERED_M = 25.0; // so near, plants are under trees if the eye is

// The radiance that reaches the eye from the sun by way of the plant, the same from the sky, and the in-scattering.
mat3 light_on_plant(uvec2 looks, vec3 position, float rise, vec3 normal, float under_trees) {
    vec3 to_eye = normalize(-position);
    vec3 up = up_at(position);
    vec3 facing = facing_the_eye(normal, position);
    vec3 albedo = albedo_of(looks, rise);
    float as_ground = unpackUnorm4x8(looks.x).a, lit = dot(facing, frame.sun_direction);
    Light light = under_clouds(Light(near_light.sun, near_light.sky + STARLIGHT), up, cloud_shade(position));
    vec3 direct = albedo * max(lit, 0.0);
    if (FORM != FORM_MESH) {
        direct +=
            albedo * through_leaves(to_eye) *
            (FORM == FORM_BLADE ? BLADE_BACKLIT_TRANSLUCENCY * max(-lit, 0.0) + BLADE_TRANSLUCENCY : CARD_TRANSLUCENCY);
        direct += FORM == FORM_BLADE ? BLADE_SPECULAR * PI * ggx_specular(facing, to_eye, BLADE_GGX_ALPHA, BLADE_F0) *
                                           (1.0 - as_ground)
                                     : 0.0;
    }
    // Far plants are lit as the ground is, which they thin out into.
    direct = mix(direct, albedo * on_grass(unpack_direction(unpackSnorm4x8(looks.y).zw), to_eye), as_ground);
    // A tuft on a cell of its own material is in the forest all the same.
    under_trees = max(under_trees, near_light.shelter * clamp(2.0 - length(position) / SHELTERED_M, 0.0, 1.0));
    vec3 indirect = albedo * ambient(light_under_trees(light, up, under_trees),
                                     normalize(facing + (AMBIENT_UP_BIAS + FAR_AMBIENT_UP_BIAS * as_ground) * up), up,
                                     1.0, SURROUNDING_ALBEDO);
    // So near, the air is even.
    vec3 transmittance = exp(-near_light.extinction * frame.air.perspective * length(position));
    vec3 kept = transmittance * openness(looks, rise) / PI;
    return mat3(kept * light.sun * direct, kept * indirect,
                (1.0 - transmittance) * (NEAR_AIR_SKY_SHARE * light.sky / PI + NEAR_AIR_SUN_SHARE * light.sun));
}

const float CARD_SHADOW_BIAS_M = 0.5;

// A card stands for leaves at every depth, so its neighbours' flat shadows must not show on it.
vec4 shadow_place_of(uvec2 looks, vec3 position, float distance_m) {
    return quick_shadow_place(position + (FORM == FORM_CARD ? CARD_SHADOW_BIAS_M : 0.0) * frame.sun_direction,
                              distance_m, fract(float(looks.x) * 1e-3));
}

#endif
