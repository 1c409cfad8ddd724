// The clouds' shape, as a signed depth below their surface, and the optical depth of a step through it.
//
// Noise that is too fine for the footprint is left out, and the cloud is made larger and thinner by its variance, so as
// to hide as much on average. One density therefore serves from the ground to orbit.
#ifndef DENSITY
#define DENSITY

#include "clouds/weather.glsl"

// With these, a column's opacity is close to the normal distribution's share that is above the threshold.
const float SWELLING_DEVIATIONS = 1.8;
const float OPTICAL_DEPTH_PER_VARIANCE = 0.21;

// What a footprint makes of the noise.
struct Detail {
    vec3 cumulus;
    vec3 billows;
    vec3 wisps;
    float deviation; // of the cloudiness that is left out
    float convection;
};

float variance_left(vec3 gains, vec3 kept) { return dot(gains * gains, 1.0 - kept * kept); }

Detail detail_for(float footprint, float convection) {
    float contrast = mix(CUMULUS_CONTRAST.x, CUMULUS_CONTRAST.y, convection),
          billowing = contrast * frame.clouds.billow_scale;
    vec3 cumulus = octaves_kept(CUMULUS_TILE, footprint), billows = octaves_kept(BILLOW_TILE, footprint);
    vec3 wisps = octaves_kept(WISP_TILE, footprint);
    float per_height = billowing / (RISE_PER_CLOUDINESS * frame.clouds.thickness);
    float variance = variance_left(CLUSTER_GAINS, octaves_kept(CLUSTER_TILE, footprint)) * 0.3 +
                     variance_left(contrast * CUMULUS_GAINS, cumulus) * 0.6 +
                     variance_left(per_height * BILLOW_HEIGHTS, billows) * 0.3;
    return Detail(contrast * CUMULUS_GAINS * cumulus, billowing * BILLOW_HEIGHTS * billows,
                  billowing * WISP_HEIGHTS * wisps, sqrt(variance), convection);
}

struct Shape {
    float below_top;  // negative outside
    float above_base; // the same
    float gradient;   // of the extinction, for each unit below the top
    float billow;     // how far the noise has moved the surface outwards
    float cloudiness;
};

Shape shape_at(vec3 point, Weather weather, Detail detail, bool has_wisps) {
    float height = cloud_height(point);
    vec3 on_base = point - cloud_up(point, height) * height;
    vec4 cumulus = noise_at(on_base / CUMULUS_TILE + frame.clouds.noise_origins[1].xyz);
    vec4 billows = noise_at((point / BILLOW_TILE + frame.clouds.noise_origins[2].xyz).yzx + NOISE_WARPS.y * cumulus.w);
    vec3 place = (point / WISP_TILE + frame.clouds.noise_origins[3].xyz).zxy + NOISE_WARPS.z * billows.w;
    float billow = dot(billows.xyz, detail.billows), wisp = has_wisps ? dot(noise_at(place).xyz, detail.wisps) : 0.0;

    float lumps = dot(cumulus.xyz, detail.cumulus);
    float tower = max(TOWER_HEIGHT + dot(cumulus.xyw, TOWER_GAINS * detail.cumulus.xyx), 0.0);
    float ceiling = clamp(DECK_HEIGHT + DECK_LUMPINESS * lumps + detail.convection * detail.convection * tower,
                          CEILING_RANGE.x, CEILING_RANGE.y);
    // How steeply the top rises with the cloudiness, which is less as it nears the ceiling.
    float swollen = weather.x + lumps + SWELLING_DEVIATIONS * detail.deviation;
    float to_ceiling = RISE_PER_CLOUDINESS * max(swollen, 0.0) / ceiling;
    float slope = RISE_PER_CLOUDINESS * frame.clouds.thickness * inversesqrt(1.0 + to_ceiling * to_ceiling);

    height -= weather.z;
    float skirt = clamp(1.0 - height / (SKIRT_HEIGHT * frame.clouds.billow_scale), 0.0, 1.0);
    skirt *= skirt;
    vec2 gradients = CLOUD_EXTINCTION / CLOUD_EDGE_DEPTH / (frame.clouds.billow_scale * frame.clouds.billow_scale);
    float softness = (1.0 + SKIRT_SOFTENING * skirt) / mix(gradients.x, gradients.y, detail.convection);
    float blur = detail.deviation * slope;
    return Shape(slope * swollen + billow + wisp * (1.0 + SKIRT_WISPS * skirt) -
                     SKIRT_CURL * frame.clouds.billow_scale * skirt - height,
                 height + dot(BASE_ROUGHNESS, vec2(billow, wisp)),
                 1.0 / (softness + blur * blur / (2.0 * OPTICAL_DEPTH_PER_VARIANCE)), billow + wisp, weather.x + lumps);
}

// A step's optical depth, and the shares of the step between which it lies, with the extinction at those.
struct Crossing {
    float optical_depth;
    vec2 shares;
    vec2 extinctions;
};

// The shares of a step between which a value is positive, if it changes evenly.
vec2 positive_part(float from, float to) {
    float zero = clamp(from / (from - to + 1e-9), 0.0, 1.0);
    return vec2(from > 0.0 ? 0.0 : zero, to > 0.0 ? 1.0 : zero);
}

// The shape is taken to change evenly, and the extinction is integrated over that, so long steps show no bands.
Crossing crossing_of(Shape from, Shape to, float length, float convection) {
    vec2 top = positive_part(from.below_top, to.below_top), base = positive_part(from.above_base, to.above_base);
    vec2 shares = vec2(max(top.x, base.x), min(top.y, base.y));
    vec2 extinctions =
        clamp(mix(from.below_top.xx, to.below_top.xx, shares) * mix(from.gradient.xx, to.gradient.xx, shares), 0.0,
              mix(CLOUD_EXTINCTION.x, CLOUD_EXTINCTION.y, convection) / frame.clouds.billow_scale);
    float above_base = mix(from.above_base, to.above_base, 0.5 * (shares.x + shares.y));
    extinctions *= clamp(above_base / (BASE_SOFTNESS * frame.clouds.billow_scale), 0.0, 1.0);
    return Crossing(0.5 * (extinctions.x + extinctions.y) * max(shares.y - shares.x, 0.0) * length, shares,
                    extinctions);
}

// The share of the step at which a share of its optical depth is passed.
float share_at(Crossing crossing, float of_depth) {
    vec2 ends = crossing.extinctions;
    float there = sqrt(mix(ends.x * ends.x, ends.y * ends.y, of_depth));
    return mix(crossing.shares.x, crossing.shares.y, of_depth * (ends.x + ends.y) / (ends.x + there + 1e-12));
}

#endif
