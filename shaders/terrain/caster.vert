#version 460
// A vertex of a patch as the sun sees it. Only every other vertex is drawn.

#include "shadows/cascades.glsl"
#include "terrain/ground.set.glsl"
#include "terrain/vertex.glsl"

layout(push_constant) uniform Push { uint cascade; };

// Without its odd vertices, a starved patch stands further above itself than any bias allows for. Sunk by this much, it
// does not cover itself in acne.
const float STARVED_SINK_SEGMENTS = 0.5;

invariant gl_Position;

void main() {
    PatchItem item = casters[gl_InstanceIndex];
    Patch here = unpack_patch(item);
    MeshVertex vertex = mesh_vertex(item, here, vertex_with_index(gl_VertexIndex));
    float segment_m = EDGE_RADII * frame.anchor.radius_m / float(1u << (here.level + MESH_SHIFT));
    if ((item.users & CASTER_STARVED) != 0u) vertex.height_m -= STARVED_SINK_SEGMENTS * segment_m;
    gl_Position = caster_clip(position_of(vertex, here), cascade);
}
