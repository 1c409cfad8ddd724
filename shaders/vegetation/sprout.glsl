// A vegetation tile's candidates, and what the ground makes of each: which kind of plant it becomes, if any.
#ifndef SPROUT
#define SPROUT

#include "include/directions.glsl"
#include "vegetation/scatter.glsl"
#include "virtual_texture/canopy.glsl"
#include "virtual_texture/drapes.glsl"
#include "virtual_texture/marks.glsl"

struct Candidate {
    LatticeCoord coord;
    float rank;
    uint bits;
};

// Eight random numbers from 0 to 1. Each is unpacked where it is used, and holds no register until then.
float random_of(Candidate candidate, int which) { return unpackUnorm4x8(candidate.bits >> 8 * which).x; }
float variety_of(Candidate candidate, int which) {
    return unpackUnorm4x8(mix_bits(candidate.bits + 2u) >> 8 * which).x;
}

// Roberts's R2 sequence spreads any number of candidates evenly, and a jitter hides its pattern.
Candidate scattered_candidate(VegetationTile veg_tile, uint index) {
    uint bits = mix_bits(veg_tile.bits + index * 0x9E3779B9u), shift = LATTICE_LEVELS - veg_tile.level;
    float rank = veg_tile.ranks.x + float(index) * veg_tile.ranks.y;
    vec2 even = vec2(uvec2(veg_tile.bits, mix_bits(veg_tile.bits)) + index * uvec2(3242174889u, 2447445414u) >> 8) /
                RANDOM_STEPS;
    vec2 place = fract(even + (unpackUnorm2x16(bits) - 0.5) * min(inversesqrt(float(index) + 1.0), 1.0));
    return Candidate(coord_at(veg_tile.rhombus, veg_tile.xy << shift, min(place, 0.99999) * float(1u << shift)), rank,
                     mix_bits(bits));
}

Candidate listed_candidate(VegetationTile veg_tile, uint index) {
    ivec4 place = listed_places[veg_tile.first_listed + index];
    return Candidate(LatticeCoord(veg_tile.rhombus, place.xy, intBitsToFloat(place.zw)), 0.0,
                     mix_bits(mix_bits(uint(place.x)) + uint(place.y)));
}

Candidate candidate_of(VegetationTile veg_tile, uint index) {
    return veg_tile.first_listed == NOT_LISTED ? scattered_candidate(veg_tile, index)
                                               : listed_candidate(veg_tile, index);
}

// One of the three lattice points round a coordinate, at random, the nearest being by far the likeliest.
LatticeCoord random_corner(LatticeCoord coord, uint level, float random) {
    Triangle triangle = triangle_at(coord, level);
    vec3 shares = triangle.weights * triangle.weights * triangle.weights;
    random *= shares.x + shares.y + shares.z;
    ivec2 corner = mix(triangle.corners[2], triangle.corners[1], bvec2(random < shares.x + shares.y));
    corner = mix(corner, triangle.corners[0], bvec2(random < shares.x));
    return LatticeCoord(coord.rhombus, corner << (LATTICE_LEVELS - level), vec2(0.0));
}

// A kind thins out towards its steepest slope, and towards its altitude limits over a length plus a share of each.
const float SLOPE_FADE_COSINE = 0.12;
const float ALTITUDE_FADE_M = 0.3;
const float LOW_ALTITUDE_FADE_SHARE = 0.1;
const float HIGH_ALTITUDE_FADE_SHARE = 0.25;
const vec2 PATCH_BANDS_PER_NOISE = vec2(4.0, 3.0);

const vec2 STEEP_COSINES = vec2(0.88, 0.98); // wholly steep, and level
const float WADING_DEPTH_M = 0.9;
const vec2 STREAM_BED_BANKS = vec2(0.55, 0.85);
const float SLOW_STREAM_SHARE = 0.15;
const float RAPID_COSINE = 0.985;

// 1 in the shallows of a swift stream and at its edge.
float stream_bed_share(TerrainSample ground, float levelness) {
    return smoothstep(STREAM_BED_BANKS.x, STREAM_BED_BANKS.y, ground.water.w) *
           step(MAX_WATER_DEPTH_M * ground.water.y * ground.water.y, WADING_DEPTH_M) *
           mix(1.0, SLOW_STREAM_SHARE, smoothstep(RAPID_COSINE, 1.0, levelness));
}

float density_of(uint kind, uint material, Centre cell, Face face, LatticeCoord coord) {
    vec2 altitude_m = vegetation.kinds[kind].altitude_m;
    float height_m = height_m_at(cell.ground);
    float density = vegetation.kinds[kind].densities[material >> 2][material & 3u];
    float levelness = dot(cell.ground.normal, cell.up);
    density *= mix(vegetation.kinds[kind].on_level, 1.0, 1.0 - smoothstep(STEEP_COSINES.x, STEEP_COSINES.y, levelness));
    // The mesh is the top of the water, so only what reaches up from the bed may stand on it there.
    density *= step(cell.ground.water.x, 0.0);
    if (has(FEATURE_RIVERS)) density += vegetation.kinds[kind].on_streams * stream_bed_share(cell.ground, levelness);
    density *= smoothstep(0.0, SLOPE_FADE_COSINE, levelness - vegetation.kinds[kind].levelness);
    density *=
        clamp((height_m - altitude_m.x) / (ALTITUDE_FADE_M + LOW_ALTITUDE_FADE_SHARE * abs(altitude_m.x)), 0.0, 1.0);
    density *=
        clamp((altitude_m.y - height_m) / (ALTITUDE_FADE_M + HIGH_ALTITUDE_FADE_SHARE * abs(altitude_m.y)), 0.0, 1.0);
    // Each kind's patches are its own bands of the two noises.
    float patches =
        0.5 + 0.5 * sin(2.0 * PI * (fract(dot(cell.ground.noise, PATCH_BANDS_PER_NOISE) + 0.382 * float(kind)) - 0.5));
    density *= mix(1.0, patches * patches * patches, vegetation.kinds[kind].patchiness);
    if (has(FEATURE_DENSITY_MAPS) && vegetation.kinds[kind].map != NO_MAP) {
        uint map = vegetation.kinds[kind].map;
        vec2 uv = drape_uv(map, face, coord);
        float cover = drape_cover(map, uv, POINT_FOOTPRINT_M);
        density *= cover * sample_picture(bake_params.drapes[map].colour, uv, 1.0, drape_wraps(map), false).g;
    }
    return density;
}

// The kind that a candidate becomes, or MAX_KINDS for none.
uint kind_of(KindGroup group, Candidate candidate, uint material, Centre cell, Face face) {
    float left = group.density * float(mix_bits(candidate.bits + 1u) >> 8) / RANDOM_STEPS;
    uint kind = MAX_KINDS;
    for (uint rest = group.kinds; rest != 0u && kind == MAX_KINDS; rest &= rest - 1u) {
        left -= density_of(findLSB(rest), material, cell, face, candidate.coord);
        if (left < 0.0) kind = findLSB(rest);
        if (left < 0.0 || bitCount(rest) == 1) break;
    }
    return kind;
}

// Roads and decals.
const float MARK_FOOTPRINT_M = 0.05;
const float MARK_FULL_COVER = 0.99; // no plant survives more

// Plants share a picture over a block of so many steps of the finest lattice.
const int PICTURE_BLOCK_STEPS = 128;

// All that a plant needs of its material cell. It is kept small, as it stays in registers while the root is found.
struct Sprout {
    uint kind;       // MAX_KINDS for none
    uint block_bits; // the same for the neighbours that it shares a picture with
    vec3 up;
    uint ground; // how far it is under trees, in the first byte; and the top half of Plant.ways
    float noise;
    vec3 colour;
};

Tile cell_tile_of(VegetationTile veg_tile) {
    uint cell_level = veg_tile.cell_tile >> SLOT_BITS;
    return Tile(veg_tile.cell_tile & SLOT_MASK, cell_level, veg_tile.xy >> (veg_tile.level - cell_level));
}

// The material cell that decides what a candidate becomes.
Centre cell_of(VegetationTile veg_tile, Candidate candidate, Face face) {
    LatticeCoord centre = random_corner(candidate.coord, bake_params.cell_level, random_of(candidate, 0));
    return centre_at(centre, bake_params.cell_level, face, cell_tile_of(veg_tile));
}

vec4 imagery_under(VegetationTile veg_tile, Centre cell) {
    return has(FEATURE_IMAGERY) ? sample_imagery(cell_tile_of(veg_tile), cell.coord) : vec4(0.0);
}

vec3 colour_of(uint kind, uint material, TerrainSample ground, vec4 imagery) {
    vec3 below =
        bake_params.materials[material].mean_albedo * tint_at(ground, bake_params.materials[material].traits.w);
    if (has(FEATURE_IMAGERY))
        below *= imagery_tint(
            imagery * (1.0 - FLOOR_UNSEEN * share_under_trees(bake_params.materials[material].traits.y)), below);
    return mix(vegetation.kinds[kind].colour, below, vegetation.kinds[kind].from_ground);
}

Sprout sprout_of(VegetationTile veg_tile, KindGroup group, Candidate candidate) {
    LatticeCoord coord = candidate.coord;
    Face face = face_under(coord);
    Marked marked = marks_at(marks_near(coord, MARK_FOOTPRINT_M), face, coord, MARK_FOOTPRINT_M);
    float cover_survived = MARK_FULL_COVER * random_of(candidate, 1);
    uint road = has(FEATURE_MARKS) && marked.road_cover > cover_survived ? marked.road_material : NO_MATERIAL;
    bool is_covered = has(FEATURE_MARKS) && marked.decals.a > cover_survived && veg_tile.first_listed == NOT_LISTED;

    Centre cell = cell_of(veg_tile, candidate, face);
    uint block_bits = point_hash(point_on(face, cell.coord.xy & -PICTURE_BLOCK_STEPS), 1u);
    uint material = cell_byte(face, cell) & MATERIAL_MASK;
    if (road != NO_MATERIAL) material = road;
    uint kind = findLSB(group.kinds);
    if (veg_tile.first_listed == NOT_LISTED) kind = kind_of(group, candidate, material, cell, face);

    float under_trees = share_under_trees(bake_params.materials[material].traits.y);
    return Sprout(is_covered ? MAX_KINDS : kind, block_bits, cell.up,
                  packSnorm4x8(vec4(under_trees, 0.0, pack_direction(cell.ground.normal))), cell.ground.noise.x,
                  colour_of(min(kind, MAX_KINDS - 1u), material, cell.ground, imagery_under(veg_tile, cell)));
}

#endif
