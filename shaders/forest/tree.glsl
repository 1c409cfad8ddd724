// A tree, unpacked from its place in a list. Whoever includes this declares `vegetation`.
#ifndef TREE
#define TREE

#include "forest/forest.types.glsl"
#include "include/directions.glsl"
#include "include/frame.glsl"

struct Tree {
    vec3 root;
    mat3 axes;  // of its model, on the planet's
    vec3 scale; // metres for each unit along those
    vec3 sway;  // how far its top has moved, as a share of its height
    uint model;
    vec3 tint;
    float crowding; // 1 in a forest, and 0 by itself
    vec3 ground_normal;
};

// Its distance in its own heights, which its level of detail goes by.
float heights_away(Plant plant) {
    return length(plant.root) / (max(unpackHalf2x16(plant.size).x, 1e-3) * vegetation.magnification);
}

uint model_of(Plant plant) { return uint(unpackHalf2x16(plant.bend.y).y); }

// The share of its leaves that a mesh keeps.
// A caster always keeps the least, so that its dapples stay as they are.
float leaves_kept(float heights) {
    return clamp(ALL_LEAVES_HEIGHTS / heights, MIN_LEAVES_KEPT, vegetation.casts != 0u ? MIN_LEAVES_KEPT : 1.0);
}

// The coarsest level of the mesh that has that share.
uint mesh_level(float kept) { return uint(kept < LEVEL_1_LEAVES) + uint(kept < LEVEL_2_LEAVES); }

// From 0 to 1 as the impostor takes the mesh's place.
float handover(float heights) {
    return clamp((heights - IMPOSTOR_START_HEIGHTS) / (MESH_END_HEIGHTS - IMPOSTOR_START_HEIGHTS), 0.0, 1.0);
}

Tree unpack_tree(Plant plant) {
    vec4 ways = unpackSnorm4x8(plant.ways), colour = unpackUnorm4x8(plant.colour);
    vec3 up = up_at(plant.root), back = normalize(cross(unpack_direction(ways.xy), up));
    return Tree(plant.root, mat3(cross(up, back), up, back), unpackHalf2x16(plant.size).yxy,
                vec3(unpackHalf2x16(plant.bend.x), unpackHalf2x16(plant.bend.y).x), model_of(plant),
                MAX_TREE_TINT * colour.rgb * colour.rgb, colour.a, unpack_direction(ways.zw));
}

// Where a point of its model is, relative to the eye. The trunk bends as a parabola.
vec3 placed(Tree tree, vec3 point) {
    return tree.root + tree.axes * (tree.scale * point) + tree.sway * (tree.scale.y * point.y * max(point.y, 0.0));
}

#endif
