#version 460
// Drops the vegetation tiles that fail the Hi-Z test or that the lists have no room for, and sorts the rest.
// Workgroups start in order, so their plants are listed roughly nearest first.

#define SORT_KEYS DISTANCE_BUCKETS
#include "include/counting_sort.glsl"
#include "vegetation/cull.glsl"
#include "vegetation/scatter.glsl"

layout(local_size_x = SORT_GROUP) in;

const uint DROPPED = ~0u;

bool is_dropped(VegetationTile veg_tile) {
    if (veg_tile.nearest_m >= scatter.cut_m) return true;
    return !CASTING && vegetation.culls_occluded != 0u &&
           is_hidden(pyramid, veg_tile.low, veg_tile.high, veg_tile.radius_m);
}

void main() {
    uint thread = gl_LocalInvocationIndex;
    uint keys = uint(veg_tiles.length());
    uint in_view = min(scatter.counts.tiles_in_view, keys);
    start_counting();
    for (uint index = thread; index < in_view; index += SORT_GROUP) {
        VegetationTile veg_tile = veg_tiles[index];
        uint key = is_dropped(veg_tile) ? DROPPED : bucket_at(veg_tile.nearest_m);
        visible[keys + index] = key;
        if (key != DROPPED) count(key);
    }
    start_placing();
    for (uint index = thread; index < in_view; index += SORT_GROUP) {
        uint key = visible[keys + index];
        if (key != DROPPED) visible[place_for(key)] = index;
    }
    barrier();
    if (thread == 0u) dispatch_args[STEP_PLACE].x = scatter.counts.tiles_visible = placed_before(SORT_KEYS);
}
