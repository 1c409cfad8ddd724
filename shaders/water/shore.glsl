// Where the sea meets the ground: whether a pixel of it is under a wave, and how wet it is if it is not.
#ifndef SHORE
#define SHORE

#include "virtual_texture/surface.glsl"
#include "water/swell_map.glsl"

const vec2 SHORE_FROM_PAGES_PIXEL_M = vec2(2.0, 12.0); // a pixel's size, over which the pages take over
// Above the sea, in heights of a breaker: where sand is wholly damp and where it is dry, and the same for its film.
const vec2 DAMP_HEIGHTS = vec2(0.36, 0.5);
const vec2 FILM_HEIGHTS = vec2(0.05, 0.33);
const float FILM_SHARE = 0.6;
const float SWASH_RAGGEDNESS = 0.15;
const float GENTLE_SHORE_M = 3.0; // what a level bed adds to the distance from rocks
const float FAR_SHORE_M = 40.0;   // that distance, where the swell map has the surf in hand
const float DAMP_DARKENING = 0.48;
const float DAMP_ROUGHNESS = 0.45;
const vec2 COAST_PIXEL_M = vec2(100.0, 1000.0); // a pixel's size, over which coasts darken
const float COAST_WIDTH_PIXELS = 1.2;
const float COAST_DARKENING = 0.55;

struct Shore {
    float wet;     // the share of the pixel that is under the sea
    float film;    // or that shines with what the swash has left
    float depth_m; // below the wave that the ray meets
    uint surf;     // the surf's depth and about the distance to a steep shore, as half floats
    uint slope;    // see SeaHit
};

// It moves `distance_m` to the water, and darkens the wet sand. `level` is the cosine of the mesh's slope.
Shore shore_at(inout Surface surface, vec3 ray, inout float distance_m, float height_m, float level) {
    // Near by, the shore is where the mesh meets the sea. From afar the pages know it better.
    float pixel_m = distance_m * frame.pixel_angle / bake_params.relief_scale;
    float is_far = smoothstep(SHORE_FROM_PAGES_PIXEL_M.x, SHORE_FROM_PAGES_PIXEL_M.y, pixel_m);
    float above_m = mix(height_m - frame.sea.level_m, surface.height_m, is_far),
          per_pixel = 1.0 / max(fwidth(above_m), 1e-4);
    SeaHit hit = meet_the_sea(ray, !has(FEATURE_DIVE) && above_m < MAX_CREST_HEIGHTS * frame.sea.swell.height_m);
    float depth_m = hit.height_m - above_m, wet = clamp(0.5 + depth_m * per_pixel, 0.0, 1.0);
    if (!has(FEATURE_DIVE) && hit.distance_m > 0.0) distance_m = mix(distance_m, hit.distance_m, wet);

    float swash = above_m / frame.sea.swell.height_m + SWASH_RAGGEDNESS * (surface.occlusion - 1.0);
    float damp = 1.0 - smoothstep(DAMP_HEIGHTS.x, DAMP_HEIGHTS.y, swash);
    float film =
        FILM_SHARE * smoothstep(FILM_HEIGHTS.y, FILM_HEIGHTS.x, swash) * step(surface.water, 0.0) * (1.0 - is_far);
    // From orbit, filtering carries the sea bed's sand ashore, where it would outline every coast.
    float outline = smoothstep(COAST_PIXEL_M.x, COAST_PIXEL_M.y, pixel_m) *
                    (1.0 - smoothstep(0.0, COAST_WIDTH_PIXELS, abs(above_m * per_pixel)));
    surface.albedo *= (1.0 - DAMP_DARKENING * damp) * (1.0 - COAST_DARKENING * outline);
    surface.roughness = mix(surface.roughness, DAMP_ROUGHNESS, damp * (1.0 - wet));

    float rocks_m = max(-above_m, 0.0) * level * inversesqrt(max(1.0 - level * level, 1e-4)) +
                    GENTLE_SHORE_M * level * level * level * level;
    vec2 surf = mix(vec2(surf_depth(-above_m, 0.0), rocks_m), vec2(hit.depth, FAR_SHORE_M), hit.share);
    return Shore(wet, film, depth_m, packHalf2x16(clamp(surf, -1e3, 1e3)), hit.slope);
}

#endif
