#version 460
// A vertex of the shared triangle mesh, placed on one patch.

#include "atmosphere/aerial.glsl"
#include "terrain/ground.set.glsl"
#include "terrain/vertex.glsl"

// Neighbouring patches may be drawn by different pipelines.
invariant gl_Position;
layout(location = 0) out vec4 position_and_height;
layout(location = 1) out vec2 from_pivot;        // in finest lattice steps
layout(location = 2) flat out uvec4 patch_words; // the pivot in finest steps, the shape, and its own tile
layout(location = 3) out vec3 mesh_and_morph;    // for the debugging views
// The sun's and the sky's irradiance, both times the transmittance to the eye, and the in-scattering.
layout(location = 4) out mat3 seen_light;
layout(location = 7) flat out vec3 max_light; // for each of the three

// Room above the provoking vertex's light, for that of the other two.
const float MAX_LIGHT_HEADROOM = 1.2;

void main() {
    PatchItem item = drawn[gl_InstanceIndex];
    Patch here = unpack_patch(item);
    ivec2 uw = vertex_with_index(gl_VertexIndex);
    MeshVertex vertex = mesh_vertex(item, here, uw);

    vec3 p = position_of(vertex, here);
    gl_Position = frame.shown_from_eye * vec4(p, 1.0);

    position_and_height = vec4(p, vertex.height_m);
    from_pivot = vec2(vertex.start - (here.pivot << MESH_SHIFT)) + vertex.slid * vec2(vertex.end - vertex.start);
    from_pivot *= float(1u << (LATTICE_LEVELS - here.level - MESH_SHIFT));
    patch_words = uvec4(item.pivot << (LATTICE_LEVELS - here.level), item.shape, here.tile);
    mesh_and_morph = vec3(uw, vertex.morph);

    if (has(FEATURE_VERTEX_LIGHT)) {
        Light light = light_at(up_at(p), vertex.height_m);
        Aerial air = air_before(normalize(p), length(p));
        seen_light = mat3(light.sun * air.transmittance, light.sky * air.transmittance, air.in_scattering);
        mat3 channels = transpose(seen_light);
        max_light = MAX_LIGHT_HEADROOM * max(channels[0], max(channels[1], channels[2]));
    }
}
