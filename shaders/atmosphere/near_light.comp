#version 460
// The irradiance below the eye, and the exposure that suits it. It is computed, not metered, so it needs no history.

#include "atmosphere/march.glsl"
#include "clouds/overcast.glsl"
#include "forest/shelter.glsl"
#include "include/colour.glsl"

layout(local_size_x = SHELTER_SAMPLES) in;

// Sunlit ground is wholly in view once the sun is this far above the horizon, and the horizon this far below level.
const float LIT_VIEW_SUN_COSINE = 0.3;
const float LIT_VIEW_DIP_SINE = 0.25;
const vec2 LIT_VIEW_IRRADIANCE = vec2(0.4, 0.9); // what it then counts as, under a low sun and a high one
const float EYE_SUN_WEIGHT = 0.15;
const float NIGHT_IRRADIANCE = 2e-4; // limits the exposure
const float ADAPTATION = 0.66;       // 1 would make dusk as bright as noon
const float FOREST_STOPS = 1.1;      // that the eye opens by under trees

shared float shelters[SHELTER_SAMPLES];

void main() {
    shelters[gl_LocalInvocationIndex] = frame.below_crowns > 0.0 ? shelter_at(gl_LocalInvocationIndex) : 0.0;
    barrier();
    if (gl_LocalInvocationIndex > 0u) return;
    float shelter = 0.0;
    for (uint index = 0u; index < SHELTER_SAMPLES; ++index) shelter += shelters[index] / float(SHELTER_SAMPLES);
    // At the edge of a forest much of the view is in the open.
    shelter *= shelter * frame.below_crowns;

    float sun_cosine = frame.air.sun_cosine;
    float height_m = clamp(frame.ground_m + frame.anchor.radius_m - frame.air.bottom_m, 0.0, frame.air.thickness_m);
    vec3 airless_sun = vec3(above_horizon(height_m, sun_cosine));
    vec3 airless_sky = vec3(AIRLESS_FILL * smoothstep(AIRLESS_DAWN_COSINES.x, AIRLESS_DAWN_COSINES.y, sun_cosine));
    NearLight near = NearLight(airless_sun, 1.0, airless_sky, shelter, vec3(0.0));
    vec3 sun_at_the_eye = vec3(above_horizon(frame.air.eye_height_m, sun_cosine));
    if (has(FEATURE_AIR)) {
        near.sun = sunlight_at(height_m, sun_cosine);
        near.sky =
            textureLod(sampler2D(skylight_lut, lut_sampler), multi_scattering_uv(height_m, sun_cosine), 0.0).rgb /
            LIGHT_SCALE;
        near.extinction = medium_at(height_m).extinction;
        float eye_m = min(frame.air.eye_height_m, frame.air.thickness_m);
        sun_at_the_eye *=
            textureLod(sampler2D(transmittance_lut, lut_sampler), transmittance_uv(eye_m, sun_cosine), 0.0).rgb;
    }
    // While any sunlit ground is in view, the eye does not open much further.
    float lit_in_view = smoothstep(0.0, LIT_VIEW_SUN_COSINE, sun_cosine - horizon_cosine(frame.air.eye_height_m)) *
                        smoothstep(0.0, LIT_VIEW_DIP_SINE, -horizon_cosine(frame.air.eye_height_m));
    vec2 shade = vec2(1.0 - frame.clouds.eye_shade.x, frame.clouds.eye_shade.y);
    float light = luminance(shade.x * (near.sun * max(sun_cosine, 0.0) + EYE_SUN_WEIGHT * sun_at_the_eye) +
                            mix(near.sky, clouded_sky(near.sun, near.sky, sun_cosine, shade), 1.0 - shade.x));
    lit_in_view *= mix(LIT_VIEW_IRRADIANCE.x, LIT_VIEW_IRRADIANCE.y, abs(sun_cosine));
    // Like the eye, it only partly makes up for dusk.
    near.exposure = NOON_EXPOSURE * pow(max(light, lit_in_view) + NIGHT_IRRADIANCE, -ADAPTATION);
    near.exposure *= exp2(FOREST_STOPS * near.shelter);
    near.exposure = frame.exposure < 0.0 ? -frame.exposure : frame.exposure * near.exposure;
    near_light_out = near;
}
