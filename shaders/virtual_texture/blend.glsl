// The ground's surface at a coordinate. Pages are baked from this, and the direct path calls it for each pixel.
#ifndef BLEND
#define BLEND

#include "virtual_texture/cells.glsl"
#include "virtual_texture/drapes.glsl"
#include "virtual_texture/marks.glsl"
#include "virtual_texture/strata.glsl"
#include "water/river_bed.glsl"

const vec2 FOREST_FOOTPRINT_LOG2_M = vec2(-3.5, 0.0); // over which painted crowns appear
const float TREES_DELAY_OCTAVES = 2.5;                // and how much later, where there are real ones
const float LANDSCAPE_ROTATION = 0.12;                // see hexagon_at
const float CRAG_MEAN = 0.6;
const float CRAG_PER_NOISE = 3.5;
const vec2 CRAG_LIMITS = vec2(0.15, 1.1);
const float LANDSCAPE_CONTRAST = 2.0;
const float MIN_LANDSCAPE_SHADE = 0.15;

// What lies between a material's size and the terrain's: crags, tussocks, crowns and dunes, hex-tiled too.
void add_landscape(inout Layers layers, Face face, LatticeCoord coord, Tile tile, mat2 footprint, float amount,
                   float footprint_m) {
    Triangle triangle = triangle_at(coord, bake_params.landscape_level);
    vec3 shares = sharpened(sqrt(triangle.weights));
    shares *= amount * inversesqrt(dot(shares, shares));
    vec4 traits = layers.mean.traits;
    // Crowns painted on the ground only pass for a forest from above.
    float octave = log2(footprint_m) - (bake_params.species_count > 0u ? TREES_DELAY_OCTAVES : 0.0);
    if (traits.y > 0.0) traits.y *= smoothstep(FOREST_FOOTPRINT_LOG2_M.x, FOREST_FOOTPRINT_LOG2_M.y, octave);
    float shade = 1.0;
    // These wait packed. They go round with the loop, or the compiler would put off packing them until after it.
    uvec3 waiting =
        uvec3(packUnorm2x16(0.5 * layers.albedo.rg), packUnorm2x16(vec2(0.5 * layers.albedo.b, layers.occlusion)),
              floatBitsToUint(layers.roughness));
    [[dont_unroll]] for (int i = 0; i < 3; ++i) {
        uint level = bake_params.landscape_level;
        Centre centre = centre_at(corner_of(triangle, i, level, coord.rhombus), level, face, tile);
        // Dunes keep to one wind.
        Hexagon hexagon = hexagon_at(centre, coord, footprint, LANDSCAPE_ROTATION);
        vec4 stone = sample_hexagon(landscapes, 0u, hexagon, 1.0 / LANDSCAPE_M);
        vec4 cover = sample_hexagon(landscapes, 1u, hexagon, 1.0 / LANDSCAPE_M);
        // Some faces are broken, and others nearly smooth.
        float broken = clamp(CRAG_MEAN + CRAG_PER_NOISE * centre.ground.noise.x, CRAG_LIMITS.x, CRAG_LIMITS.y);
        float forest = max(traits.y, 0.0), dunes = max(-traits.y, 0.0);
        layers.slope +=
            shares.x * (broken * traits.x * slope_on(hexagon, stone.xy) + forest * slope_on(hexagon, cover.xy));
        layers.slope += shares.x * dunes * (cover.w - 0.5) * hexagon.right;
        shade += LANDSCAPE_CONTRAST * shares.x *
                 dot(vec3(traits.x, traits.w * (1.0 - traits.x), forest), vec3(stone.zw, cover.z) - 0.5);
        shares = shares.yzx;
        waiting = waiting.yzx;
        if (i == 2) break;
    }
    layers.albedo =
        2.0 * vec3(unpackUnorm2x16(waiting.x), unpackUnorm2x16(waiting.y).x) * max(shade, MIN_LANDSCAPE_SHADE);
    layers.occlusion = unpackUnorm2x16(waiting.y).y;
    layers.roughness = uintBitsToFloat(waiting.z);
}

float share_left(float of_gone) { return 1.0 - smoothstep(-FADE_OCTAVES, 0.0, log2(of_gone)); }

float width_m(mat2 footprint) {
    return EDGE_RADII * LATTICE_STEP * frame.anchor.radius_m * min(length(footprint[0]), length(footprint[1]));
}

// Cells too small to make out give way to their mean.
float resolved_share(mat2 footprint) { return share_left(width_m(footprint) / (CELLS_GONE * bake_params.cell_m)); }

// What covers a coordinate, whatever the terrain is like at that very place.
struct Cover {
    Layers cells;
    Layers road;
    Marked marked;
};

// The first half of the blend, which needs the most registers. So the terrain is only sampled after it. `tile` is any
// tile that holds the coordinate, and `list` the marks that may touch it.
Cover cover_at(LatticeCoord coord, Tile tile, mat2 footprint, uvec2 list) {
    Face face = face_under(coord);
    Marked marked = marks_at(list, face, coord, width_m(footprint));
    Cover cover = Cover(flat_layers(mean_of(0u)), flat_layers(mean_of(0u)), marked);
    if (has(FEATURE_CELLS) && resolved_share(footprint) > 0.0) {
        tile = tile_above(tile, tile_level_with_samples(bake_params.cell_level));
        // The road first, if there is one. There is one call site, as each would be compiled in full.
        for (int pass = has(FEATURE_MARKS) && marked.road_cover > 0.0 ? 0 : 1; pass < 2; ++pass) {
            cover.road = cover.cells;
            cover.cells = blend_cells(face, coord, tile, footprint, pass == 0 ? marked.road_material : NO_MATERIAL);
            if (pass == 1) break;
        }
    }
    return cover;
}

// A page has cells or a canopy, and never both. The direct path has all that there is.
#ifndef SHOWS_CANOPY
#define SHOWS_CANOPY true
#endif
// Once cells are gone, the floor gives way to the crowns as a footprint grows through this many octaves.
const float CANOPY_OCTAVES = 2.5;

// Returns the crowns' mean albedo, and their share.
vec4 add_canopy(inout Layers layers, LatticeCoord coord, TerrainSample ground, vec3 up, float footprint_m) {
    vec4 crowns = canopy_at(layers.mean.traits.y, ground, up);
    float share =
        crowns.a * smoothstep(0.0, CANOPY_OCTAVES, log2(footprint_m / (CELLS_GONE * max(bake_params.cell_m, 1.0))));
    layers.albedo = mix(layers.albedo, crowns.rgb * canopy_grain(coord, footprint_m), share);
    layers.roughness = mix(layers.roughness, CANOPY_ROUGHNESS, share);
    return vec4(crowns.rgb, share);
}

// Land cover knows where each material ends more finely than imagery does, so there that tints, and hides nothing.
void tint_by_imagery(inout Layers layers, vec4 imagery, vec3 tint, vec4 crowns) {
    float unseen = FLOOR_UNSEEN * max(share_under_trees(layers.mean.traits.y) - crowns.a, 0.0);
    layers.albedo *= imagery_tint(imagery * (1.0 - unseen), mix(layers.mean.albedo * tint, crowns.rgb, crowns.a));
}

const float VERGE_HEIGHT_WEIGHT = 2.0;
const float DECAL_FLATTENING = 0.7;
const float MIN_OPENNESS = 0.25;
const float MAX_ALBEDO = 0.95;

// Call it only inside a branch. Outside one, the unpacked face would be kept in registers for the landscape's loop.
vec3 up_on(Face face, LatticeCoord coord) { return normalize(vector_of(point_on(face, coord.xy))); }

// The second half. `ground` is the coordinate's own.
Surface surface_at(LatticeCoord coord, Cover cover, TerrainSample ground, Tile tile, mat2 footprint, out vec3 label) {
    Face face = face_under(coord);
    Marked marked = cover.marked;
    float footprint_m = width_m(footprint), resolved = resolved_share(footprint);
    Layers layers = cover.cells;
    if (has(FEATURE_MEAN) && resolved < 1.0) {
        layers = mix_layers(flat_layers(mean_at(face, coord, ground, up_on(face, coord), footprint_m)), layers,
                            has(FEATURE_CELLS) ? resolved : 0.0);
    }
    vec3 tint = tint_at(ground, layers.mean.traits.w);
    vec4 crowns = vec4(0.0);
    layers.albedo *= tint;
    Flood flood = NO_FLOOD;
    if (has(FEATURE_RIVERS) && ground.moisture < STRATA_MOISTURE.y)
        layers.albedo *= strata_at(ground, up_on(face, coord), footprint_m);
    if (has(FEATURE_CANOPY) && SHOWS_CANOPY && bake_params.species_count > 0u && layers.mean.traits.y > 0.0)
        crowns = add_canopy(layers, coord, ground, up_on(face, coord), footprint_m);
    if (has(FEATURE_IMAGERY) && has(FEATURE_LAND_COVER))
        tint_by_imagery(layers, sample_imagery(tile, coord), tint, crowns);
    if (has(FEATURE_RIVERS) && ground.water.x + ground.water.w > 0.0)
        flood = flood_at(ground, up_on(face, coord), layers.height, layers.albedo);
    float open = clamp(1.0 - ground.occlusion, MIN_OPENNESS, 1.0);
    layers.occlusion *= open;
    float landscape = share_left(footprint_m / (LANDSCAPE_GONE * bake_params.landscape_cell_m));
    if (has(FEATURE_LANDSCAPE) && landscape > 0.0) {
        Tile coarse = tile_above(tile, tile_level_with_samples(bake_params.landscape_level));
        add_landscape(layers, face, coord, coarse, footprint, landscape, footprint_m);
    }

    Layers road =
        mix_layers(flat_layers(mean_of(marked.road_material)), cover.road, has(FEATURE_CELLS) ? resolved : 0.0);
    road.occlusion *= open;
    // Whatever stands taller wins along a verge.
    float verge = 4.0 * marked.road_cover * (1.0 - marked.road_cover) * resolved;
    float road_share = marked.road_cover +
                       verge * (2.0 * marked.road_cover - 1.0 + VERGE_HEIGHT_WEIGHT * (road.height - layers.height));
    if (has(FEATURE_MARKS)) layers = mix_layers(layers, road, clamp(road_share, 0.0, 1.0));
    label = layers.mean.label;

    // With no land cover, imagery takes the place of the mean colour, and keeps the grain.
    vec4 imagery = has(FEATURE_IMAGERY) && !has(FEATURE_LAND_COVER)
                       ? sample_imagery(tile, coord) * (1.0 - marked.road_cover)
                       : vec4(0.0);
    float grain = luminance(layers.albedo) / max(luminance(layers.mean.albedo), 1e-3);
    vec3 albedo = layers.albedo * (1.0 - imagery.a) + imagery.rgb * mix(1.0, grain, resolved);
    albedo = albedo * (1.0 - marked.decals.a) + marked.decals.rgb;
    vec3 slope = layers.slope * (1.0 - DECAL_FLATTENING * marked.decals.a);
    // A photograph of a forest has its shading in it already.
    float roughness = mix(layers.roughness, min(layers.roughness, 1.0), max(imagery.a, marked.decals.a));
    Surface surface = Surface(min(albedo, MAX_ALBEDO), roughness, normalize(ground.normal - slope), layers.occlusion,
                              ground.height_m - bake_params.sea_level_m, 0.0);
    return has(FEATURE_RIVERS) ? flooded(surface, flood, ground.normal) : surface;
}

#endif
