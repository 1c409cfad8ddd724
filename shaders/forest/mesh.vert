#version 460
// A vertex of a tree's mesh: thinned out with distance, moved by the wind, and lit.

#include "forest/shade.glsl"
#include "include/debug_colours.glsl"
// After the bindings, which declare `vegetation`.
#include "vegetation/swing.glsl"

layout(push_constant) uniform Push { uint cascade; };

// The depth pre-pass and the shading must cover the same samples, so all that the alpha test reads is invariant too.
invariant gl_Position;
layout(location = 0) invariant out vec2 uv;
layout(location = 1) flat out float layer;
layout(location = 2) out vec3 from_sun; // in the debugging views, the colour
layout(location = 3) out vec3 from_sky;
layout(location = 4) flat out vec3 in_scattering;
// Its places in two cascades, and how far it is past the first one's end.
layout(location = 5) out vec4 near_shadow;
layout(location = 6) out vec3 far_shadow;
layout(location = 7) flat out float near_cascade;

// A leaf shrinks away over this much of the ranks before it is left out.
const float LEAF_FADE_RANKS = 0.1;
// Leaves go over the last share of the handover, as the impostor fills out.
const float LEAVES_GO_SHARE = 0.65;

// For each unit of the trunk's sway: how far a branch's end moves for its length, and a leaf's rim for its size.
const float BRANCH_SWAY = 1.6;
const float BRANCH_SWINGS = 9.0;
const float BRANCH_WAVES = 5.0; // across a tree's height
const float LEAF_FLUTTER = 5.0;
const float MIN_LEAF_SWINGS = 22.0;
const float EXTRA_LEAF_SWINGS = 18.0;

const float BARK_SHADOW_BIAS_M = 0.12;
// The first cascade is so short that a tree would be in three.
const float NEAREST_SHADOW_M = 9.0;

void main() {
    Plant plant = plants[order[gl_InstanceIndex]];
    Tree tree = unpack_tree(plant);
    TreeVertex vertex = vertices[gl_VertexIndex];
    vec4 own = vec4(unpackHalf2x16(vertex.position_and_rank.x), unpackHalf2x16(vertex.position_and_rank.y));
    vec4 centre = vec4(unpackHalf2x16(vertex.centre_and_layer.x), unpackHalf2x16(vertex.centre_and_layer.y));
    vec4 normal = unpackSnorm4x8(vertex.normal_and_leafiness);
    float heights = heights_away(plant), kept = leaves_kept(heights), rank = own.w, leafiness = normal.w;
    uv = unpackHalf2x16(vertex.uv);
    layer = centre.w;

    // The leaves that are kept have the area of them all.
    float fade = min(LEAF_FADE_RANKS, 1.0 - kept + 1e-4);
    float size = rank < 0.0 ? 1.0 : sqrt(clamp((kept - rank) / fade, 0.0, 1.0) / (kept - 0.5 * fade));
    if (!CASTING) size *= clamp((1.0 - handover(heights)) / LEAVES_GO_SHARE, 0.0, 1.0);
    vec3 in_leaf = leafiness * (own.xyz - centre.xyz), point = own.xyz + (size - 1.0) * in_leaf;

    float lead = BRANCH_WAVES * dot(own.xyz, vec3(0.6, 0.3, 0.45)), wind = length(tree.sway);
    point += wind * BRANCH_SWAY * length(own.xz) * swing(BRANCH_SWINGS, lead) * vec3(0.5, 0.7, 0.5);
    // A flutter is finer than the shadow map, whose texels would only blink with it.
    if (!CASTING)
        point += wind * LEAF_FLUTTER * size * length(in_leaf) * normal.xyz *
                 swing(MIN_LEAF_SWINGS + EXTRA_LEAF_SWINGS * max(rank, 0.0), 9.0 * lead);
    vec3 position = placed(tree, point);
    gl_Position = CASTING ? caster_clip(position, cascade) : frame.shown_from_eye * vec4(position, 1.0);

    vec3 up = tree.axes[1], facing = normalize(tree.axes * normal.xyz), to_eye = -normalize(position);
    vec3 colour = unpackUnorm4x8(vertex.colour).rgb;
    colour *= colour;
    if (VIEW == VIEW_SHADED) {
        TreeLight light = light_on_tree(tree, position);
        float cosine = dot(facing, frame.sun_direction);
        vec3 direct = sun_on_tree(cosine, sun_through_foliage(to_eye), leafiness);
        from_sun = colour * light.sun * direct * (has(FEATURE_SHADOWS) ? 1.0 : far_sunlit_share(tree, to_eye));
        from_sky = colour * light.ambient * sky_on_tree(dot(facing, up), cosine, leafiness) *
                   openness_among_trees(tree.crowding, own.y);
        in_scattering = light.in_scattering;
    }
    if (VIEW == VIEW_SHADOW) from_sun = cloud_shade(position).xxx;
    if (VIEW == VIEW_ALBEDO) from_sun = colour * tree.tint;
    if (VIEW == VIEW_NORMALS) from_sun = normal_colour(facing, up);
    if (VIEW == VIEW_LOD) from_sun = colour * index_colour(3u + mesh_level(kept));
    if (has(FEATURE_SHADOWS)) {
        float nearest_m = max(distance(tree.root, -0.5 * tree.scale.y * up) - 0.6 * tree.scale.y, NEAREST_SHADOW_M);
        float index = cascade_for(nearest_m), distance_m = length(position);
        position += mix(BARK_SHADOW_BIAS_M * facing, LEAF_SHADOW_BIAS_M * frame.sun_direction, leafiness);
        float end_m = frame.shadows.ends_m[min(uint(index) >> 2, 1u)][uint(index) & 3u];
        near_shadow = vec4(tree_shadow_place(index, position, up).xyw, distance_m - end_m);
        far_shadow = tree_shadow_place(index + 1.0, position, up).xyw;
        near_cascade = index;
    }
}
