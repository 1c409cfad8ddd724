#version 460
// Finds the vegetation tiles that are in range and in view, requests their height tiles, and counts what room their
// plants may need.

#include "vegetation/cull.glsl"
#include "vegetation/scatter.glsl"

layout(local_size_x = SCATTER_GROUP) in;

// As `up_patch_place`, for a square that is counted across the whole rhombus.
uint first_patch(ivec2 square) {
    return uint(2 * (TILE_SQUARES * (square.y & (TILE_SQUARES - 1)) + (square.x & (TILE_SQUARES - 1))));
}

// The height tile whose patches are the size of `veg_tile`, or the first above it at which the ground there is drawn.
Tile tile_over(VegetationTile veg_tile) {
    Tile tile = Tile(veg_tile.rhombus, 0u, ivec2(0));
    while (tile.level + TILE_SHIFT < veg_tile.level) {
        uint first = tile.slot * TILE_PATCHES + first_patch(veg_tile.xy >> (veg_tile.level - tile.level - TILE_SHIFT));
        ivec2 next = veg_tile.xy >> (veg_tile.level - tile.level - 1u);
        uint child = tile_records[tile.slot].children[2 * (next.y & 1) + (next.x & 1)];
        if (child == NO_TILE || leaves[first].w == frame.stamp || leaves[first + 1u].w == frame.stamp) break;
        tile = Tile(child, tile.level + 1u, next);
    }
    return tile;
}

const float TILE_RADIUS_MARGIN = 1.02;

// Fills in a vegetation tile's bounds, and returns its area.
float measure(inout VegetationTile veg_tile, Tile tile, float reach_m) {
    uint first = first_patch(veg_tile.xy >> (veg_tile.level - tile.level - TILE_SHIFT));
    vec2 up = tile_records[tile.slot].heights[first], down = tile_records[tile.slot].heights[first + 1u];
    vec2 span_m = vec2(min(up.x, down.x), max(up.y, down.y));
    vec3 turns[4];
    for (int i = 0; i < 4; ++i) {
        LatticeCoord corner = LatticeCoord(
            veg_tile.rhombus, (veg_tile.xy + ivec2(i & 1, i >> 1)) << (LATTICE_LEVELS - veg_tile.level), vec2(0.0));
        turns[i] = turn_from_anchor(point_on(face_under(corner), corner.xy));
    }
    vec3 middle = 0.5 * (turns[1] + turns[2]);
    float wide_m =
        TILE_RADIUS_MARGIN * frame.anchor.radius_m * max(distance(turns[0], middle), distance(turns[3], middle));
    veg_tile.low = position_at(middle, span_m.x);
    veg_tile.high = position_at(middle, span_m.y + wide_m * wide_m / frame.anchor.radius_m);
    veg_tile.radius_m = wide_m + reach_m;
    vec3 shaft = veg_tile.high - veg_tile.low;
    vec3 nearest = veg_tile.low + shaft * clamp(-dot(veg_tile.low, shaft) / max(dot(shaft, shaft), 1e-9), 0.0, 1.0);
    veg_tile.nearest_m = max(length(nearest) - wide_m, 0.0);
    return 0.5 *
           length(cross(frame.anchor.radius_m * (turns[3] - turns[0]), frame.anchor.radius_m * (turns[2] - turns[1])));
}

// Walks on to the level that plants are decided from, and flags the last step so that it comes, or stays.
bool find_cell_tile(inout VegetationTile veg_tile, Tile tile, TileRect rect) {
    uint level = rect.cell_tile_level;
    LatticeCoord corner = LatticeCoord(veg_tile.rhombus, veg_tile.xy << (LATTICE_LEVELS - veg_tile.level), vec2(0.0));
    tile = tile_towards(tile, corner, level);
    veg_tile.cell_tile = tile.slot | tile.level << SLOT_BITS;
    Tile requester = tile_above(tile, max(level, 1u) - 1u);
    ivec2 quarter = corner.xy >> (LATTICE_LEVELS - 1u - requester.level) & 1;
    if (level > 0u)
        atomicOr(tile_requests[requester.slot],
                 1u << (REQUEST_GROUPS_ACROSS * (2 * quarter.y + 1) + 2 * quarter.x + 1));
    return tile.level >= rect.least_cell_tile_level;
}

void count_needs(VegetationTile veg_tile, KindGroup group) {
    float furthest_m = max(length(veg_tile.low), length(veg_tile.high)) + veg_tile.radius_m;
    for (uint lists = group.lists; lists != 0u; lists &= lists - 1u) {
        uint list = findLSB(lists);
        vec2 band_m = list == LIST_BLADES ? vec2(0.0, group.changes_m.x)
                      : list == LIST_CLUMPS || list == LIST_FAR_BLADES
                          ? vec2(group.earliest_changes_m.x, group.changes_m.y)
                      : list == LIST_BILLBOARDS ? vec2(group.earliest_changes_m.y, NO_LIMIT_M)
                                                : vec2(0.0, NO_LIMIT_M);
        if (furthest_m * CHANGE_SPREAD >= band_m.x && veg_tile.nearest_m <= band_m.y * CHANGE_SPREAD) {
            atomicAdd(scatter.needs[ring_at(veg_tile.nearest_m) * LISTS + list], veg_tile.candidates);
        }
    }
}

// So that no sum of needs overflows. No pool has room for more than a few such tiles.
const float MAX_CANDIDATES = 262144.0;

void main() {
    uint thread = gl_GlobalInvocationID.x, index = 0u;
    if (thread >= vegetation.threads) return;
    for (uint step = MAX_TILE_RECTS / 2u; step > 0u; step /= 2u) {
        if (index + step < vegetation.rects && rects[index + step].first_thread <= thread) index += step;
    }
    TileRect rect = rects[index];
    KindGroup group = vegetation.groups[rect.group];
    thread -= rect.first_thread;

    VegetationTile veg_tile;
    veg_tile.xy = rect.origin + ivec2(thread % max(rect.across, 1u), thread / max(rect.across, 1u));
    veg_tile.rhombus = rect.rhombus;
    veg_tile.first_listed = NOT_LISTED;
    if (rect.across == 0u) {
        ListedTile listed = listed_tiles[uint(rect.origin.x) + thread];
        veg_tile.xy = listed.xy;
        veg_tile.rhombus = listed.rhombus;
        veg_tile.first_listed = listed.first;
        veg_tile.candidates = listed.count;
    }
    veg_tile.level = rect.level;
    veg_tile.group = rect.group;
    Tile tile = tile_over(veg_tile);
    veg_tile.tile = tile.slot | tile.level << SLOT_BITS;
    float area = measure(veg_tile, tile, group.reach_m);

    if (rect.across > 0u) {
        // Candidates are in order of rank, so those that are too far away to be kept are never looked at.
        uint place_bits =
            mix_bits(mix_bits(uint(veg_tile.xy.x) + veg_tile.rhombus * 0x10000000u) + uint(veg_tile.xy.y));
        uint bits = mix_bits(place_bits + bake_params.seed + veg_tile.level + 32u * veg_tile.group);
        veg_tile.bits = bits;
        float per_rank = area * group.density, kept = share_kept(group, veg_tile.nearest_m);
        veg_tile.ranks = vec2(rect.ranks.x + float(bits >> 8) / RANDOM_STEPS / per_rank, 1.0 / per_rank);
        veg_tile.candidates =
            uint(clamp(ceil((min(kept, rect.ranks.y) - veg_tile.ranks.x) * per_rank), 0.0, MAX_CANDIDATES));
    }
    if (veg_tile.candidates == 0u || veg_tile.nearest_m > range_of(group)) return;
    if (veg_tile.nearest_m > group.end_m) return;
    atomicAdd(scatter.counts.tiles_considered, 1u);
    if (CASTING ? is_shadow_out_of_view(veg_tile.low, veg_tile.high, veg_tile.radius_m, group.reach_m)
                : is_out_of_view(veg_tile.low, veg_tile.high, veg_tile.radius_m))
        return;
    if (!find_cell_tile(veg_tile, tile, rect)) return;

    uint place = atomicAdd(scatter.counts.tiles_in_view, 1u);
    if (place >= uint(veg_tiles.length())) return;
    veg_tiles[place] = veg_tile;
    count_needs(veg_tile, group);
}
