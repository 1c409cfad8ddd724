// A patch, unpacked, and the densities that the terrain's pipelines are specialised for.
#ifndef PATCH
#define PATCH

#include "include/lattice.glsl"
#include "terrain/terrain.types.glsl"

layout(constant_id = 0) const uint MESH_SHIFT = 3u;   // log2 of the segments along a patch's edge
layout(constant_id = 1) const uint SAMPLE_SHIFT = 4u; // log2 of the height samples along it
layout(constant_id = 2) const uint FINEST_PATCH_LEVEL = 22u;

const uint SHAPE_DOWN = 16u;
const uint SHAPE_SECOND_FACE = 32u;
const uint SHAPE_NEXT_LEVEL = 256u;
const int TILE_SQUARES = 1 << TILE_SHIFT;

struct Patch {
    ivec2 pivot;
    ivec2 square; // the lowest corner of the square that it is half of
    int sign;     // +1 up, -1 down
    uint rhombus;
    uint level;
    uint tile;
    Face face;
};

Patch unpack_patch(PatchItem item) {
    int down = int((item.shape & SHAPE_DOWN) != 0u);
    uint rhombus = item.shape & 15u;
    return Patch(ivec2(item.pivot), ivec2(item.pivot) - down, 1 - 2 * down, rhombus, item.shape >> 8,
                 item.tiles & 0xFFFFu, face_of(rhombus, (item.shape & SHAPE_SECOND_FACE) != 0u));
}

// Among the patches of its tile.
uint place_in_tile(Patch here) {
    ivec2 square = here.square & (TILE_SQUARES - 1);
    return uint(2 * (TILE_SQUARES * square.y + square.x) + int(here.sign < 0));
}

#endif
