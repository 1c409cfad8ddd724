#version 460
// Drops the vegetation tiles that fail the Hi-Z test or that the lists have no room for, and sorts the rest.
// Workgroups start in order, so their plants are listed roughly nearest first.

#define SORT_KEYS DISTANCE_BUCKETS
#include "include/counting_sort.glsl"
#include "vegetation/barren.glsl"
#include "vegetation/cull.glsl"
#include "vegetation/scatter.glsl"

layout(local_size_x = SORT_GROUP) in;

const uint DROPPED = ~0u;
// Further than any plant. They are listed last, and left out of the dispatch.
const uint KEY_BARREN = SORT_KEYS - 1u;

// A tile is far wider than it is high, so it takes a finer mip to see that it is all below a crest.
const int FINER_MIPS = 2;

// Its plants are all in an upright cylinder, which is much flatter than its capsule.
bool is_hidden(VegetationTile veg_tile) {
    vec3 up = up_at(veg_tile.low), reach = up * vegetation.groups[veg_tile.group].reach_m;
    mat4 rows = transpose(frame.clip_from_eye);
    vec3 rise = up * mat3(normalize(rows[0].xyz), normalize(rows[1].xyz), rows[3].xyz);
    return is_hidden(pyramid, veg_tile.low - reach, veg_tile.high + reach,
                     veg_tile.radius_m * sqrt(max(1.0 - rise * rise, 0.0)), FINER_MIPS);
}

bool is_dropped(VegetationTile veg_tile) {
    return veg_tile.nearest_m >= scatter.cut_m || (!CASTING && vegetation.culls_occluded != 0u && is_hidden(veg_tile));
}

void main() {
    uint thread = gl_LocalInvocationIndex;
    uint keys = uint(veg_tiles.length());
    uint in_view = min(scatter.counts.tiles_in_view, keys);
    start_counting();
    for (uint index = thread; index < in_view; index += SORT_GROUP) {
        VegetationTile veg_tile = veg_tiles[index];
        uint key = is_dropped(veg_tile) ? DROPPED : is_barren(veg_tile) ? KEY_BARREN : bucket_at(veg_tile.nearest_m);
        visible[keys + index] = key;
        if (key != DROPPED) count(key);
    }
    start_placing();
    for (uint index = thread; index < in_view; index += SORT_GROUP) {
        uint key = visible[keys + index];
        if (key != DROPPED) visible[place_for(key)] = index;
    }
    barrier();
    if (thread > 0u) return;
    dispatch_args[STEP_PLACE].x = placed_before(KEY_BARREN);
    scatter.counts.tiles_visible = placed_before(SORT_KEYS);
    scatter.counts.tiles_barren = placed_before(SORT_KEYS) - placed_before(KEY_BARREN);
}
