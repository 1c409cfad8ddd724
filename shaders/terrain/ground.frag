#version 460
// Shades the ground.

#include "include/debug_colours.glsl"
#include "include/lighting.glsl"
#include "terrain/patch.glsl"

layout(constant_id = 3) const uint VIEW = VIEW_SHADED;

layout(set = 0, binding = 3) uniform texture2D tile_shapes;
layout(set = 0, binding = 4) uniform sampler tile_sampler;

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 from_pivot;
layout(location = 2) flat in uvec4 patch_words;
layout(location = 3) in vec3 mesh_and_morph;

layout(location = 0) out vec4 colour;

void main() {
    uint level = patch_words.z >> 8, shift = LATTICE_LEVELS - level + TILE_SHIFT;
    uvec2 origin = (patch_words.xy - uint((patch_words.z & SHAPE_DOWN) != 0u)) >> shift << shift;
    vec2 in_tile = (vec2(patch_words.xy - origin) + from_pivot) / float(1u << shift);
    uint cells = 1u << (TILE_SHIFT + SAMPLE_SHIFT), side = cells + 1u + 2u * TILE_APRON;
    ivec2 atlas = textureSize(sampler2D(tile_shapes, tile_sampler), 0);
    uint across = uint(atlas.x) / side;
    vec2 texel = vec2(uvec2(patch_words.w % across, patch_words.w / across) * side + TILE_APRON) + 0.5 + in_tile * float(cells);
    vec4 shape = textureLod(sampler2D(tile_shapes, tile_sampler), texel / vec2(atlas), 0.0);

    vec3 normal = normalize(shape.xyz), up = up_at(position);
    float steepness = 1.0 - dot(normal, up);
    vec3 albedo = mix(vec3(0.085, 0.135, 0.035), vec3(0.19, 0.175, 0.16), smoothstep(0.1, 0.25, steepness + shape.w * 4e-5));
    albedo = mix(albedo, vec3(0.85), smoothstep(2800.0, 3200.0, shape.w - 3000.0 * steepness));
    albedo = mix(vec3(0.01, 0.035, 0.09), albedo, smoothstep(-4.0, 0.0, shape.w));

    vec3 shown = light(albedo, normal, 0.9, 1.0, position);
    if (VIEW == VIEW_ALBEDO) shown = albedo;
    if (VIEW == VIEW_NORMALS) shown = normal_colour(normal, up);
    if (VIEW == VIEW_LOD) shown = relief(normal) * mix(index_colour(level - 1u), index_colour(level), mesh_and_morph.z);
    if (VIEW == VIEW_WIREFRAME) shown = wireframe(mesh_and_morph.xy, float(1u << MESH_SHIFT), relief(normal));
    colour = vec4(shown, 1.0);
}
