// Where a ray meets the waves, from the swell map.
#ifndef SWELL_MAP
#define SWELL_MAP

#include "atmosphere/air.glsl"
#include "atmosphere/light.set.glsl"
#include "include/lattice.glsl"
#include "water/sphere.glsl"
#include "water/swell.glsl"

const int BISECTIONS = 6;
const vec2 MAP_FADE_ROWS = vec2(0.85, 1.0); // as shares of them

struct SeaHit {
    float distance_m; // negative if there is none
    float height_m;   // above the mean sea
    float depth;      // see surf_depth
    float share;      // how far the map knows that
    uint slope;       // of the breakers, to the east and the north, as half floats
};

float row_share(float apart_m) { return log2(1.0 + apart_m / frame.sea.swell.doubling_m) / frame.sea.swell.octaves; }

vec4 swell_texel(float column_share, float apart_m) {
    vec2 uv = within_texels(vec2(column_share, row_share(apart_m)), uvec2(SWELL_COLUMNS, SWELL_ROWS));
    return textureLod(sampler2D(swell_map, lut_sampler), uv, 0.0);
}

// Without `is_needed` it is the mean sea.
SeaHit meet_the_sea(vec3 ray, bool is_needed) {
    SeaHit hit = SeaHit(sea_distance_m(ray), 0.0, 0.0, 0.0, 0u);
    if (is_needed && has(FEATURE_WAVES) && frame.sea.swell.map_share > 0.0 && hit.distance_m > 0.0) {
        vec3 up = frame.anchor.direction, east = east_at(up);
        vec2 level = vec2(dot(ray, east), dot(ray, cross(up, east)));
        float column = 0.5 + atan(level.y, level.x + 1e-12) / (2.0 * PI), flat_m = hit.distance_m * length(level);
        // The hit is at some share of the way to the mean sea. These are its logarithms, and their overshoots.
        float crest = MAX_CREST_HEIGHTS * frame.sea.swell.height_m * frame.sea.swell.lift / frame.sea.eye_height_m;
        vec2 ends = log2(1.0 + vec2(-crest, crest)), errors = ends;
        [[dont_unroll]] for (int round = 0; round < BISECTIONS; ++round) {
            float middle = 0.5 * (ends.x + ends.y), error = middle + swell_texel(column, flat_m * exp2(middle)).x;
            bvec2 is_moved = bvec2(error < 0.0, error >= 0.0);
            ends = mix(ends, middle.xx, is_moved);
            errors = mix(errors, error.xx, is_moved);
        }
        float way = exp2(mix(ends.x, ends.y, errors.x / min(errors.x - errors.y, -1e-12)));
        vec4 texel = swell_texel(column, flat_m * way);
        float share = frame.sea.swell.map_share * smoothstep(MAP_FADE_ROWS.y, MAP_FADE_ROWS.x, row_share(flat_m * way));
        hit = SeaHit(hit.distance_m * way, frame.sea.eye_height_m * (1.0 - way), texel.y, share,
                     packHalf2x16(texel.zw * frame.sea.swell.map_share));
    }
    return hit;
}

// The gradient of the sea's height at a position. `of_breakers` is a hit's slope, and `depth` is the surf's.
vec3 sea_slope(uint of_breakers, vec3 position, float depth, float footprint_m) {
    vec3 up = frame.anchor.direction, east = east_at(up);
    vec2 slope = unpackHalf2x16(of_breakers);
    return slope.x * east + slope.y * cross(up, east) + deep_share(depth) * swell_at(position, footprint_m).xyz;
}

#endif
