// The air's make-up, and where things are in its LUTs. After Hillaire, "A Scalable and Production Ready Sky and
// Atmosphere Rendering Technique" (EGSR 2020). Heights are above the air's bottom.
#ifndef AIR
#define AIR

#include "atmosphere/atmosphere.types.glsl"
#include "include/frame.glsl"

// Below the datum, Rayleigh and Mie densities stop growing after so many scale heights.
const vec2 MAX_SCALE_HEIGHTS_BELOW = vec2(3.0, 1.0);
const float OZONE_HALF_WIDTH = 0.6;                // as a share of the layer's height
const vec2 AIRLESS_DAWN_COSINES = vec2(-0.1, 0.3); // of the sun, over which AIRLESS_FILL comes up
// Column c of the sky-view LUT, from 0 to 1, is at an azimuth of pi c (LINEAR + SQUARE c) from the sun.
const float AZIMUTH_LINEAR = 0.35;
const float AZIMUTH_SQUARE = 0.65;

struct Medium {
    vec3 rayleigh;
    vec3 mie;
    vec3 extinction;
};

Medium medium_at(float height_m) {
    Air air = frame.air;
    height_m -= air.datum_m;
    vec2 density = exp(min(-height_m / vec2(air.rayleigh_height_m, air.mie_height_m), MAX_SCALE_HEIGHTS_BELOW));
    float ozone = max(1.0 - abs(height_m / air.ozone_height_m - 1.0) / OZONE_HALF_WIDTH, 0.0);
    vec3 rayleigh = density.x * air.rayleigh;
    return Medium(rayleigh, density.y * air.mie_scattering,
                  rayleigh + density.y * air.mie_extinction + ozone * air.ozone);
}

// The phase functions: Rayleigh's, and Cornette and Shanks's for Mie scattering.
vec2 phase_functions(float cosine) {
    float g = frame.air.mie_anisotropy, lobe = 1.0 + g * g - 2.0 * g * cosine;
    return 3.0 / (16.0 * PI) * (1.0 + cosine * cosine) *
           vec2(1.0, 2.0 * (1.0 - g * g) / ((2.0 + g * g) * lobe * sqrt(lobe)));
}

// From a height to the horizon. Written so, it keeps its precision near the ground.
float to_horizon_m(float height_m) { return sqrt(max(height_m, 0.0) * (2.0 * frame.air.bottom_m + height_m)); }

float horizon_cosine(float height_m) { return -to_horizon_m(height_m) / (frame.air.bottom_m + height_m); }

// Puts 0 and 1 at the centres of the end texels.
vec2 within_texels(vec2 unit, uvec2 size) { return (0.5 + clamp(unit, 0.0, 1.0) * vec2(size - 1u)) / vec2(size); }

// Across: from the horizon to the zenith. Down: height.
vec2 transmittance_uv(float height_m, float cosine) {
    float horizon = horizon_cosine(height_m);
    vec2 squares = max(vec2((cosine - horizon) / (1.0 - horizon), height_m / frame.air.thickness_m), 0.0);
    return within_texels(sqrt(squares), uvec2(TRANSMITTANCE_WIDTH, TRANSMITTANCE_HEIGHT));
}

// Columns crowd round sunset.
vec2 multi_scattering_uv(float height_m, float cosine) {
    vec2 roots = sqrt(vec2(abs(cosine), max(height_m, 0.0) / frame.air.thickness_m));
    return within_texels(vec2(0.5 + 0.5 * sign(cosine) * roots.x, roots.y),
                         uvec2(MULTI_SCATTERING_WIDTH, MULTI_SCATTERING_HEIGHT));
}

// The share of the sun's disc that the planet leaves in view.
float above_horizon(float height_m, float sun_cosine) {
    return smoothstep(-SUN_RADIUS, SUN_RADIUS, sun_cosine - horizon_cosine(height_m));
}

// A ray's segment through the air, measured along it from its nearest point to the planet's centre.
struct RaySegment {
    float miss_m; // how near that is
    float eye_m;
    float from_m;
    float to_m;
};

// `sine` and `cosine` are of the angle from straight down.
RaySegment segment_of(float height_m, float sine, float cosine, bool hits_bottom) {
    float radius_m = frame.air.bottom_m + height_m, top_m = frame.air.bottom_m + frame.air.thickness_m;
    float miss_m = radius_m * sine, eye_m = -radius_m * cosine;
    float exit_m = sqrt(max((top_m - miss_m) * (top_m + miss_m), 0.0)), from_m = max(eye_m, -exit_m);
    float to_m = hits_bottom ? -sqrt(max((frame.air.bottom_m - miss_m) * (frame.air.bottom_m + miss_m), 0.0)) : exit_m;
    return RaySegment(miss_m, eye_m, from_m, max(to_m, from_m + 1.0));
}

// From a share of a segment to a share of the slices. Slices crowd towards the eye for a bias below 1, and towards
// the far end above it, which keeps them where the air is thick. The inverse is the same with one over the bias.
float slice_at(float share, float bias) { return share / (share + bias * (1.0 - share)); }

float slice_bias(bool hits_bottom) { return hits_bottom ? frame.air.slice_bias : min(frame.air.slice_bias, 1.0); }

#endif
