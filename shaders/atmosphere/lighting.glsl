// The sun and the sky on a surface.
#ifndef LIGHTING
#define LIGHTING

#include "atmosphere/aerial.glsl"

// Schlick's approximation. `f0` is the reflectance at normal incidence.
float fresnel(float f0, float cosine) {
    float rest = clamp(1.0 - cosine, 0.0, 1.0), square = rest * rest;
    return f0 + (1.0 - f0) * square * square * rest;
}

const float MIN_VIEW_COSINE = 0.05;

// GGX with Smith's shadowing in Hammon's form, times the cosine. `alpha` is the square of roughness.
float ggx_specular(vec3 normal, vec3 to_eye, float alpha, float f0) {
    vec3 halfway = normalize(to_eye + frame.sun_direction + 1e-6 * normal);
    float lit = max(dot(normal, frame.sun_direction), 0.0), seen = max(dot(normal, to_eye), MIN_VIEW_COSINE);
    float facing = max(dot(normal, halfway), 0.0), lobe = alpha / (1.0 + facing * facing * (alpha * alpha - 1.0));
    return lit * lobe * lobe / PI * fresnel(f0, dot(halfway, to_eye)) * 0.5 / mix(2.0 * lit * seen, lit + seen, alpha);
}

const float GROUND_VIEW_SHARE = 1.08; // above 1, as even level ground sees some hills
const vec3 SURROUNDING_ALBEDO = vec3(0.17, 0.17, 0.12);

const float SUNWARD_SKY_GAIN = 0.3;    // the sky is brighter on the sun's side
const float OPPOSITE_SLOPE_GAIN = 0.4; // what a slope faces leans the other way, into the sun or out of it
const float SUNLIT_GROUND_SHARE = 0.75;

// Irradiance from the sky, and from the lit ground round about, which fills whatever of the sky is not `open`.
vec3 ambient(Light light, vec3 normal, vec3 up, float open, vec3 surrounding_albedo) {
    float level = dot(normal, up), skywards = (0.5 + 0.5 * level) * open, sun_cosine = dot(up, frame.sun_direction);
    float sunwards = dot(normal, frame.sun_direction) - level * sun_cosine;
    float lit = SUNLIT_GROUND_SHARE *
                max(sun_cosine - OPPOSITE_SLOPE_GAIN * sunwards * min(4.0 * sun_cosine, 1.0), 0.0) *
                step(0.0, sun_cosine);
    return skywards * (1.0 + SUNWARD_SKY_GAIN * sunwards) * light.sky +
           (GROUND_VIEW_SHARE - skywards) * (0.5 + 0.5 * open) * surrounding_albedo * (light.sky + light.sun * lit);
}

const vec3 LEAF_TRANSMISSION_TINT = vec3(1.25, 1.15, 0.5);
const float LEAF_FORWARD_GAIN = 1.5;

// How much of the sun comes through leaves towards the eye: yellower than it is reflected, and most straight through.
vec3 through_leaves(vec3 to_eye) {
    float onwards = max(-dot(to_eye, frame.sun_direction), 0.0);
    return LEAF_TRANSMISSION_TINT * (1.0 + LEAF_FORWARD_GAIN * onwards * onwards * onwards * onwards);
}

const float GRASS_DIFFUSE = 0.8;
const float GRASS_FULL_SUN_COSINE = 0.25;
const float GRASS_UPRIGHT_SHARE = 0.06;
const float GRASS_BACKLIT_SHARE = 0.2;

// The share of the sun that far grass returns. It stands up, so it catches a low sun that bare ground would miss.
vec3 on_grass(vec3 ground_normal, vec3 to_eye) {
    float lit = dot(ground_normal, frame.sun_direction), against = 0.5 - 0.5 * dot(to_eye, frame.sun_direction);
    float diffuse = GRASS_DIFFUSE * max(lit, 0.0);
    float sun_is_up = smoothstep(0.0, GRASS_FULL_SUN_COSINE, lit);
    vec3 backlit = GRASS_BACKLIT_SHARE * against * (1.0 - abs(dot(to_eye, ground_normal))) * through_leaves(to_eye);
    return diffuse + sun_is_up * (GRASS_UPRIGHT_SHARE + backlit);
}

const float LEAFINESS_PER_GREEN = 4.0;

// Whatever is green is taken for leaves.
float leafiness_of(vec3 albedo) {
    return clamp(LEAFINESS_PER_GREEN * (1.0 - max(albedo.r, albedo.b) / max(albedo.g, 1e-4)), 0.0, 1.0);
}

const float GROUND_SPECULAR = 0.6;
const float LEAFY_SPECULAR_LOSS = 0.5;
const float MIN_GGX_ALPHA = 0.02;
const float GROUND_F0 = 0.04;
const float LIKE_GROUND_SHARE = 0.7; // of the ground round about, what is taken to have this ground's colour

// The radiance of the ground. `sun_visibility` is what the shadows leave.
vec3 lit_ground(Light light, vec3 albedo, vec3 normal, float roughness, float occlusion, float sun_visibility, vec3 up,
                vec3 to_eye) {
    float leafy = leafiness_of(albedo);
    vec3 diffuse = mix(vec3(max(dot(normal, frame.sun_direction), 0.0)), on_grass(normal, to_eye), leafy);
    // Rough ground is made of things that shade each other's highlights.
    float specular = (1.0 - roughness * roughness) * (GROUND_SPECULAR - LEAFY_SPECULAR_LOSS * leafy) *
                     ggx_specular(normal, to_eye, max(roughness * roughness, MIN_GGX_ALPHA), GROUND_F0);
    vec3 direct = light.sun * sun_visibility * (albedo / PI * diffuse + specular * occlusion);
    return direct +
           albedo / PI * ambient(light, normal, up, occlusion, mix(SURROUNDING_ALBEDO, albedo, LIKE_GROUND_SHARE));
}

#endif
