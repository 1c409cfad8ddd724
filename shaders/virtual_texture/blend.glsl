// The ground's surface at a coordinate. Pages are baked from this, and the direct path calls it for each pixel.
#ifndef BLEND
#define BLEND

#include "virtual_texture/drapes.glsl"
#include "virtual_texture/hex.glsl"
#include "virtual_texture/marks.glsl"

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

Layers flat_layers(Mean mean) { return Layers(mean.albedo, mean.traits.z, vec3(0.0), 1.0, 0.5, mean); }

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

// Three samples of each map, however many materials there are. A `material` other than NO_MATERIAL is every cell's.
Layers blend_cells(Face face, LatticeCoord coord, Tile tile, mat2 footprint, uint material) {
    Triangle triangle = triangle_at(coord, bake_params.cell_level);
    uvec3 bytes;
    mat3x4 colours, shapes;
    mat3 slopes;
    for (int i = 0; i < 3; ++i) {
        Centre centre = centre_at(corner_of(triangle, i, bake_params.cell_level, coord.rhombus), bake_params.cell_level,
                                  face, tile);
        bytes[i] = material | MAX_CELL_WEIGHT << MATERIAL_BITS;
        if (material == NO_MATERIAL) bytes[i] = byte_of(face, centre);
        Hexagon hexagon = hexagon_at(centre, face, coord, footprint,
                                     bake_params.rotation * bake_params.materials[bytes[i] & MATERIAL_MASK].rotation);
        float repeats_per_m = bake_params.materials[bytes[i] & MATERIAL_MASK].repeats_per_m;
        colours[i] = sample_hexagon(material_colours, bytes[i] & MATERIAL_MASK, hexagon, repeats_per_m);
        shapes[i] = sample_hexagon(material_shapes, bytes[i] & MATERIAL_MASK, hexagon, repeats_per_m);
        slopes[i] = slope_on(hexagon, shapes[i].xy);
    }
    vec3 shares = hex_shares(triangle.weights, bytes, vec3(colours[0].a, colours[1].a, colours[2].a));
    Mean mean = Mean(vec3(0.0), vec4(0.0), vec3(0.0));
    for (int i = 0; i < 3; ++i) {
        Mean own = mean_of(bytes[i] & MATERIAL_MASK);
        mean = Mean(mean.albedo + shares[i] * own.albedo, mean.traits + shares[i] * own.traits,
                    mean.label + shares[i] * own.label);
    }
    vec4 colour = colours * shares, shape = shapes * shares;
    return Layers(colour.rgb, shape.z, slopes * shares, shape.w, colour.a, mean);
}

const vec2 FOREST_FOOTPRINT_LOG2_M = vec2(-3.5, 0.0); // over which painted crowns appear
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
    float forest =
        max(traits.y, 0.0) * smoothstep(FOREST_FOOTPRINT_LOG2_M.x, FOREST_FOOTPRINT_LOG2_M.y, log2(footprint_m));
    float dunes = max(-traits.y, 0.0);
    float shade = 1.0;
    for (int i = 0; i < 3; ++i) {
        uint level = bake_params.landscape_level;
        Centre centre = centre_at(corner_of(triangle, i, level, coord.rhombus), level, face, tile);
        // Dunes keep to one wind.
        Hexagon hexagon = hexagon_at(centre, face, coord, footprint, LANDSCAPE_ROTATION);
        vec4 stone = sample_hexagon(landscapes, 0u, hexagon, 1.0 / LANDSCAPE_M);
        vec4 cover = sample_hexagon(landscapes, 1u, hexagon, 1.0 / LANDSCAPE_M);
        // Some faces are broken, and others nearly smooth.
        float broken = clamp(CRAG_MEAN + CRAG_PER_NOISE * centre.ground.noise.x, CRAG_LIMITS.x, CRAG_LIMITS.y);
        layers.slope +=
            shares[i] * (broken * traits.x * slope_on(hexagon, stone.xy) + forest * slope_on(hexagon, cover.xy));
        layers.slope += shares[i] * dunes * (cover.w - 0.5) * hexagon.right;
        shade += LANDSCAPE_CONTRAST * shares[i] *
                 dot(vec3(traits.x, traits.w * (1.0 - traits.x), forest), vec3(stone.zw, cover.z) - 0.5);
    }
    layers.albedo *= max(shade, MIN_LANDSCAPE_SHADE);
}

float share_left(float of_gone) { return 1.0 - smoothstep(-FADE_OCTAVES, 0.0, log2(of_gone)); }

const float VERGE_HEIGHT_WEIGHT = 2.0;
const float DECAL_FLATTENING = 0.7;
const float HOLLOW_OCCLUSION = 0.9;
const float RUGGED_OCCLUSION = 0.25;
const float MIN_OPENNESS = 0.4;
const float MAX_ALBEDO = 0.95;

// `ground` is the coordinate's own, `tile` any tile that holds it, and `list` the marks that may touch it.
Surface surface_at(LatticeCoord coord, TerrainSample ground, Tile tile, mat2 footprint, uvec2 list, out vec3 label) {
    Face face = face_under(coord);
    vec3 up = normalize(vector_of(point_on(face, coord.xy)));
    float footprint_m =
        EDGE_RADII * LATTICE_STEP * frame.anchor.radius_m * min(length(footprint[0]), length(footprint[1]));
    Marked marked = marks_at(list, face, coord, footprint_m);

    // Cells too small to make out give way to their mean.
    float resolved = share_left(footprint_m / (CELLS_GONE * bake_params.cell_m));
    Layers layers = flat_layers(mean_of(0u)), road = flat_layers(mean_of(marked.road_material));
    if (has(FEATURE_MEAN) && resolved < 1.0) layers = flat_layers(mean_at(face, coord, ground, up, footprint_m));
    if (has(FEATURE_CELLS) && resolved > 0.0) {
        tile = tile_above(tile, tile_level_with_samples(bake_params.cell_level));
        // One call site, as each would be compiled in full.
        for (int pass = 0; pass < (marked.road_cover > 0.0 ? 2 : 1); ++pass) {
            Layers cells = blend_cells(face, coord, tile, footprint, pass == 0 ? NO_MATERIAL : marked.road_material);
            if (pass == 0) layers = mix_layers(layers, cells, has(FEATURE_MEAN) ? resolved : 1.0);
            else road = mix_layers(road, cells, resolved);
        }
    }
    float landscape = share_left(footprint_m / (LANDSCAPE_GONE * bake_params.landscape_cell_m));
    if (has(FEATURE_LANDSCAPE) && landscape > 0.0) {
        tile = tile_above(tile, tile_level_with_samples(bake_params.landscape_level));
        add_landscape(layers, face, coord, tile, footprint, landscape, footprint_m);
    }
    layers.albedo *= tint_at(ground, layers.mean.traits.w);

    // Whatever stands taller wins along a verge.
    float verge = 4.0 * marked.road_cover * (1.0 - marked.road_cover) * resolved;
    float road_share = marked.road_cover +
                       verge * (2.0 * marked.road_cover - 1.0 + VERGE_HEIGHT_WEIGHT * (road.height - layers.height));
    layers = mix_layers(layers, road, clamp(road_share, 0.0, 1.0));
    label = layers.mean.label;

    // Imagery takes the place of the mean colour, and keeps the grain.
    vec4 imagery = imagery_at(face, coord, footprint_m) * (1.0 - marked.road_cover);
    float grain = luminance(layers.albedo) / max(luminance(layers.mean.albedo), 1e-3);
    vec3 albedo = layers.albedo * (1.0 - imagery.a) + imagery.rgb * mix(1.0, grain, resolved);
    albedo = albedo * (1.0 - marked.decals.a) + marked.decals.rgb;
    vec3 slope = layers.slope * (1.0 - DECAL_FLATTENING * marked.decals.a);
    float open =
        clamp(1.0 - HOLLOW_OCCLUSION * ground.hollowness - RUGGED_OCCLUSION * ground.ruggedness * ground.unresolved.x,
              MIN_OPENNESS, 1.0);
    return Surface(min(albedo, MAX_ALBEDO), layers.roughness, normalize(ground.normal - slope), layers.occlusion * open,
                   ground.height_m - bake_params.sea_level_m);
}

#endif
