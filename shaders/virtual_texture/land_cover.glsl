// The materials that land cover lays at a place: those of the three samples round it.
#ifndef LAND_COVER
#define LAND_COVER

#include "virtual_texture/surface.glsl"

// The samples' words, and their weights as three bytes.
#define LandCover uvec4

const uint COVER_PARTS = 3u * COVER_LAYERS;

// The share of the place that one of its parts has.
float cover_part(LandCover cover, uint part, out uint material) {
    uint corner = part / COVER_LAYERS;
    // Chosen without indexing, which would put the vector in memory.
    uint bits = (corner == 0u ? cover.x : corner == 1u ? cover.y : cover.z) >> COVER_LAYER_BITS * (part % COVER_LAYERS);
    material = bake_params.cover_materials[(bits & MATERIAL_MASK) >> 2][bits & 3u];
    return float((bits >> MATERIAL_BITS & COVER_SHARE_STEPS) * (cover.w >> 8u * corner & 255u)) /
           float(255u * COVER_SHARE_STEPS);
}

// Bytes that add up to 255.
uint pack_cover_weights(vec3 weights) {
    uvec2 sums = uvec2(255.0 * clamp(vec2(weights.x, weights.x + weights.y), 0.0, 1.0) + 0.5);
    return sums.x | (max(sums.y, sums.x) - sums.x) << 8 | (255u - max(sums.y, sums.x)) << 16;
}

// The share of the place whose cover is known.
float covered_share(LandCover cover) {
    float sum = 0.0;
    uint material;
    for (uint part = 0u; part < COVER_PARTS; ++part) sum += cover_part(cover, part, material);
    return min(sum * 1.0001, 1.0);
}

// One material, in proportion to its share. `random` is from 0 to the covered share.
uint covering_material(LandCover cover, float random) {
    uint chosen = 0u;
    for (uint part = 0u; part < COVER_PARTS; ++part) {
        uint material;
        float share = cover_part(cover, part, material);
        if (share > 0.0 && random >= 0.0) chosen = material;
        random -= share;
    }
    return chosen;
}

#endif
