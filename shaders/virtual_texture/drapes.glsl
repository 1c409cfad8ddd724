// Painted materials, laid between meridians and parallels.
#ifndef DRAPES
#define DRAPES

#include "virtual_texture/hex.glsl"
#include "virtual_texture/pictures.glsl"
#include "virtual_texture/rules.glsl"

// The bits of Drape.wraps.
const uint WRAPS_ROUND = 1u;
const uint REACHES_NORTH_POLE = 2u;
const uint REACHES_SOUTH_POLE = 4u;

const uint ID_MASK = 255u; // the material in an ID map's word
const uint UNPAINTED = ~0u;
const uint CONTROL_CHANNELS = 12u;
const float POINT_FOOTPRINT_M = 1e-3; // for asking about a point

// `atan` promises four digits, and a large map needs seven. This halves the angle twice, then sums the series.
float exact_atan(float y, float x) {
    float reach = length(vec2(x, y)) + abs(x), t = y / max(reach, 1e-30);
    t /= 1.0 + sqrt(1.0 + t * t);
    float s = t * t;
    float angle =
        4.0 * t * (1.0 - s * (1.0 / 3.0 - s * (0.2 - s * (1.0 / 7.0 - s * (1.0 / 9.0 - s * (1.0 / 11.0 - s / 15.0))))));
    return x < 0.0 ? (y < 0.0 ? -PI : PI) - angle : angle;
}

// From 0 to 1 across a drape. Angles are taken from its anchor, so a small map is as exact as a large one.
vec2 drape_uv(uint index, Face face, LatticeCoord coord) {
    Anchor anchor = bake_params.drapes[index].anchor;
    vec3 turn = turn_to(anchor, face, coord), east = east_at(anchor.direction);
    float sine = anchor.direction.z, cosine = length(anchor.direction.xy);
    vec3 local = vec3(dot(turn, east), dot(turn, cross(anchor.direction, east)), 1.0 + dot(turn, anchor.direction));
    float outwards = cosine * local.z - sine * local.y, from_axis = length(vec2(outwards, local.x));
    float bend = outwards > 0.0 ? local.x * local.x / (from_axis + outwards) : from_axis - outwards;
    vec2 angles = vec2(exact_atan(local.x, outwards), exact_atan(local.y - sine * bend, local.z + cosine * bend));
    return angles * bake_params.drapes[index].uv_from_angle.xy + bake_params.drapes[index].uv_from_angle.zw;
}

bvec2 drape_wraps(uint index) {
    return bvec2(bake_params.drapes[index].wraps != 0u || bake_params.drapes[index].repeat > 1u,
                 bake_params.drapes[index].repeat > 1u);
}

// The share of a footprint that is inside a drape. `uv` becomes the place in its picture.
float drape_cover(uint index, inout vec2 uv, float footprint_m) {
    float repeat = float(bake_params.drapes[index].repeat);
    vec2 span_m = vec2(bake_params.drapes[index].colour.size) * repeat * bake_params.drapes[index].pixel_m;
    vec2 inside =
        clamp(0.5 + uv * span_m / footprint_m, 0.0, 1.0) - clamp(0.5 + (uv - 1.0) * span_m / footprint_m, 0.0, 1.0);
    // One that goes round the planet has no rim to the east or west, nor at a pole.
    bvec2 endless = notEqual(uvec2(WRAPS_ROUND, uv.y < 0.5 ? REACHES_NORTH_POLE : REACHES_SOUTH_POLE) &
                                 bake_params.drapes[index].wraps,
                             uvec2(0u));
    inside = mix(inside, vec2(1.0), endless);
    uv = fract(mix(clamp(uv, 0.0, 0.999999), uv, bvec2(endless.x, false)) * repeat);
    return inside.x * inside.y;
}

// An ID map's word is the material, under the top of a float: metres to the nearest border. The blend of those
// distances, signed, is the cell's weight, which puts the border between two cells exactly where it was painted.
uint id_cell(uint index, Taps taps) {
    uvec4 words;
    for (int i = 0; i < 4; ++i) words[i] = picture_words[bake_params.drapes[index].cells + taps.indices[i]];
    vec4 pulls = taps.weights * uintBitsToFloat(words & ~ID_MASK);
    uvec4 ids = words & ID_MASK;
    uint best = 0u;
    float max_pull = -1.0;
    for (int i = 0; i < 4; ++i) {
        float pull = dot(pulls, vec4(equal(ids, uvec4(ids[i]))));
        if (pull > max_pull) best = ids[i];
        max_pull = max(max_pull, pull);
    }
    float inside_m = 2.0 * max_pull - dot(pulls, vec4(1.0));
    return best == NO_MATERIAL
               ? UNPAINTED
               : best | uint(clamp(CELL_WEIGHTS * inside_m / bake_params.cell_m, 0.0, float(MAX_CELL_WEIGHT)))
                            << MATERIAL_BITS;
}

// A material in proportion to the twelve weights. Where they add up to less than a half, what is below shows.
uint control_material(uint index, Taps taps, float random) {
    uint pixels = bake_params.drapes[index].colour.size.x * bake_params.drapes[index].colour.size.y;
    mat3x4 weights;
    for (uint map = 0u; map < 3u; ++map) {
        bool is_used = bake_params.drapes[index].channels[map] != ~0u;
        weights[map] = is_used ? blend_taps(bake_params.drapes[index].cells + map * pixels, taps, false) : vec4(0.0);
    }
    float left = random * max(dot(weights[0] + weights[1] + weights[2], vec4(1.0)), 0.5);
    uint chosen = 0u;
    for (uint channel = 0u; channel < CONTROL_CHANNELS; ++channel) {
        left -= weights[channel >> 2][channel & 3u];
        chosen += uint(left >= 0.0);
    }
    uint materials = bake_params.drapes[index].channels[min(chosen >> 2, 2u)];
    return chosen < CONTROL_CHANNELS ? materials >> (8u * (chosen & 3u)) & 255u : NO_MATERIAL;
}

// The byte of the cell at a lattice point: a material, under a weight of three bits.
uint cell_byte(Face face, Centre centre) {
    float random = float(centre.bits >> 16) / 65536.0;
    // Any weight that went with the material would favour it, and the mean would be wrong.
    uint weight = (4u | centre.bits & 3u) << MATERIAL_BITS;
    uint byte = UNPAINTED;
    for (uint rest = bits_below(bake_params.drape_count); rest != 0u && has(FEATURE_PAINT);) {
        uint index = findMSB(rest);
        rest ^= 1u << index;
        if (byte != UNPAINTED) continue;
        vec2 uv = drape_uv(index, face, centre.coord);
        if (drape_cover(index, uv, POINT_FOOTPRINT_M) < 0.5) continue;
        Taps taps = taps_at(bake_params.drapes[index].colour.size, uv, drape_wraps(index));
        if (bake_params.drapes[index].kind == DRAPE_IDS) {
            byte = id_cell(index, taps);
        } else {
            uint material = control_material(index, taps, random);
            if (material != NO_MATERIAL) byte = material | weight;
        }
    }
    if (byte == UNPAINTED) byte = ruled_material(conditions_at(centre.ground, centre.up), random) | weight;
    return byte;
}

// The mean of the cells under a footprint.
Mean mean_at(Face face, LatticeCoord coord, TerrainSample ground, vec3 up, float footprint_m) {
    Mean mean = ruled_mean(conditions_at(ground, up));
    for (uint rest = bits_below(bake_params.drape_count); rest != 0u && has(FEATURE_PAINT); rest &= rest - 1u) {
        uint index = findLSB(rest);
        vec2 uv = drape_uv(index, face, coord);
        float cover = drape_cover(index, uv, footprint_m), pixels = footprint_m / bake_params.drapes[index].pixel_m;
        if (cover <= 0.0) continue;
        if (bake_params.drapes[index].kind == DRAPE_IDS && pixels < 1.0) {
            // A border stays as sharp as the footprint, and not a pixel wide.
            vec2 size = vec2(bake_params.drapes[index].colour.size), pixel = uv * size;
            uv = (round(pixel) + clamp((pixel - round(pixel)) / pixels, -0.5, 0.5)) / size;
        }
        vec4 colour = cover * sample_picture(bake_params.drapes[index].colour, uv, pixels, drape_wraps(index), true);
        vec4 traits = sample_picture(bake_params.drapes[index].traits, uv, pixels, drape_wraps(index), false);
        mean.albedo = mean.albedo * (1.0 - colour.a) + colour.rgb;
        mean.traits = mix(mean.traits, traits * vec4(1.0, 2.0, 1.0, 1.0) - vec4(0.0, 1.0, 0.0, 0.0), colour.a);
        mean.label = mean.label * (1.0 - colour.a) + colour.rgb;
    }
    return mean;
}

#endif
