// A patch, unpacked, and the densities that the terrain's pipelines are specialised for.
#ifndef PATCH
#define PATCH

#include "include/lattice.glsl"
#include "terrain/terrain.types.glsl"

layout(constant_id = 0) const uint MESH_SHIFT = 3u;   // log2 of the segments along a patch's edge
layout(constant_id = 1) const uint SAMPLE_SHIFT = 4u; // log2 of the height samples along it
layout(constant_id = 2) const uint FINEST_PATCH_LEVEL = 22u;

// The fields of PatchItem.shape.
const uint SHAPE_RHOMBUS_MASK = 15u;
const uint SHAPE_DOWN = 16u;
const uint SHAPE_SECOND_FACE = 32u;
const int SHAPE_LEVEL_SHIFT = 8;
const uint SHAPE_NEXT_LEVEL = 1u << SHAPE_LEVEL_SHIFT;

// A tile's slot shares a word with its parent's slot, or with its level.
const int SLOT_BITS = 16;
const uint SLOT_MASK = (1u << SLOT_BITS) - 1u;

const int TILE_SQUARES = 1 << TILE_SHIFT;
// A tile's request word has a bit for each group of its nodes, in rows of so many: see `request_bit`.
const int REQUEST_GROUPS_ACROSS = 5;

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
    uint rhombus = item.shape & SHAPE_RHOMBUS_MASK;
    return Patch(ivec2(item.pivot), ivec2(item.pivot) - down, 1 - 2 * down, rhombus, item.shape >> SHAPE_LEVEL_SHIFT,
                 item.tiles & SLOT_MASK, face_of(rhombus, (item.shape & SHAPE_SECOND_FACE) != 0u));
}

// Among the patches of a tile, that of a square's up patch. Its down patch is the next.
int up_patch_place(ivec2 in_tile) { return 2 * (TILE_SQUARES * in_tile.y + in_tile.x); }

// Among the patches of its tile.
uint place_in_tile(Patch here) {
    ivec2 square = here.square & (TILE_SQUARES - 1);
    return uint(up_patch_place(square) + int(here.sign < 0));
}

#endif
