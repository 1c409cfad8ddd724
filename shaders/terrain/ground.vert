#version 460
// A vertex of the shared triangle mesh, placed on one patch.

#include "terrain/ground.set.glsl"
#include "terrain/vertex.glsl"

// Neighbouring patches may be drawn by different pipelines.
invariant gl_Position;
layout(location = 0) out vec4 position_and_height;
layout(location = 1) out vec2 from_pivot;        // in finest lattice steps
layout(location = 2) flat out uvec3 patch_words; // the pivot in finest steps, and the shape
layout(location = 3) out vec3 mesh_and_morph;    // for the debugging views

void main() {
    PatchItem item = drawn[gl_InstanceIndex];
    Patch here = unpack_patch(item);
    ivec2 uw = vertex_with_index(gl_VertexIndex);
    MeshVertex vertex = mesh_vertex(item, here, uw);

    vec3 p = position_of(vertex, here);
    gl_Position = frame.shown_from_eye * vec4(p, 1.0);

    patch_words = uvec3(item.pivot << (LATTICE_LEVELS - here.level), item.shape);
    if (has(FEATURE_DEFERRED)) return;
    position_and_height = vec4(p, vertex.height_m);
    from_pivot = vec2(vertex.start - (here.pivot << MESH_SHIFT)) + vertex.slid * vec2(vertex.end - vertex.start);
    from_pivot *= float(1u << (LATTICE_LEVELS - here.level - MESH_SHIFT));
    mesh_and_morph = vec3(uw, vertex.morph);
}
