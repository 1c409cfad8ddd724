#version 460
// Blends the materials of one texel of a page, border included.

#include "surface/bake_bindings.glsl"
#include "surface/blend.glsl"

void main() {
    BakeJob job = jobs[gl_WorkGroupID.z];
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    uint shift = LATTICE_LEVELS - job.level;
    float texel_steps = float(1u << shift) / float(PAGE_TEXELS);
    Spot spot = spot_at(job.rhombus, job.xy << shift, (vec2(texel) + 0.5 - float(PAGE_BORDER)) * texel_steps);

    ivec2 quarter = texel / int(PAGE_SIDE / 2u);
    uint tile_level = tile_level_for(job.level);
    Tile tile = Tile(job.tiles[2 * quarter.y + quarter.x], tile_level, (2 * job.xy + quarter) >> (job.level + 1u - tile_level));
    vec3 label;
    Surface surface = surface_at(spot, site_at(tile, spot), tile, mat2(texel_steps), uvec2(job.first_mark, job.marks), label);

    // Eight bits would draw contours on gentle slopes under a low sun.
    vec3 dither = (unpackUnorm4x8(mix_bits(mix_bits(uint(texel.y << 8 | texel.x)))).xyz - 0.5) / 255.0;
    imageStore(colours, ivec3(texel, job.slot), vec4(sqrt(surface.albedo), surface.roughness));
    imageStore(shapes, ivec3(texel, job.slot), vec4(0.5 + 0.5 * surface.normal + dither, surface.occlusion));
}
