// White water: surf, and rapids.
#ifndef FOAM
#define FOAM

#include "water/swell.glsl"
#include "water/waves.glsl"

const float FOAM_DECAY = 4.2;     // behind a breaker, for each period
const float FOAM_LIP = 0.9;       // the age at which its front turns white
const float LINGERING_FOAM = 0.3; // what is left anywhere inside the breakers
const float SWASH_EDGE_M = 0.03;  // water that is shallower is the white edge of the swash
// Under a steep shore, there is so much foam at the rocks, and none so many heights of a breaker from them.
const float ROCK_FOAM = 0.8;
const float ROCK_FOAM_HEIGHTS = 14.0;
const vec2 BLURRED_SURF_M = vec2(3.0, 14.0); // the footprint, over which breakers blur into a band
const float BLURRED_SURF_COVER = 0.5;
const float FOAM_HALVED_FOOTPRINT_M = 60.0;

// How much foam there is, before it is broken up. `depth` is the surf's, and `depth_m` that of the water in sight.
// `shore_m` is about how far away a steep shore is.
float surf_at(vec3 position, float depth, float depth_m, float shore_m, float footprint_m) {
    Breaker breaker = breaker_at(position, depth);
    float fresh = max(exp(-FOAM_DECAY * breaker.age), smoothstep(FOAM_LIP - 0.04, FOAM_LIP + 0.04, breaker.age));
    float blurred = smoothstep(BLURRED_SURF_M.x, BLURRED_SURF_M.y, footprint_m / frame.sea.swell.scale);
    float surf = broken_share(breaker, depth) * mix(mix(LINGERING_FOAM, 0.98, fresh), BLURRED_SURF_COVER, blurred);
    float edge = 1.0 - min(depth_m / (SWASH_EDGE_M * frame.sea.swell.scale), 1.0);
    surf = max(surf, ROCK_FOAM * (1.0 - shore_m / (ROCK_FOAM_HEIGHTS * frame.sea.swell.height_m)) *
                         (1.0 - 0.4 * breaker.age));
    return max(surf, 0.7 * edge) / (1.0 + footprint_m / (FOAM_HALVED_FOOTPRINT_M * frame.sea.swell.scale));
}

const float LACE_GAIN = 3.2;
const vec2 LACE_FOOTPRINT_M = vec2(0.15, 1.5); // over which it is lost
const float RAPIDS_FROTH = 1.1;
const vec2 RAPIDS_THRESHOLD = vec2(0.7, 1.2);

// The share of the water that is white. Thin foam is a lace, along the lines where the froth is zero.
float foam_cover(Body body, Waves waves, float surf) {
    if (body.is_fresh)
        return smoothstep(RAPIDS_THRESHOLD.x, RAPIDS_THRESHOLD.y,
                          rapids(body.speed) * (1.0 + RAPIDS_FROTH * waves.froth));
    float lace =
        smoothstep(0.0, 0.55, surf * (1.25 + 0.9 * waves.swell) - LACE_GAIN * abs(waves.froth) * (1.15 - surf) - 0.12);
    return mix(lace, smoothstep(0.1, 0.9, surf * (1.0 + 2.0 * waves.froth + waves.swell)),
               smoothstep(LACE_FOOTPRINT_M.x, LACE_FOOTPRINT_M.y, waves.footprint_m));
}

#endif
