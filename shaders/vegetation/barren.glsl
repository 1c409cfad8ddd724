// A cache of the vegetation tiles where nothing grows, such as those of trees on bare rock, or of grass under trees.
// An entry is a check word, and how many of a tile's first candidates came to nothing. So it changes no picture.
#ifndef BARREN
#define BARREN

#include "vegetation/scatter.glsl"

// A place in the cache, and a check word. Each is a hash of all that decides what the tile's candidates become.
uvec2 barren_hashes(VegetationTile veg_tile) {
    uvec2 hashes = uvec2(frame.surface_edits, ~frame.surface_edits);
    uint levels = veg_tile.rhombus | veg_tile.level << 4 | veg_tile.group << 9 | veg_tile.cell_tile >> SLOT_BITS << 14;
    uvec4 words = uvec4(levels, veg_tile.xy, floatBitsToUint(veg_tile.ranks.x));
    [[unroll]] for (int i = 0; i < 4; ++i) hashes =
        uvec2(mix_bits(mix_bits(hashes.x + words[i])), mix_bits(mix_bits(hashes.y ^ words[i]) + 1u));
    return uvec2(hashes.x % uint(barren.length()), hashes.y);
}

bool is_barren(VegetationTile veg_tile) {
    uvec2 hashes = barren_hashes(veg_tile), entry = barren[hashes.x];
    // The count is in the check, in case two tiles have each written half of the entry.
    return entry.x == (hashes.y ^ mix_bits(entry.y)) && entry.y >= veg_tile.candidates;
}

shared uint has_grown;

// Threads that have no candidate of their own try those that will be next, as the eye comes nearer.
uint candidates_tried(VegetationTile veg_tile) {
    bool is_listed = veg_tile.first_listed != NOT_LISTED;
    return is_listed ? veg_tile.candidates : (veg_tile.candidates + SCATTER_GROUP - 1u) & ~(SCATTER_GROUP - 1u);
}

// A workgroup calls these three, with a barrier between each and the next.
void start_trying() {
    if (gl_LocalInvocationIndex == 0u) has_grown = 0u;
}

void note_growth() { atomicOr(has_grown, 1u); }

void remember_if_barren(VegetationTile veg_tile) {
    if (gl_LocalInvocationIndex > 0u || has_grown != 0u || veg_tile.first_listed != NOT_LISTED) return;
    uvec2 hashes = barren_hashes(veg_tile);
    barren[hashes.x] = uvec2(hashes.y ^ mix_bits(candidates_tried(veg_tile)), candidates_tried(veg_tile));
}

#endif
