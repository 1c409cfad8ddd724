#version 460
// A vertex of a patch as the sun sees it. Only every other vertex is drawn.

#include "shadow/cascades.glsl"
#include "terrain/patch.glsl"

layout(push_constant) uniform Push { uint cascade; };
layout(set = 0, binding = 2, std430) readonly buffer Heights { float heights[]; };
layout(set = 0, binding = 3, std430) readonly buffer Casters { PatchItem casters[]; };

#include "terrain/vertex.glsl"

void main() {
    PatchItem item = casters[gl_InstanceIndex];
    Patch here = unpack_patch(item);
    gl_Position = caster_clip(position_of(mesh_vertex(item, here, vertex_with_index(gl_VertexIndex)), here), cascade);
}
