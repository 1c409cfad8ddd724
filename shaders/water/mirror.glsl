// What water mirrors of the sky and its clouds.
#ifndef MIRROR
#define MIRROR

#include "clouds/receive.glsl"
#include "water/waves.glsl"

const float HIDDEN_TILT_DEVIATIONS = 0.8;
const float REFLECTION_LIFT_PER_TILT = 1.5;
const vec2 EVEN_SKY_RADII = vec2(0.02, EVEN_SKY_FROM_RADII); // the distance, over which the mean sky takes over

// Waves too small to see still tilt what faces the eye, which lowers the mirror's strength and lifts its aim.
float hidden_tilt(Waves waves) { return HIDDEN_TILT_DEVIATIONS * sqrt(waves.hidden_variance); }

vec3 mirrored_ray(vec3 ray, vec3 up, Waves waves) {
    vec3 mirrored = reflect(ray, waves.normal);
    float rise = dot(mirrored, up);
    return normalize(mirrored + up * (length(vec2(rise, REFLECTION_LIFT_PER_TILT * hidden_tilt(waves))) - rise));
}

const float MIRRORED_CLOUD_HEIGHT = 300.0;        // above the base
const float MIN_CLOUD_RISE = 0.04;                // the sine of a ray's elevation
const vec2 MIRRORED_CLOUD_GAIN = vec2(0.5, 0.15); // of the light on top: broken cloud, and overcast
const float CLOUD_BLUR_PER_TILT = 6.0;

// The sky along a ray from a position on the water. `mean_sky` is the irradiance there.
vec3 mirrored_sky(vec3 position, vec3 up, vec3 mirrored, float tilt, vec3 mean_sky) {
    if (!has(FEATURE_AIR) || has(FEATURE_FAR_WATER)) return mean_sky / PI;
    float rise = dot(mirrored, up);
    vec3 sky = sky_from_the_sea(mirrored, rise);
    if (has(FEATURE_CLOUDS)) {
        // The sun's ray through a place in the layer tells about how much cloud is there.
        float below_m =
            (MIRRORED_CLOUD_HEIGHT - frame.clouds.eye_height + frame.clouds.eye_lift) * frame.clouds.scale_m -
            rise_m(position);
        vec2 shade = cloud_shadow_texel(position + mirrored * (max(below_m, 0.0) / max(rise, MIN_CLOUD_RISE))).xy;
        float cover =
            mix(1.0 - shade.x, min(1.5 * shade.y, 1.0), min(CLOUD_BLUR_PER_TILT * tilt + 0.05 / (rise + 0.05), 1.0));
        vec3 on_top = near_light.sky + near_light.sun * max(frame.air.sun_cosine, 0.1);
        sky = mix(sky, on_top / PI * mix(MIRRORED_CLOUD_GAIN.x, MIRRORED_CLOUD_GAIN.y, shade.y), cover);
    }
    return mix(sky, mean_sky / PI,
               smoothstep(EVEN_SKY_RADII.x, EVEN_SKY_RADII.y, length(position) / frame.anchor.radius_m));
}

#endif
