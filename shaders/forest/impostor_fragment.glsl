// Shades a tree's impostor, or only alpha-tests it. A caster also writes its leaves' depth, to shade its own tree.

#include "forest/impostor_light.glsl"
#include "include/debug_colours.glsl"

layout(constant_id = 0) const bool IS_FAR = false;

// impostor_vertex.glsl says what these are.
layout(location = 0) in vec4 in_views;
layout(location = 1) flat in vec4 view_middles;
layout(location = 2) flat in vec4 sampling;
layout(location = 3) in vec4 shadow_and_rise;
layout(location = 4) flat in uvec4 light[2];
layout(location = 6) flat in uvec4 sun_and_per_depth;

#ifndef DEPTH_ONLY
layout(location = 0) out vec4 colour;
#endif

// It is whole by this share of the handover. It grows from its middle, where the mesh hides it.
const float WHOLE_SHARE = 0.8;

vec4 in_one_view(texture2DArray atlas, vec2 place, vec2 middle) {
    vec2 uv = middle + place * vec2(0.5, -0.5) / float(IMPOSTOR_ACROSS);
    return textureLod(sampler2DArray(atlas, clamped), vec3(uv, sampling.x), sampling.y);
}

vec4 blended(texture2DArray atlas) {
    // The share's sign has the next view come up from the foot, and the one before down from the top.
    bvec2 is_wiped = bvec2(IS_FAR && 0.5 + 0.5 * in_views.y * sign(sampling.z) < abs(sampling.z));
    vec4 first =
        in_one_view(atlas, mix(in_views.xy, in_views.zw, is_wiped), mix(view_middles.xy, view_middles.zw, is_wiped));
    // Most trees are near enough to one view to need no other.
    if (!IS_FAR && sampling.z > 0.0) first = mix(first, in_one_view(atlas, in_views.zw, view_middles.zw), sampling.z);
    return first;
}

void main() {
    vec4 texel = blended(impostor_colours);
    float covered = coverage(texel.a) * step(length(in_views.xy), min(sampling.w / WHOLE_SHARE, 1.0));
    if (covered == 0.0) discard;
#if defined(WRITES_DEPTH) || !defined(DEPTH_ONLY)
    float per_alpha = 1.0 / max(texel.a, 1e-3);
    // The normal, and the depth.
    vec4 shape = 2.0 * per_alpha * blended(impostor_shapes) - 1.0;
#endif
#ifdef WRITES_DEPTH
    gl_FragDepth = clamp(shadow_and_rise.z + shadow_and_rise.w * shape.w, 0.0, CASCADE_LID_DEPTH);
#endif
#ifndef DEPTH_ONLY
    vec3 albedo = texel.rgb * per_alpha;
    albedo *= albedo;
    ImpostorLight lit = unpack_light(light[0], light[1]);
    vec4 sun_and_cascade = unpacked_four(sun_and_per_depth.xy);
    vec4 at_leaf = shadow_and_rise + unpacked_four(sun_and_per_depth.zw) * shape.w;
    float visibility = sun_visibility(vec4(at_leaf.xy, sun_and_cascade.w, at_leaf.z));
    colour = vec4(0.0, 0.0, 0.0, covered);
    if (VIEW == VIEW_SHADED) {
        float cosine = dot(shape.xyz, sun_and_cascade.xyz), leafiness = min(leafiness_of(albedo) + lit.leafiness, 1.0);
        vec3 direct = sun_on_tree(cosine, lit.translucency * LEAF_TRANSMISSION_TINT, leafiness);
        direct *= lit.sunlit.x * visibility + max(lit.sunlit.y + lit.sunlit.z * at_leaf.w, 0.0);
        vec3 open = sky_on_tree(shape.y, cosine, leafiness) * openness_among_trees(lit.crowding, at_leaf.w);
        colour.rgb = exposed(albedo * (direct * lit.light.sun + open * lit.light.ambient) + lit.light.in_scattering);
    }
    if (VIEW == VIEW_ALBEDO) colour.rgb = albedo * lit.light.sun;
    if (VIEW == VIEW_NORMALS) {
        vec3 side = lit.light.ambient, up = lit.light.in_scattering;
        colour.rgb = normal_colour(normalize(mat3(side, up, cross(side, up)) * shape.xyz + 1e-4 * up), up);
    }
    if (VIEW == VIEW_LOD) colour.rgb = (0.5 + 0.5 * shape.w) * index_colour(IS_FAR ? 7u : 6u);
    if (VIEW == VIEW_SHADOW) colour.rgb = visibility * lit.light.sun;
#endif
}
