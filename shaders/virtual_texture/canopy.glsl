// Which trees a place suits, and what they come to from afar. Trees are placed by the same functions that pages are
// baked from, so the two agree.
#ifndef CANOPY
#define CANOPY

#include "virtual_texture/rules.glsl"

// No open ground is more wooded than this. It has that many trees where it is savanna, and far fewer elsewhere.
const float LONE_TREE_SHARE = 0.08;
const vec2 SAVANNA_CELSIUS = vec2(16.0, 21.0);
const vec2 SAVANNA_MOISTURE = vec2(0.16, 0.34);
const float PASTURE_SHARE = 0.1;
const vec2 PASTURE_CELSIUS = vec2(-2.0, 4.0);
const vec2 PASTURE_MOISTURE = vec2(0.3, 0.6);
const float GROVE_STOPS = 7.0; // for each unit of noise, by which lone trees gather

// The share of a full forest's trees that a place has, whose materials would have `wooded` of them.
float tree_share(float wooded, TerrainSample ground, float celsius) {
    float savanna = smoothstep(SAVANNA_CELSIUS.x, SAVANNA_CELSIUS.y, celsius) *
                    smoothstep(SAVANNA_MOISTURE.x, SAVANNA_MOISTURE.y, ground.moisture);
    float pasture = PASTURE_SHARE * smoothstep(PASTURE_CELSIUS.x, PASTURE_CELSIUS.y, celsius) *
                    smoothstep(PASTURE_MOISTURE.x, PASTURE_MOISTURE.y, ground.moisture);
    float lone = max(savanna, pasture) * exp2(-GROVE_STOPS * ground.noise.x);
    return max(wooded + (lone - 1.0) * clamp(wooded, 0.0, LONE_TREE_SHARE) * (1.0 - wooded), 0.0);
}

// Half the width of a climate's edges.
const vec2 CLIMATE_EDGE = vec2(2.5, 0.07);
// Each species has its stands in its own bands of the two noises.
const vec2 STAND_BANDS_PER_NOISE = vec2(1.5, 2.0);
const float STAND_STOPS = 2.6;
const float STAND_BLUR = 45.0; // by the noise that a tile is too coarse to show

// A species' part of the trees is its share of the sum of these.
float suitability(uint species, TerrainSample ground, float celsius) {
    vec4 climate = bake_params.species[species].climate;
    vec4 past = smoothstep(-1.0, 1.0, (vec2(celsius, ground.moisture).xxyy - climate) / CLIMATE_EDGE.xxyy);
    float band = sin(2.0 * PI * (fract(dot(ground.noise, STAND_BANDS_PER_NOISE) + 0.382 * float(species)) - 0.5));
    float stops = STAND_STOPS * band / (1.0 + STAND_BLUR * ground.unresolved.w * ground.unresolved.w);
    return bake_params.species[species].vigour * exp2(stops) * (past.x - past.y) * (past.z - past.w) + 1e-6;
}

const float FOLIAGE_VARIATION = 0.45;

// A factor on the colour of the leaves.
vec3 foliage_tint(TerrainSample ground) { return tint_at(ground, FOLIAGE_VARIATION); }

const vec2 TREE_COSINES = vec2(0.64, 0.76); // of the slope: too steep for any tree, and for none

// 0 on a cliff and under the sea.
float footing_share(TerrainSample ground, vec3 up) {
    return smoothstep(TREE_COSINES.x, TREE_COSINES.y, dot(ground.normal, up)) * step(0.0, height_m_at(ground));
}

// Towards the tree line, trees shrink to a share of their height.
const vec2 STUNTING_CELSIUS = vec2(-0.5, 5.0);
const float STUNTED_SHARE = 0.28;

float stature_at(float celsius) {
    return mix(STUNTED_SHARE, 1.0, smoothstep(STUNTING_CELSIUS.x, STUNTING_CELSIUS.y, celsius));
}

// The albedo of the crowns, and the share of the ground that they cover.
vec4 canopy_at(float wooded, TerrainSample ground, vec3 up) {
    float celsius = celsius_at(latitude_at(up), height_m_at(ground));
    vec4 sum = vec4(0.0);
    [[dont_unroll]] for (uint rest = bits_below(bake_params.species_count); rest != 0u; rest &= rest - 1u) {
        uint species = findLSB(rest);
        sum += suitability(species, ground, celsius) * vec4(bake_params.species[species].albedo, 1.0);
    }
    return vec4(sum.rgb / sum.a * foliage_tint(ground),
                tree_share(wooded, ground, celsius) * footing_share(ground, up));
}

// From -1 to 1, at random at each point of a level of the lattice.
float lattice_noise(LatticeCoord coord, uint level) {
    Triangle triangle = triangle_at(coord, level);
    float sum = 0.0;
    for (int i = 0; i < 3; ++i) {
        uvec2 xy = uvec2(triangle.corners[i]);
        sum += triangle.weights[i] * float(mix_bits(mix_bits(mix_bits(xy.x + (level << 24)) + xy.y)) >> 8);
    }
    return 2.0 * sum / RANDOM_STEPS - 1.0;
}

const float GRAIN_FOOTPRINTS = 1.3; // between the points of the finer of two octaves
const float GRAIN_CONTRAST = 0.9;
const vec2 GRAIN_START_LOG2_M = vec2(1.0, 3.0);
const float GRAIN_HALVING_M = 40.0;

// A factor on the canopy's albedo, whose mean is 1. Crowns stand up, so they are made out further than their footprints
// are, and without this a forest would turn smooth where its trees end.
float canopy_grain(LatticeCoord coord, float footprint_m) {
    float level =
        clamp(log2(EDGE_RADII * frame.anchor.radius_m / (GRAIN_FOOTPRINTS * footprint_m)), 1.0, float(LATTICE_LEVELS));
    float noise = mix(lattice_noise(coord, uint(level) - 1u), lattice_noise(coord, uint(level)), fract(level));
    float contrast = GRAIN_CONTRAST * smoothstep(GRAIN_START_LOG2_M.x, GRAIN_START_LOG2_M.y, log2(footprint_m));
    return 1.0 + noise * contrast / (1.0 + footprint_m / GRAIN_HALVING_M);
}

// Imagery of a forest is of its crowns, and says this much less of what lies under them.
const float FLOOR_UNSEEN = 0.75;

// 1 on the floor of a forest, and 0 on open ground or if there are no trees.
float share_under_trees(float wooded) {
    return bake_params.species_count > 0u ? smoothstep(LONE_TREE_SHARE, 1.0, wooded) : 0.0;
}

#endif
