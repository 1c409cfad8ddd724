// What lights one impostor. It goes from its corners to its fragments as half floats, which saves the registers.
#ifndef IMPOSTOR_LIGHT
#define IMPOSTOR_LIGHT

#include "forest/shade.glsl"

uvec2 packed_four(vec3 three, float fourth) {
    return uvec2(packHalf2x16(three.xy), packHalf2x16(vec2(three.z, fourth)));
}
vec4 unpacked_four(uvec2 words) { return vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y)); }

struct ImpostorLight {
    TreeLight light; // in the debugging views, its tint and two of its axes
    vec3 sunlit;     // its share of the sun: what multiplies the shadow map's, 1 and the rise
    float crowding;
    float translucency;
    float leafiness; // what it has even where it is not green, as its leaves may not be
};

ImpostorLight unpack_light(uvec4 first, uvec4 second) {
    vec4 sun = unpacked_four(first.xy), ambient = unpacked_four(first.zw);
    TreeLight light =
        TreeLight(sun.rgb / LIGHT_SCALE, ambient.rgb / LIGHT_SCALE, unpacked_four(second.xy).rgb / LIGHT_SCALE);
    vec4 sunlit = unpacked_four(second.zw);
    return ImpostorLight(light, sunlit.xyz, sun.w, ambient.w, sunlit.w);
}

// Between these shares of where trees thin out, their neighbours' shadows give way to the mean of those. Texels that
// are as large as a pixel would sparkle, and would show where each cascade ends.
const vec2 MEAN_SHADOW_LOG2_SHARES = vec2(-4.3, 0.0);
// In that mean, a tree in a forest has more sun the higher up it is.
const float SUN_PER_RISE = 2.6;
const float MEAN_RISE = 0.72; // of the leaves in sight

vec3 sunlit_terms(Tree tree, vec3 to_eye, float distance_m) {
    float as_mean =
        smoothstep(MEAN_SHADOW_LOG2_SHARES.x, MEAN_SHADOW_LOG2_SHARES.y, log2(distance_m / frame.canopy_from_m));
    as_mean = has(FEATURE_SHADOWS) && cascade_for(distance_m) < frame.tree_cascades ? as_mean : 1.0;
    // Only the terrain can shade what is above the canopy.
    vec3 up = tree.axes[1], above = tree.root + up * max(CANOPY_TOP_M, 1.1 * tree.scale.y);
    float mean = as_mean * far_sunlit_share(tree, to_eye) *
                 sun_visibility(tree_shadow_place(cascade_for(distance_m + 2.0 * CANOPY_TOP_M), above, up));
    return vec3(1.0 - as_mean,
                mean * vec2(1.0 - tree.crowding * SUN_PER_RISE * MEAN_RISE, tree.crowding * SUN_PER_RISE));
}

// For `unpack_light`.
void light_impostor(Tree tree, out uvec4 first, out uvec4 second) {
    vec3 middle = tree.root + 0.5 * tree.scale.y * tree.axes[1], to_eye = -normalize(middle);
    second.zw = packed_four(VIEW == VIEW_SHADED ? sunlit_terms(tree, to_eye, length(middle)) : vec3(0.0),
                            1.0 - leafiness_of(impostors[tree.model].leaf_albedo));
    if (VIEW == VIEW_SHADED)
        tree.tint *=
            mix(vec3(1.0), shade_in_forest(vec3(1.0), tree.ground_normal, to_eye, length(middle)), tree.crowding);
    TreeLight light =
        VIEW == VIEW_SHADED ? light_on_tree(tree, middle) : TreeLight(tree.tint, tree.axes[0], tree.axes[1]);
    if (VIEW == VIEW_SHADOW) light.sun = cloud_shade(middle).xxx;
    float translucency = sun_through_foliage(to_eye).g / LEAF_TRANSMISSION_TINT.g;
    first = uvec4(packed_four(LIGHT_SCALE * light.sun, tree.crowding),
                  packed_four(LIGHT_SCALE * light.ambient, translucency));
    second.xy = packed_four(LIGHT_SCALE * light.in_scattering, 0.0);
}

#endif
