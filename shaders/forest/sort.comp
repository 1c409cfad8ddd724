#version 460
// Sorts the trees that are meshes by level and model, and gives each of those its draw. Finer levels are nearer.

#include "forest/sort.set.glsl"
// After the bindings, which declare `vegetation`.
#include "forest/tree.glsl"
#define SORT_KEYS SORT_GROUP
#include "include/counting_sort.glsl"

layout(local_size_x = SORT_GROUP) in;

uint bin_of(Plant plant) {
    // With a little to spare, as the vertex shader works the share out again.
    return mesh_level(1.001 * leaves_kept(heights_away(plant))) * MAX_TREE_MODELS + model_of(plant);
}

shared uint filled_bins;

void main() {
    uint thread = gl_LocalInvocationIndex, first = scatter.starts[LIST_TREE_MESHES];
    uint end = first + scatter.lengths[LIST_TREE_MESHES];
    if (thread == 0u) filled_bins = 0u;
    start_counting();
    for (uint index = first + thread; index < end; index += SORT_GROUP) count(bin_of(plants[index]));
    start_placing();
    for (uint index = first + thread; index < end; index += SORT_GROUP) order[place_for(bin_of(plants[index]))] = index;
    barrier();
    if (thread < MESH_BINS) {
        uint instances = placed_before(thread + 1u) - placed_before(thread);
        draws.commands[thread].first_instance = placed_before(thread);
        draws.commands[thread].instances = instances;
        if (instances > 0u) atomicMax(filled_bins, thread + 1u);
    }
    barrier();
    if (thread == 0u) draws.count = filled_bins;
}
