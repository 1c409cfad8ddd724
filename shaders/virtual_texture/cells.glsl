// The blend of the three material cells round a coordinate.
#ifndef CELLS
#define CELLS

#include "virtual_texture/canopy.glsl"
#include "virtual_texture/hex.glsl"

// The byte of a material cell. Whoever includes this defines it, from `cell_byte`.
uint byte_of(Face face, Centre cell);

// A surface on its way, with its bumps still a slope that can be added to.
struct Layers {
    vec3 albedo;
    float roughness;
    vec3 slope;
    float occlusion;
    float height; // from 0 to 1
    Mean mean;
};

// The floor of a forest is marked as such.
float roughness_of(float own, Mean mean) {
    return mix(own, 1.0 + FLOOR_CANOPY_SHARE, share_under_trees(mean.traits.y));
}

Layers flat_layers(Mean mean) {
    return Layers(mean.albedo, roughness_of(mean.traits.z, mean), vec3(0.0), 1.0, 0.5, mean);
}

Mean mean_of(uint material) {
    return Mean(bake_params.materials[material].mean_albedo, bake_params.materials[material].traits,
                index_colour(material));
}

Layers mix_layers(Layers p, Layers q, float t) {
    Mean mean = Mean(mix(p.mean.albedo, q.mean.albedo, t), mix(p.mean.traits, q.mean.traits, t),
                     mix(p.mean.label, q.mean.label, t));
    return Layers(mix(p.albedo, q.albedo, t), mix(p.roughness, q.roughness, t), mix(p.slope, q.slope, t),
                  mix(p.occlusion, q.occlusion, t), mix(p.height, q.height, t), mean);
}

// What one cell gives a coordinate, at 16 bits a number, as two of them wait in registers for the third.
struct CellSample {
    uvec2 colour;
    uint roughness_and_occlusion;
    uint slope_xy;
    uint slope_z_and_byte;
};

const float MAX_CELL_SLOPE = 4.0;

// A `material` other than NO_MATERIAL is taken for the cell's own.
CellSample sample_cell(Face face, LatticeCoord coord, Centre centre, mat2 footprint, uint material) {
    uint byte = material | MAX_CELL_WEIGHT << MATERIAL_BITS;
    if (material == NO_MATERIAL) byte = byte_of(face, centre);
    material = byte & MATERIAL_MASK;
    Hexagon hexagon =
        hexagon_at(centre, coord, footprint, bake_params.rotation * bake_params.materials[material].rotation);
    float repeats_per_m = bake_params.materials[material].repeats_per_m;
    vec4 shape = sample_hexagon(material_shapes, material, hexagon, repeats_per_m);
    vec3 slope = slope_on(hexagon, shape.xy) / MAX_CELL_SLOPE;
    vec4 colour = sample_hexagon(material_colours, material, hexagon, repeats_per_m);
    return CellSample(uvec2(packUnorm2x16(colour.rg), packUnorm2x16(colour.ba)), packUnorm2x16(shape.zw),
                      packSnorm2x16(slope.xy), packSnorm2x16(vec2(slope.z, 0.0)) | byte << 16);
}

// Three samples of each map, however many materials there are. A `material` other than NO_MATERIAL is every cell's.
Layers blend_cells(Face face, LatticeCoord coord, Tile tile, mat2 footprint, uint material) {
    const CellSample NONE = CellSample(uvec2(0u), 0u, 0u, 0u);
    uint level = bake_params.cell_level;
    CellSample cells[3] = CellSample[](NONE, NONE, NONE);
    // Unrolled, the three would share so many values that the registers would run short.
    [[dont_unroll]] for (int corner = 0; corner < 3; ++corner) {
        Centre centre =
            centre_at(corner_of(triangle_at(coord, level), corner, level, coord.rhombus), level, face, tile);
        cells = CellSample[](cells[1], cells[2], sample_cell(face, coord, centre, footprint, material));
        if (corner == 2) break;
    }

    uvec3 bytes = uvec3(0u);
    mat3x4 colours = mat3x4(0.0);
    mat3x2 shapes = mat3x2(0.0);
    mat3 slopes = mat3(0.0);
    [[unroll]] for (int i = 0; i < 3; ++i) {
        bytes[i] = cells[i].slope_z_and_byte >> 16;
        colours[i] = vec4(unpackUnorm2x16(cells[i].colour.x), unpackUnorm2x16(cells[i].colour.y));
        shapes[i] = unpackUnorm2x16(cells[i].roughness_and_occlusion);
        slopes[i] =
            MAX_CELL_SLOPE * vec3(unpackSnorm2x16(cells[i].slope_xy), unpackSnorm2x16(cells[i].slope_z_and_byte).x);
    }
    vec3 shares = hex_shares(triangle_at(coord, level).weights, bytes, vec3(colours[0].a, colours[1].a, colours[2].a));
    Mean mean = Mean(vec3(0.0), vec4(0.0), vec3(0.0));
    for (int i = 0; i < 3; ++i) {
        Mean own = mean_of(bytes[i] & MATERIAL_MASK);
        mean = Mean(mean.albedo + shares[i] * own.albedo, mean.traits + shares[i] * own.traits,
                    mean.label + shares[i] * own.label);
    }
    vec4 colour = colours * shares;
    vec2 shape = shapes * shares;
    return Layers(colour.rgb, roughness_of(shape.x, mean), slopes * shares, shape.y, colour.a, mean);
}

#endif
