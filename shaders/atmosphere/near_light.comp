#version 460
// The irradiance below the eye, and the exposure that suits it. It is computed, not metered, so it needs no history.

#include "atmosphere/march.glsl"
#include "include/colour.glsl"

layout(local_size_x = 1) in;

void main() {
    float sun_cosine = frame.air.sun_cosine;
    float height_m = clamp(frame.ground_m + frame.anchor.radius_m - frame.air.bottom_m, 0.0, frame.air.thickness_m);
    NearLight near = NearLight(vec3(above_horizon(height_m, sun_cosine)), 1.0, vec3(AIRLESS_FILL * smoothstep(-0.1, 0.3, sun_cosine)), vec3(0.0));
    vec3 sun_at_the_eye = vec3(above_horizon(frame.air.eye_height_m, sun_cosine));
    if (has(FEATURE_AIR)) {
        near.sun = sunlight_at(height_m, sun_cosine);
        near.sky = textureLod(sampler2D(skylight_lut, lut_sampler), multi_scattering_uv(height_m, sun_cosine), 0.0).rgb / LIGHT_SCALE;
        near.extinction = medium_at(height_m).extinction;
        float eye_m = min(frame.air.eye_height_m, frame.air.thickness_m);
        sun_at_the_eye *= textureLod(sampler2D(transmittance_lut, lut_sampler), transmittance_uv(eye_m, sun_cosine), 0.0).rgb;
    }
    // While any sunlit ground is in view, the eye does not open much further.
    float lit_in_view = smoothstep(0.0, 0.3, sun_cosine - horizon_cosine(frame.air.eye_height_m)) * smoothstep(0.0, 0.25, -horizon_cosine(frame.air.eye_height_m));
    float light = luminance(near.sun * max(sun_cosine, 0.0) + near.sky + 0.15 * sun_at_the_eye);
    // Like the eye, it only partly makes up for dusk.
    near.exposure = NOON_EXPOSURE * pow(max(light, 0.8 * lit_in_view) + 2e-4, -0.66);
    near.exposure = frame.exposure < 0.0 ? -frame.exposure : frame.exposure * near.exposure;
    near_light_out = near;
}
