#version 460
// Drops the plots that the terrain hides, and those beyond what the lists have room for, and sorts the rest. Groups
// start in order, so their plants are listed roughly nearest first.

#define SORT_KEYS SHELLS
#include "include/near_first.glsl"
#include "vegetation/bindings.glsl"
#include "vegetation/cull.glsl"

layout(local_size_x = SORT_GROUP) in;

const uint DROPPED = ~0u;

bool is_dropped(Plot plot) {
    if (plot.nearest_m >= scatter.cut_m) return true;
    return !CASTING && weather.culls_occluded != 0u && is_hidden(pyramid, plot.low, plot.high, plot.radius_m);
}

void main() {
    uint thread = gl_LocalInvocationIndex, keys = uint(plots.length()), in_view = min(scatter.counts.plots_in_view, keys);
    start_counting();
    for (uint index = thread; index < in_view; index += SORT_GROUP) {
        Plot plot = plots[index];
        uint key = is_dropped(plot) ? DROPPED : shell_at(plot.nearest_m);
        unhidden[keys + index] = key;
        if (key != DROPPED) count(key);
    }
    start_placing();
    for (uint index = thread; index < in_view; index += SORT_GROUP) {
        uint key = unhidden[keys + index];
        if (key != DROPPED) unhidden[place_for(key)] = index;
    }
    barrier();
    if (thread == 0u) groups_of_step[STEP_PLACE].x = scatter.counts.plots_unhidden = placed_before(SORT_KEYS);
}
