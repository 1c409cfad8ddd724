// The clouds' shadows in the air below them. The sky-view LUT knows of none, so they are taken off what it gives.
#ifndef CLOUD_HAZE
#define CLOUD_HAZE

#include "clouds/receive.glsl"

const float HAZE_SAMPLES = 7.0;
const float HAZE_DISTANCE = 18e3;                // half of the samples of a long ray are nearer than this
const vec2 SHADED_HAZE_SHARE = vec2(0.25, 0.06); // what air in a shadow keeps of its light: if clear, and if overcast
// Samples that step so far across the sun's rays would be grainy, and take the shade that their weather has on average.
const vec2 BLURRING_STEPS = vec2(500.0, 2400.0);
const float MEAN_SHADE_GAIN = 1.5;
const float OVERCAST_HAZE_GAIN = 0.75;

// That of `cloud_shade`, between two distances along a ray.
vec2 mean_shade(vec3 ray, vec2 ends_m, float jitter) {
    float scale_m = HAZE_DISTANCE * frame.clouds.scale_m, length_m = ends_m.y - ends_m.x;
    float first_step =
        length(cross(ray, frame.sun_direction)) * HAZE_DISTANCE * length_m / (length_m + scale_m) / HAZE_SAMPLES;
    vec2 shade = vec2(0.0);
    [[dont_unroll]] for (float index = 0.0; index < HAZE_SAMPLES; ++index) {
        float share = (index + jitter) / HAZE_SAMPLES * length_m / (length_m + scale_m);
        vec2 here = cloud_shade(ray * (ends_m.x + scale_m * share / (1.0 - share)));
        float blur = smoothstep(BLURRING_STEPS.x, BLURRING_STEPS.y, first_step / ((1.0 - share) * (1.0 - share)));
        shade += vec2(mix(here.x, 1.0 - min(MEAN_SHADE_GAIN * here.y, 1.0), blur), here.y) / HAZE_SAMPLES;
    }

    return shade;
}

// What to add to the in-scattering between those, whose aerial perspectives are given.
vec3 haze_correction(vec3 ray, vec2 ends_m, vec2 shade, Aerial near, Aerial far) {
    vec3 up = up_at(ray * (ends_m.x + 0.5 * min(ends_m.y - ends_m.x, HAZE_DISTANCE * frame.clouds.scale_m)));
    Light light = light_at(up, frame.clouds.radius * frame.clouds.scale_m - frame.anchor.radius_m);
    vec3 from_clouds = shade.y * OVERCAST_HAZE_GAIN / PI * under_clouds(light, up, shade).sky;
    float lost = (1.0 - shade.x) * (1.0 - mix(SHADED_HAZE_SHARE.x, SHADED_HAZE_SHARE.y, shade.y));
    return from_clouds * max(near.transmittance - far.transmittance, 0.0) -
           lost * max(far.in_scattering - near.in_scattering, 0.0);
}

#endif
