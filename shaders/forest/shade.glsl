// What a tree's mesh and its impostor share of their lighting.
#ifndef TREE_SHADE
#define TREE_SHADE

#include "clouds/receive.glsl"
#include "forest/foliage.glsl"
#include "forest/trees.set.glsl"
#include "shadows/receive.glsl"
// After the bindings, which declare `vegetation`.
#include "forest/tree.glsl"

layout(constant_id = 7) const bool CASTING = false;

// The radiance that reaches the eye for an albedo of 1 that takes all of the sun, and all of the ambient light.
struct TreeLight {
    vec3 sun;
    vec3 ambient;
    vec3 in_scattering;
};

TreeLight light_on_tree(Tree tree, vec3 position) {
    vec3 up = tree.axes[1];
    float distance_m = length(position);
    Light light = under_clouds(light_at(up, frame.anchor.height_m + rise_m(position)), up, cloud_shade(position));
    Aerial air = air_before(position / distance_m, distance_m);
    vec3 kept = air.transmittance * tree.tint / PI;
    return TreeLight(kept * light.sun, kept * light_round_foliage(light, up), air.in_scattering);
}

// The share of the sun that wood or leaves return, at a cosine between their normal and the sun.
vec3 sun_on_tree(float cosine, vec3 through, float leafiness) {
    return mix(vec3(max(cosine, 0.0)), sun_on_foliage(cosine) + through, leafiness);
}

// Even in shade a trunk has most light on the sun's side, which shows it to be round.
const float BARK_AMBIENT_MEAN = 0.85;
const float BARK_AMBIENT_SLOPE = 0.45;

float sky_on_tree(float up_cosine, float sun_cosine, float leafiness) {
    return sky_on_foliage(up_cosine) * mix(BARK_AMBIENT_MEAN + BARK_AMBIENT_SLOPE * sun_cosine, 1.0, leafiness);
}

// In a forest, this much of the ambient light is left at a tree's foot. Leaves take the sky's blue out of it.
const vec3 FOOT_OPENNESS = vec3(0.85, 0.75, 0.42);

// The share of it that other trees leave, at a share of a tree's height.
vec3 openness_among_trees(float crowding, float rise) {
    return 1.0 - crowding * (1.0 - FOOT_OPENNESS) * clamp(1.0 - rise, 0.0, 1.0);
}

// With no shadow to tell them apart, all leaves have the share of the sun that a canopy's have.
float far_sunlit_share(Tree tree, vec3 to_eye) {
    const float LONE_SUNLIT_SHARE = 0.7;
    return mix(LONE_SUNLIT_SHARE, sunlit_share(tree.ground_normal, to_eye), tree.crowding);
}

// A leaf's caster is seldom just where the leaf is drawn.
const float LEAF_SHADOW_BIAS_M = 0.6;

// The ground's bias grows with distance. If that of trees did, their shadows would creep as the eye moves.
float usual_distance_m(vec4 cascade) { return 0.8 / cascade.w; }

// Trees look their shadows up with the ground's bias, which their casters make up for.
vec4 tree_shadow_place(float index, vec3 position, vec3 up) {
    vec4 cascade = cascade_numbered(index);
    return shadow_place(index, cascade, on_sun_axes(position), on_sun_axes(up), usual_distance_m(cascade));
}

// Without MSAA, leaves are drawn coarser by so many mips, so that their edges sparkle less.
const float ALIASED_LOD_BIAS = 0.8;

float lod_bias(float with_msaa) { return has(FEATURE_MSAA) || VIEW == VIEW_DEPTH ? with_msaa : ALIASED_LOD_BIAS; }

const float ALPHA_SHARPENING = 2.0;

// How much of the pixel a texel covers, in whole samples, as devices round alpha to coverage each in its own way.
float coverage(float alpha) {
    float samples = has(FEATURE_MSAA) ? float(MSAA_SAMPLES) : 1.0;
    return floor(samples * clamp(0.5 + ALPHA_SHARPENING * (alpha - 0.5), 0.0, 1.0) + 0.5) / samples;
}

#endif
