// Sampling the atmosphere's LUTs: the irradiance at a place, and the aerial perspective between it and the eye.
#ifndef AERIAL
#define AERIAL

#include "atmosphere/air.glsl"
#include "atmosphere/light.set.glsl"

// Irradiance: the sun's on a surface that faces it, and the sky's on level ground.
struct Light {
    vec3 sun;
    vec3 sky;
};

const vec3 STARLIGHT = vec3(2e-4, 3e-4, 6e-4);

// `height_m` is above the planet's sphere.
Light light_at(float sun_cosine, float height_m) {
    height_m = clamp(height_m + (frame.anchor.radius_m - frame.air.bottom_m), 0.0, frame.air.thickness_m);
    Light light = Light(vec3(above_horizon(height_m, sun_cosine)),
                        vec3(AIRLESS_FILL * smoothstep(AIRLESS_DAWN_COSINES.x, AIRLESS_DAWN_COSINES.y, sun_cosine)));
    if (has(FEATURE_AIR)) {
        light.sun *=
            textureLod(sampler2D(transmittance_lut, lut_sampler), transmittance_uv(height_m, sun_cosine), 0.0).rgb;
        light.sky =
            textureLod(sampler2D(skylight_lut, lut_sampler), multi_scattering_uv(height_m, sun_cosine), 0.0).rgb /
            LIGHT_SCALE;
    }
    return Light(light.sun, light.sky + STARLIGHT);
}

Light light_at(vec3 up, float height_m) { return light_at(dot(up, frame.sun_direction), height_m); }

// Where a ray is in the sky-view LUT. `rise` is from 0 at the horizon to 1 at the furthest angle from it, on the side
// that `is_below` says.
vec2 sky_view_uv(vec3 ray, float rise, bool is_below) {
    vec3 up = frame.anchor.direction, level = cross(ray, up), sunwards = cross(frame.sun_direction, up);
    float azimuth_share = atan(length(cross(level, sunwards)), dot(level, sunwards) + 1e-30) / PI;
    float column = (sqrt(AZIMUTH_LINEAR * AZIMUTH_LINEAR + 4.0 * AZIMUTH_SQUARE * azimuth_share) - AZIMUTH_LINEAR) /
                   (2.0 * AZIMUTH_SQUARE);
    float row = (0.5 + sqrt(clamp(rise, 0.0, 1.0)) * float(VIEW_ROWS / 2u - 1u)) / float(VIEW_ROWS);
    return vec2((0.5 + column * float(VIEW_COLUMNS - 1u)) / float(VIEW_COLUMNS), is_below ? 0.5 - row : 0.5 + row);
}

struct Aerial {
    vec3 in_scattering;
    vec3 transmittance;
};

Aerial aerial_at(vec3 ray, float distance_m) {
    if (!has(FEATURE_AIR)) return Aerial(vec3(0.0), vec3(1.0));
    float sine = length(cross(ray, frame.anchor.direction)), cosine = -dot(ray, frame.anchor.direction);
    float past = atan(sine, cosine) - frame.air.horizon_angle;
    bool is_below = past < 0.0;
    vec2 uv = sky_view_uv(ray, past / ((is_below ? 0.0 : frame.air.top_angle) - frame.air.horizon_angle), is_below);

    RaySegment segment = segment_of(frame.air.eye_height_m, sine, cosine, is_below);
    float share = clamp((distance_m - (segment.from_m - segment.eye_m)) / (segment.to_m - segment.from_m), 0.0, 1.0);
    float slice = (0.5 + slice_at(share, slice_bias(is_below)) * float(VIEW_SLICES - 1u)) / float(VIEW_SLICES + 1u);
    return Aerial(textureLod(sampler3D(in_scattering_lut, lut_sampler), vec3(uv, slice), 0.0).rgb / LIGHT_SCALE,
                  textureLod(sampler3D(view_transmittance_lut, lut_sampler), vec3(uv, slice), 0.0).rgb);
}

const float MAX_THINNED_TRANSMITTANCE = 0.97; // nearer to 1, the quotient below loses its digits

// The aerial perspective in front of a surface. Photographs have more contrast than the light itself, and this
// stands in for that by thinning the air. Where it is opaque nothing changes, so the horizon still matches the sky.
Aerial air_before(vec3 ray, float distance_m) {
    Aerial air = aerial_at(ray, distance_m);
    if (!has(FEATURE_AIR)) return air;
    vec3 transmittance = clamp(air.transmittance, 1e-6, MAX_THINNED_TRANSMITTANCE);
    vec3 thinned = pow(transmittance, vec3(frame.air.perspective));
    vec3 share = (1.0 - thinned) / (1.0 - transmittance);
    return Aerial(share * air.in_scattering, 1.0 - share * (1.0 - air.transmittance));
}

// The sky as the sea below the eye sees it. `rise` is the sine of the ray's elevation.
vec3 sky_from_the_sea(vec3 ray, float rise) {
    vec2 uv = sky_view_uv(ray, asin(clamp(rise, 0.0, 1.0)) * 2.0 / PI, false);
    return textureLod(sampler3D(in_scattering_lut, lut_sampler), vec3(uv, 1.0), 0.0).rgb / LIGHT_SCALE;
}

const float MAX_EXPOSED = 3e4; // within the range of a half float

// As the scene's target holds it.
vec3 exposed(vec3 radiance) {
    // As bits, a float that is negative, infinite or NaN is at least this, and a compiler cannot assume it away.
    bool is_bad = any(greaterThanEqual(floatBitsToUint(radiance + 1e-6), uvec3(0x7F800000u)));
    if (has(FEATURE_BAD_LIGHT) && is_bad) return vec3(-2.0 * MAX_EXPOSED);
    return clamp(radiance * near_light.exposure, 0.0, MAX_EXPOSED);
}

#endif
