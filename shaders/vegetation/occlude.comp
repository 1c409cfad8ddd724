#version 460
// Drops the plots that the terrain hides, and those beyond what the lists have room for.

#include "vegetation/bindings.glsl"
#include "vegetation/cull.glsl"

layout(local_size_x = PLANT_GROUP) in;

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= min(scatter.counts.plots_in_view, uint(plots.length()))) return;
    Plot plot = plots[index];
    if (plot.nearest_m >= scatter.cut_m) return;
    if (!CASTING && weather.culls_occluded != 0u && is_hidden(pyramid, plot.low, plot.high, plot.radius_m)) return;
    unhidden[atomicAdd(groups_of_step[STEP_PLACE].x, 1u)] = index;
    atomicAdd(scatter.counts.plots_unhidden, 1u);
}
