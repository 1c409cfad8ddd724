#version 460
// Blends the materials of one texel of a page, border included.

#define SHOWS_CANOPY !has(FEATURE_CELLS)
#include "virtual_texture/bake.set.glsl"
#include "virtual_texture/blend.glsl"
#include "virtual_texture/page_texels.glsl"
#include "virtual_texture/slots.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(push_constant) uniform Push { uint first_job; };

// Texels are at most half a cell apart where cells show, so a workgroup's cells are no more than its threads, and each
// thread decides one.
shared uint cell_bytes[8][8];
ivec2 first_cell;

uint byte_of(Face face, Centre cell) {
    ivec2 place = ((cell.coord.xy >> (LATTICE_LEVELS - bake_params.cell_level)) - first_cell) & 7;
    return cell_bytes[place.y][place.x];
}

LatticeCoord coord_of(BakeJob job, uvec2 texel) {
    uint shift = LATTICE_LEVELS - job.level;
    return coord_at(job.rhombus, job.xy << shift,
                    (vec2(texel) + 0.5 - float(PAGE_BORDER)) * float(1u << shift) / float(PAGE_TEXELS));
}

void decide_cells(BakeJob job, Tile tile) {
    uint shift = LATTICE_LEVELS - bake_params.cell_level;
    first_cell = coord_of(job, gl_WorkGroupID.xy * gl_WorkGroupSize.xy).xy >> shift;
    LatticeCoord centre = LatticeCoord(job.rhombus, (first_cell + ivec2(gl_LocalInvocationID.xy)) << shift, vec2(0.0));
    Face face = face_under(centre);
    tile = tile_above(tile, tile_level_with_samples(bake_params.cell_level));
    cell_bytes[gl_LocalInvocationID.y][gl_LocalInvocationID.x] =
        cell_byte(face, centre_at(centre, bake_params.cell_level, face, tile));
    barrier();
}

// The workgroup's texels, which are four blocks: their colours, and then their shapes.
shared uint group_texels[2 * 64];

vec4 block_texel(uint block, uint index) { return unpackUnorm4x8(group_texels[16u * block + index]); }

#include "compression/blocks.glsl"

void store_compressed(uint job, PageTexel texel) {
    // The local IDs would take two more registers all through the blend.
    uvec2 xy = gl_GlobalInvocationID.xy & 7u;
    uint thread = 8u * xy.y + xy.x, place = 16u * (2u * (xy.y >> 2) + (xy.x >> 2)) + 4u * (xy.y & 3u) + (xy.x & 3u);
    group_texels[place] = packUnorm4x8(texel.colour);
    group_texels[64u + place] = packUnorm4x8(texel.shape);
    barrier();
    // A thread for each block of each image.
    uint block = thread & 3u, image = thread >> 2;
    uvec2 in_page = 2u * gl_WorkGroupID.xy + uvec2(block & 1u, block >> 1);
    uint index = (3u * job + image) * PAGE_BLOCKS + in_page.y * (PAGE_SIDE / 4u) + in_page.x;
    if (image == 0u) blocks[index] = bc7_block(block);
    else if (image < 3u) blocks[index] = bc5_block(4u + block, image == 2u);
}

void main() {
    BakeJob job = jobs[first_job + gl_WorkGroupID.z];
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    ivec2 quarter = ivec2(gl_WorkGroupID.xy * gl_WorkGroupSize.xy / (PAGE_SIDE / 2u));
    uint tile_level = tile_level_for(job.level);
    Tile tile =
        Tile(job.tiles[2 * quarter.y + quarter.x], tile_level, (2 * job.xy + quarter) >> (job.level + 1u - tile_level));
    if (has(FEATURE_CELLS)) decide_cells(job, tile);

    LatticeCoord coord = coord_of(job, gl_GlobalInvocationID.xy);
    float texel_steps = float(1u << (LATTICE_LEVELS - job.level)) / float(PAGE_TEXELS);
    Cover cover = cover_at(coord, tile, mat2(texel_steps), uvec2(job.first_mark, job.marks));
    vec3 label;
    Surface surface = surface_at(coord, cover, sample_terrain(tile, coord), tile, mat2(texel_steps), label);

    PageTexel stored = pack_texel(surface, page_axes(job.rhombus, up_on(face_under(coord), coord)));
    // Eight bits would draw contours on gentle slopes under a low sun.
    stored.shape.xy += (unpackUnorm4x8(mix_bits(mix_bits(uint(texel.y << 8 | texel.x)))).xy - 0.5) / 255.0;
    if (has(FEATURE_COMPRESSION)) {
        store_compressed(first_job + gl_WorkGroupID.z, stored);
    } else {
        imageStore(colours, texel_of_slot(job.slot, texel), stored.colour);
        imageStore(shapes, texel_of_slot(job.slot, texel), stored.shape);
    }
}
