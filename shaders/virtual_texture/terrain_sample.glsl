// What the height tiles say of a place.
#ifndef TERRAIN_SAMPLE
#define TERRAIN_SAMPLE

#include "include/lattice_coord.glsl"
#include "virtual_texture/land_cover.glsl"

struct Tile {
    uint slot;
    uint level;
    ivec2 xy;
};

struct TerrainSample {
    vec3 normal;
    float height_m;
    float ruggedness;
    float moisture;
    float hollowness;
    float occlusion; // of the sky, by the ground round about
    vec2 noise;      // patchiness and tint
    vec4 unresolved; // see BakeParams
    vec4 water;      // as `tile_water` has it
    LandCover cover;
};

// The tile's ancestor at a level, or itself if it is no finer.
Tile tile_above(Tile tile, uint level) {
    while (tile.level > level) tile = Tile(tile_records[tile.slot].parent, tile.level - 1u, tile.xy >> 1);
    return tile;
}

// The resident tile under a coordinate that is nearest to a level, starting from any that holds the coordinate.
Tile tile_towards(Tile tile, LatticeCoord coord, uint level) {
    while (tile.level < level) {
        ivec2 quarter = clamp((coord.xy >> (LATTICE_LEVELS - 1u - tile.level)) - 2 * tile.xy, 0, 1);
        uint child = tile_records[tile.slot].children[2 * quarter.y + quarter.x];
        if (child == NO_TILE) break;
        tile = Tile(child, tile.level + 1u, 2 * tile.xy + quarter);
    }
    return tile_above(tile, level);
}

// The level of the tiles whose samples are lattice points of `level`.
uint tile_level_with_samples(uint level) { return max(level, TILE_SHIFT + SAMPLE_SHIFT) - TILE_SHIFT - SAMPLE_SHIFT; }

const float HORIZON_OCCLUSION = 1.25; // above 1, as six directions miss some of the horizon
const float RUGGED_OCCLUSION = 0.25;  // for the slopes that are too fine for the tile

// Where a tile's first sample is in the atlases.
ivec2 atlas_origin(Tile tile) {
    uint side = (1u << (TILE_SHIFT + SAMPLE_SHIFT)) + 1u + 2u * TILE_APRON;
    uint across = uint(textureSize(tile_shapes, 0).x) / side;
    return ivec2(uvec2(tile.slot % across, tile.slot / across) * side + TILE_APRON);
}

// Blends three samples by hand: that is the same on every face, and in every slot of the atlas.
TerrainSample sample_terrain(Tile tile, LatticeCoord coord) {
    int cells = 1 << (TILE_SHIFT + SAMPLE_SHIFT), apron = int(TILE_APRON);
    ivec2 origin = atlas_origin(tile);
    Triangle triangle = triangle_at(coord, tile.level + TILE_SHIFT + SAMPLE_SHIFT);
    vec4 shape = vec4(0.0), attributes = vec4(0.0), water = vec4(0.0);
    float ruggedness = -1.0, occlusion = 0.0;
    uvec3 cover = uvec3(0u);
    for (int i = 0; i < 3; ++i) {
        ivec2 texel = origin + clamp(triangle.corners[i] - tile.xy * cells, -apron, cells + apron);
        vec4 corner = texelFetch(tile_shapes, texel, 0);
        shape += triangle.weights[i] * corner;
        ruggedness += triangle.weights[i] * length(corner.xyz);
        attributes += triangle.weights[i] * texelFetch(tile_attributes, texel, 0);
        occlusion += triangle.weights[i] * texelFetch(tile_occlusion, texel, 0).x;
        if (has(FEATURE_RIVERS)) water += triangle.weights[i] * texelFetch(tile_water, texel, 0);
        if (has(FEATURE_LAND_COVER)) cover = uvec3(cover.yz, packUnorm4x8(texelFetch(tile_land_cover, texel, 0)));
    }
    occlusion = HORIZON_OCCLUSION * occlusion + RUGGED_OCCLUSION * ruggedness * bake_params.unresolved[tile.level].x;
    return TerrainSample(normalize(shape.xyz), shape.w, ruggedness, attributes.x, attributes.y - 0.5, occlusion,
                         attributes.zw - 0.5, bake_params.unresolved[tile.level], water,
                         LandCover(cover, has(FEATURE_LAND_COVER) ? pack_cover_weights(triangle.weights) : 0u));
}

// Multiplied by its alpha.
vec4 sample_imagery(Tile tile, LatticeCoord coord) {
    int cells = 2 << (TILE_SHIFT + SAMPLE_SHIFT), apron = 2 * int(TILE_APRON);
    // The lattice has no level finer than its last.
    uint level = tile.level + TILE_SHIFT + SAMPLE_SHIFT + 1u, skipped = uint(level > LATTICE_LEVELS);
    Triangle triangle = triangle_at(coord, level - skipped);
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 3; ++i) {
        ivec2 in_tile = clamp((triangle.corners[i] << skipped) - tile.xy * cells, -apron, cells + apron);
        sum += triangle.weights[i] * texelFetch(tile_imagery, 2 * atlas_origin(tile) + in_tile, 0);
    }
    return sum;
}

// The factor that takes an albedo towards imagery's colour, by as much as there is of that.
vec3 imagery_tint(vec4 imagery, vec3 albedo) {
    return pow(max(imagery.rgb, 1e-4 * imagery.a + 1e-9) / (max(imagery.a, 1e-3) * max(albedo, 1e-3)), vec3(imagery.a));
}

const vec2 PLANT_TINT_STOPS = vec2(1.0, 0.45); // the most by which imagery changes a plant's brightness, and its hue

// The same for a plant. A pixel holds the ground between the plants too, so they only go part of the way.
vec3 plant_tint(vec4 imagery, vec3 albedo) {
    vec3 stops = log2(imagery_tint(imagery, albedo));
    float brightness = dot(stops, vec3(0.3, 0.6, 0.1));
    return exp2(clamp(brightness, -PLANT_TINT_STOPS.x, PLANT_TINT_STOPS.x) +
                clamp(stops - brightness, -PLANT_TINT_STOPS.y, PLANT_TINT_STOPS.y));
}

const vec3 TINT_STOPS = vec3(3.0, 2.0, 1.6);
const vec3 PATCHINESS_STOPS = vec3(0.8, 0.0, -0.4);
const float UNTINTED_MOISTURE = 0.6;
const vec3 DRYNESS_STOPS = vec3(1.3, 0.5, 0.5);
// A planet that drains has deserts far wider, which the air's blue would turn pink.
const vec3 DRAINED_DRYNESS_STOPS = vec3(1.15, 1.1, 0.2);

// Each exponent is a stop: the tint runs from dark and cool to light and warm, and dry ground is paler.
vec3 tint_at(TerrainSample ground, float variation) {
    vec3 stops = ground.noise.y * TINT_STOPS + ground.noise.x * PATCHINESS_STOPS +
                 (UNTINTED_MOISTURE - ground.moisture) * (has(FEATURE_RIVERS) ? DRAINED_DRYNESS_STOPS : DRYNESS_STOPS);
    return exp2(variation * stops);
}

TerrainSample mix_samples(TerrainSample p, TerrainSample q, float t) {
    return TerrainSample(normalize(mix(p.normal, q.normal, t)), mix(p.height_m, q.height_m, t),
                         mix(p.ruggedness, q.ruggedness, t), mix(p.moisture, q.moisture, t),
                         mix(p.hollowness, q.hollowness, t), mix(p.occlusion, q.occlusion, t), mix(p.noise, q.noise, t),
                         mix(p.unresolved, q.unresolved, t), mix(p.water, q.water, t), t < 0.5 ? p.cover : q.cover);
}

#endif
