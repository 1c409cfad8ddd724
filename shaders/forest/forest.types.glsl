// Trees' meshes and impostors. docs/forests.md explains how they fit together.
#ifndef FOREST_TYPES
#define FOREST_TYPES

#include "vegetation/vegetation.types.glsl"

const uint MAX_TREE_MODELS = 40u;
const uint MESH_LEVELS = 3u;
const uint MESH_BINS = MESH_LEVELS * MAX_TREE_MODELS;

// The trees' append lists. The casters have the same three, by distance alone.
const uint LIST_TREE_MESHES = 0u;
const uint LIST_IMPOSTORS = 1u;
const uint LIST_FAR_IMPOSTORS = 2u;
const uint TREE_LISTS = 3u;

// A tree's form goes by its distance in its own heights, which at 720p is 623 over its height in pixels.
// All of its leaves are kept out to here, and then a share that falls with distance.
const float ALL_LEAVES_HEIGHTS = 1.25;
const float MIN_LEAVES_KEPT = 0.33;
// The share of them that each level of the mesh has.
const float LEVEL_1_LEAVES = 0.6;
const float LEVEL_2_LEAVES = 0.4;
// Between these the impostor comes, and the mesh goes.
const float IMPOSTOR_START_HEIGHTS = 4.0;
const float MESH_END_HEIGHTS = 5.0;
// Beyond this an impostor is one view on one triangle.
const float FAR_IMPOSTOR_HEIGHTS = 26.0;

// A stunted or young tree keeps more of its width than of its height.
const float STUNTED_WIDTH_EXPONENT = 0.75;
// A tree's tint may brighten it this much.
const float MAX_TREE_TINT = 2.0;
// The wind moves a wholly supple tree's top by at most this share of its height.
const float MAX_SWAY = 0.09;

// An impostor's views: rows of so many all round, from level up, and then one from straight above.
const uint IMPOSTOR_COLUMNS = 8u;
const uint IMPOSTOR_ROWS = 3u;
const uint IMPOSTOR_VIEWS = 25u;
// Its atlas is so many views across, each of so many texels.
const uint IMPOSTOR_ACROSS = 5u;
const uint IMPOSTOR_SIDE = 96u;
const uint IMPOSTOR_MIPS = 6u;

// For a tree of height 1. All but the normal and the colour are half floats.
struct TreeVertex {
    uvec2 position_and_rank; // the rank is negative for what is never thinned out
    uvec2 centre_and_layer;  // the centre of its leaf
    uint uv;
    uint normal_and_leafiness;
    uint colour; // the root of its tint times its openness
};

// Round one view, which runs from -1 to 1 with y up.
struct ImpostorOutline {
    float reaches[8]; // of the sides of an octagon, anticlockwise from the right
    vec2 triangle[3];
};

struct ImpostorShape {
    vec3 centre; // of the ellipsoid that holds a tree of height 1
    vec3 radii;
    vec3 leaf_albedo; // by which leaves are told from wood. A tree with none has pure green
    ImpostorOutline outlines[IMPOSTOR_VIEWS];
};

// A command for each model at each level, the finest level first.
struct TreeDraws {
    uint count;
    DrawCommand commands[MESH_BINS];
};

#endif
