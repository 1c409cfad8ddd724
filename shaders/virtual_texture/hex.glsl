// Hex tiling, after Mikkelsen, "Practical Real-Time Hex-Tiling" (JCGT 11(3), 2022), with lattice points as centres.
#ifndef HEX
#define HEX

#include "virtual_texture/filtering.glsl"
#include "virtual_texture/terrain_sample.glsl"

// The centre of one of the three hexagons over a coordinate.
struct Centre {
    LatticeCoord coord;
    TerrainSample ground;
    vec3 up;
    mat2x3 steps_m; // those of the finest lattice, shrunk from the icosahedron onto the planet
    uint bits;
};

Centre centre_at(LatticeCoord coord, uint level, Face face, Tile tile) {
    TerrainSample ground = sample_terrain(tile, coord);
    mat2x3 axes;
    Point point = point_on(face, coord.xy, axes);
    float magnitude = length(vector_of(point));
    return Centre(coord, ground, vector_of(point) / magnitude, axes * (frame.anchor.radius_m / magnitude),
                  point_hash(point, bake_params.seed + level));
}

LatticeCoord corner_of(Triangle triangle, int corner, uint level, uint rhombus) {
    // Chosen without indexing, which would put the array in memory.
    ivec2 xy = corner == 0 ? triangle.corners[0] : corner == 1 ? triangle.corners[1] : triangle.corners[2];
    return LatticeCoord(rhombus, xy << (LATTICE_LEVELS - level), vec2(0.0));
}

// How one hexagon's copy of a texture lies on the ground.
struct Hexagon {
    vec2 shift;
    vec3 right; // the texture's axes, along the slope
    vec3 ahead;
    vec2 at_m; // where the coordinate is in the texture
    mat2 footprint_m;
};

const float MIN_PROJECTION_COSINE = 0.1;
// A copy stays upright on slopes steeper than this. One that may turn needs a steeper slope, by a partly random step.
const float UPRIGHT_COSINE = 0.97;
const float UPRIGHT_STEP_COSINE = 0.15;
const float UPRIGHT_JITTER_COSINE = 0.12;

// `footprint` has two columns, in finest lattice steps. At a `rotation` of 1 the copy may face any way.
Hexagon hexagon_at(Centre centre, LatticeCoord coord, mat2 footprint, float rotation) {
    vec4 random = unpackUnorm4x8(mix_bits(centre.bits));
    Hexagon hexagon;
    hexagon.shift = random.xy;

    // Each copy is projected square on to its own slope, so cliffs do not stretch it. There it also stays
    // upright, which keeps strata level. The less a material may turn, the gentler the slope that it heeds.
    vec3 up = centre.up, normal = centre.ground.normal, east = east_at(up);
    float levelness = max(dot(normal, up), MIN_PROJECTION_COSINE), angle = rotation * (2.0 * PI * random.z - PI);
    vec3 right = cos(angle) * east + sin(angle) * cross(up, east);
    if (levelness < UPRIGHT_COSINE - rotation * (UPRIGHT_STEP_COSINE + UPRIGHT_JITTER_COSINE * random.w))
        right = cross(up, normal);
    hexagon.right = normalize(right - normal * dot(normal, right));
    hexagon.ahead = cross(normal, hexagon.right);

    // Each step is made level, and then lifted along `up` onto the slope.
    mat2x3 steps = centre.steps_m;
    for (int i = 0; i < 2; ++i) {
        steps[i] -= up * dot(up, steps[i]);
        steps[i] -= up * (dot(normal, steps[i]) / levelness);
    }
    mat2 texture_from_steps = transpose(mat2x3(hexagon.right, -hexagon.ahead)) * steps;
    hexagon.at_m = texture_from_steps * (vec2(coord.xy - centre.coord.xy) + coord.beyond);
    hexagon.footprint_m = texture_from_steps * footprint;
    return hexagon;
}

const float BAKE_FOOTPRINT_SHARE = 0.8;

vec4 sample_hexagon(texture2DArray maps, uint layer, Hexagon hexagon, float repeats_per_m) {
    vec3 uv = vec3(hexagon.at_m * repeats_per_m + hexagon.shift, float(layer));
    mat2 footprint = hexagon.footprint_m * repeats_per_m;
    // A page's texel takes a little less than its area, because it is filtered once more when it is read.
    float width =
        FILTER == FILTER_TRILINEAR ? BAKE_FOOTPRINT_SHARE * sqrt(abs(determinant(footprint))) : length(footprint[1]);
    return filtered(maps, repeating, repeating_anisotropic, uv, footprint, log2(width * float(textureSize(maps, 0).x)));
}

// Slopes are stored from -2 to 2.
vec3 slope_on(Hexagon hexagon, vec2 stored) {
    vec2 slope = 4.0 * stored - 4.0 * 128.0 / 255.0;
    return slope.x * hexagon.right + slope.y * hexagon.ahead;
}

vec3 sharpened(vec3 weights) {
    weights = pow(weights / max(weights.x, max(weights.y, weights.z)) + 1e-6, vec3(bake_params.exponent));
    return weights / (weights.x + weights.y + weights.z);
}

const float HEIGHT_BLEND_BIAS = 0.3; // the more, the less that heights decide

// The share of each of three cells. Materials compete first, with the weights of their cells merged, or a
// straight border would zigzag round hexagons. Then the cells of one material share what it has won.
vec3 hex_shares(vec3 barycentric, uvec3 bytes, vec3 heights) {
    vec3 stored = mix(vec3(1.0), (vec3(bytes >> MATERIAL_BITS) + 0.5) / CELL_WEIGHTS, bake_params.shape);
    vec3 weights = (barycentric + 1e-5) * stored * (HEIGHT_BLEND_BIAS + heights);
    uvec3 materials = bytes & MATERIAL_MASK;
    mat3 alike;
    for (int i = 0; i < 3; ++i) alike[i] = vec3(equal(materials, uvec3(materials[i])));
    vec3 merged = alike * weights, strongest;
    for (int i = 0; i < 3; ++i)
        strongest[i] = max(alike[i].x * weights.x, max(alike[i].y * weights.y, alike[i].z * weights.z));
    vec3 within = pow(weights / strongest, vec3(bake_params.exponent));
    vec3 shares = sharpened(merged) * within / (alike * within);
    return shares / (shares.x + shares.y + shares.z);
}

#endif
