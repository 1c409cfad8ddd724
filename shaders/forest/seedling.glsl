// What the ground makes of a tree's candidate.
#ifndef SEEDLING
#define SEEDLING

#include "forest/forest.types.glsl"
#include "vegetation/sprout.glsl"

// It waits in shared memory.
struct Seedling {
    uint index_and_kind;     // the candidate's, and from KIND_SHIFT up its kind, or MAX_KINDS for none
    uint colour;             // as a tree's
    uint stature_and_normal; // two factors on its height, and the ground's normal as a plant's `ways` has it
};

const uint KIND_SHIFT = 24u;

// No trunk is within half of this of a road or a decal.
const float MARK_CLEARANCE_M = 4.0;
// Stands are of different ages.
const vec2 AGE_PER_NOISE = vec2(-1.3, 0.8);

// One of the species, in proportion to how well the place suits each.
uint species_at(TerrainSample ground, float celsius, float random) {
    uint chosen = 0u;
    float sum = 0.0;
    for (uint species = 0u; species < bake_params.species_count; ++species) {
        float own = suitability(species, ground, celsius);
        sum += own;
        // Each takes the place of those before it by its share so far, and the number is stretched to serve again.
        float rest = 1.0 - own / sum;
        bool wins = random >= rest;
        chosen = mix(chosen, species, wins);
        random = mix(random / max(rest, 1e-9), (random - rest) / max(1.0 - rest, 1e-9), wins);
    }
    return chosen;
}

Seedling seedling_of(VegetationTile veg_tile, KindGroup group, uint index) {
    Candidate candidate = candidate_of(veg_tile, index);
    Face face = face_under(candidate.coord);
    Marked marked = marks_at(marks_near(candidate.coord, MARK_CLEARANCE_M), face, candidate.coord, MARK_CLEARANCE_M);
    bool is_cleared = marked.road_cover + marked.decals.a > 0.0, is_forest = group.is_forest != 0u;

    Centre cell = cell_of(veg_tile, candidate, face);
    uint material = cell_byte(face, cell) & MATERIAL_MASK;
    float celsius = celsius_at(latitude_at(cell.up), height_m_at(cell.ground));
    float wooded = max(bake_params.materials[material].traits.y, 0.0);
    if (is_forest) {
        group.kinds = 1u << species_at(cell.ground, celsius, float(mix_bits(candidate.bits + 3u) >> 8) / RANDOM_STEPS);
        // The kinds' densities are for the materials alone.
        group.density *= wooded / max(tree_share(wooded, cell.ground, celsius), 1e-9) + 1e-9;
    }
    uint kind = findLSB(group.kinds);
    if (veg_tile.first_listed == NOT_LISTED)
        kind = is_cleared ? MAX_KINDS : kind_of(group, candidate, material, cell, face);

    vec4 imagery = imagery_under(veg_tile, cell);
    vec3 colour =
        is_forest ? foliage_tint(cell.ground) : colour_of(min(kind, MAX_KINDS - 1u), material, cell.ground, imagery);
    // A pixel says little of a tree that stands alone.
    if (has(FEATURE_IMAGERY) && is_forest)
        colour *= plant_tint(imagery * wooded, canopy_at(wooded, cell.ground, cell.up).rgb);
    vec2 stature =
        is_forest ? vec2(group.stature * stature_at(celsius), dot(AGE_PER_NOISE, cell.ground.noise)) : vec2(1.0, 0.0);
    return Seedling(index | kind << KIND_SHIFT, packUnorm4x8(vec4(sqrt(colour / MAX_TREE_TINT), wooded)),
                    packSnorm4x8(vec4(stature, pack_direction(cell.ground.normal))));
}

#endif
