// How far the eye is under trees, by the rules that they are placed from.
#ifndef SHELTER
#define SHELTER

#include "virtual_texture/canopy.glsl"
#include "virtual_texture/drapes.glsl"

// So many places are looked at, this far round the eye. That is within the tiles that are kept underfoot.
const uint SHELTER_SAMPLES = 16u;
const float SHELTER_RADIUS_M = 20.0;
const float SHELTER_SPACING_M = 12.0; // of the height samples
const float GOLDEN_TURN = 0.381966;

// From 0 to 1, at one of those places.
float shelter_at(uint index) {
    float steps_per_m = 1.0 / (EDGE_RADII * LATTICE_STEP * frame.anchor.radius_m);
    float angle = 2.0 * PI * (fract(GOLDEN_TURN * float(index)) - 0.5);
    vec2 aside_m = SHELTER_RADIUS_M * sqrt(float(index) / float(SHELTER_SAMPLES)) * vec2(cos(angle), sin(angle));
    vec2 xy = clamp(vec2(frame.underfoot.xy) + steps_per_m * aside_m, 0.0, 0.999999 / LATTICE_STEP);
    LatticeCoord coord = LatticeCoord(uint(frame.underfoot.z), ivec2(xy), vec2(0.0));
    uint samples = uint(max(float(LATTICE_LEVELS) - log2(steps_per_m * SHELTER_SPACING_M), 0.0) + 0.5);
    Tile tile = tile_towards(Tile(coord.rhombus, 0u, ivec2(0)), coord, tile_level_with_samples(samples));

    TerrainSample ground = sample_terrain(tile, coord);
    vec3 up = frame.anchor.direction;
    float wooded = share_under_trees(mean_at(face_under(coord), coord, ground, up, SHELTER_SPACING_M).traits.y);
    float stature = stature_at(celsius_at(latitude_at(up), height_m_at(ground)));
    return wooded * stature * footing_share(ground, up) * (1.0 - ground.water.x);
}

#endif
