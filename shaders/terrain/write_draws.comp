#version 460
// One instanced draw for each level that has patches. The finest go first: they are nearest, and hide most.

#include "terrain/select_bindings.glsl"

layout(local_size_x = 1) in;

void main() {
    uint end = 0u, count = 0u;
    for (uint level = 0u; level <= FINEST_PATCH_LEVEL; ++level) end += state.drawn_by_level[level];
    uint awkward = min(state.awkward, uint(drawn.length()));
    draws.awkward = DrawCommand(3u << (2u * MESH_SHIFT), awkward, 0u, 0, uint(drawn.length()) - awkward);
    draws.patches = end + awkward;
    for (int level = int(FINEST_PATCH_LEVEL); level >= 0; --level) {
        uint patches = state.drawn_by_level[level];
        end -= patches;
        if (patches > 0u) draws.commands[count++] = DrawCommand(3u << (2u * MESH_SHIFT), patches, 0u, 0, end);
    }
    draws.count = count;
    for (uint cascade = 0u; cascade < CASCADES; ++cascade) {
        uint patches = min(state.casters[cascade], casters_a_cascade()), indices = 3u << (2u * MESH_SHIFT);
        draws.casters[cascade] = DrawCommand(indices / 4u, patches, indices, 0, cascade * casters_a_cascade());
    }
    // For devices that cannot read the count.
    for (uint i = count; i <= FINEST_PATCH_LEVEL; ++i) draws.commands[i] = DrawCommand(0u, 0u, 0u, 0, 0u);
}
