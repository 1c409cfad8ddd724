#version 460
// A vertex of a patch as the sun sees it. Only every other vertex is drawn.

#include "shadows/cascades.glsl"
#include "terrain/ground.set.glsl"
#include "terrain/vertex.glsl"

layout(push_constant) uniform Push { uint cascade; };

invariant gl_Position;

void main() {
    PatchItem item = casters[gl_InstanceIndex];
    Patch here = unpack_patch(item);
    gl_Position = caster_clip(position_of(mesh_vertex(item, here, vertex_with_index(gl_VertexIndex)), here), cascade);
}
