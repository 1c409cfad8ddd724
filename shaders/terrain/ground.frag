#version 460
// Fills the G-buffer. A patch whose shading is not deferred is shaded here, and leaves the page that it wanted.

#include "terrain/shade.glsl"

layout(location = 0) in vec4 position_and_height;
layout(location = 1) in vec2 from_pivot;
layout(location = 2) flat in uvec3 patch_words;
layout(location = 3) in vec3 mesh_and_morph;

layout(location = 0) out vec4 colour;
layout(location = 1) out uint word;

vec3 mesh_colour(vec3 normal) {
    uint level = patch_words.z >> SHAPE_LEVEL_SHIFT;
    vec3 lines = vec3(mesh_and_morph.xy, float(1u << MESH_SHIFT) - mesh_and_morph.x - mesh_and_morph.y);
    return VIEW == VIEW_LOD ? relief(normal) * mix(index_colour(level - 1u), index_colour(level), mesh_and_morph.z)
                            : wireframe(lines, max(fwidth(lines), 1e-6), relief(normal));
}

void main() {
    uint rhombus = patch_words.z & SHAPE_RHOMBUS_MASK;
    colour = vec4(0.0);
    if (has(FEATURE_DEFERRED)) {
        uint face = 2u * rhombus + uint((patch_words.z & SHAPE_SECOND_FACE) != 0u);
        word = pack_plane(face, vec2(dFdx(gl_FragCoord.w), dFdy(gl_FragCoord.w)) / gl_FragCoord.w);
        return;
    }
    vec3 position = position_and_height.xyz;
    GroundPoint point =
        ground_point(position, dFdx(position), dFdy(position), coord_at(rhombus, ivec2(patch_words.xy), from_pivot),
                     mat2(dFdx(from_pivot), dFdy(from_pivot)));
    word = SOURCE == SOURCE_NONE ? 0u : page_request(point.coord, wanted_level(point.footprint));
    if (VIEW == VIEW_LOD || VIEW == VIEW_WIREFRAME) colour = vec4(mesh_colour(point.normal), 1.0);
    else if (SOURCE != SOURCE_FEEDBACK_ONLY) colour = ground_colour(point, position_and_height.w);
}
