// The light that a point in a cloud sends to the eye.
#ifndef CLOUD_LIGHTING
#define CLOUD_LIGHTING

#include "atmosphere/aerial.glsl"
#include "clouds/density.glsl"

// Only tests turn this off, and with it the sky's light, the air and the scene.
layout(constant_id = 0) const bool MULTIPLE_SCATTERING = true;

const float FIRST_SUN_STEP = 48.0;
const float SUN_STEP_GROWTH = 1.9;
const float SUN_REACH = 2450.0; // six steps
const float MIN_SUN_STEP_FOOTPRINTS = 0.5;

float optical_depth_to_the_sun(vec3 point, Shape last, float error, Weather weather, Detail detail, float footprint) {
    float optical_depth = 0.0, first = FIRST_SUN_STEP * frame.clouds.billow_scale;
    float reach = SUN_REACH * frame.clouds.billow_scale, step = max(first, MIN_SUN_STEP_FOOTPRINTS * footprint);
    [[dont_unroll]] for (float left = reach; left > 0.0;) {
        step = min(step, left);
        left -= step;
        point += frame.clouds.sun * step;
        Shape next = shape_at(point, weather, detail, false);
        next.below_top += error * sqrt(first / (reach - left));
        optical_depth += crossing_of(last, next, step, detail.convection).optical_depth;
        last = next;
        step *= SUN_STEP_GROWTH;
        if (left <= 0.0) break;
    }
    return optical_depth;
}

float henyey_greenstein(float cosine, float g) {
    float lobe = 1.0 + g * g - 2.0 * g * cosine;
    return (1.0 - g * g) / (4.0 * PI * lobe * sqrt(lobe));
}

const float FORWARD_G = 0.8;
const float BACKWARD_G = -0.25;
const float BACKWARD_SHARE = 0.2;

float cloud_phase(float cosine, float sharpness) {
    return mix(henyey_greenstein(cosine, sharpness * FORWARD_G), henyey_greenstein(cosine, sharpness * BACKWARD_G),
               BACKWARD_SHARE);
}

// The light that has scattered a few times is a second, fainter and rounder octave of the first (Wrenninge, 2013).
const float OCTAVE_GAIN = 1.4;
const float OCTAVE_EXTINCTION = 0.22;
const float OCTAVE_SHARPNESS = 0.5;
// The rest diffuses, and falls off only as one over the optical depth.
const vec2 DIFFUSE_GAIN = vec2(0.42, 1.05); // under a low sun, and a high one
const float DIFFUSE_EXTINCTION = 0.38;
// Scattered light is less in the creases between billows, and near the base, through which it escapes.
const float CREASE_DEPTH = 900.0;
const vec3 OPENNESS = vec3(0.4, 0.76, 1.1); // least, mean and most
const float BASE_DARKENING = 0.62;
const float BASE_DARK_HEIGHT = 330.0;
const float THIN_DARKENING = 0.6; // from above, thin cloud lets much of the light through
const float THICK_CLOUDINESS = 1.3;
const float SKY_GAIN = 1.1;
const float SKY_HALVING_DEPTH = 500.0;
const float LOW_SKY_SHARE = 0.3; // what comes in from the sides
const float FAR_EXTINCTION = 0.004;
const float MIN_SUN_COSINE = 0.03;
const float ORBIT_WHITENING = 0.5;
const float ORBIT_HEIGHT = 100e3;
const float GROUND_BOUNCE = 0.035;

// The radiance for an opacity of 1. `below_top` is what the march took it to be.
vec3 cloud_radiance(vec3 point, float below_top, Weather weather, float footprint, vec3 ray) {
    Detail detail = detail_for(footprint, weather.y);
    Shape shape = shape_at(point, weather, detail, true);
    // The march only knows the surface to within a step. Light that showed by how much it is out would show bands.
    float error = below_top - shape.below_top;
    shape.below_top = below_top;
    float height = cloud_height(point);
    vec3 up = cloud_up(point, height);
    float sun_cosine = dot(up, frame.clouds.sun), thick = max(shape.cloudiness, 0.0) / THICK_CLOUDINESS;
    float open = clamp(OPENNESS.y + shape.billow / (CREASE_DEPTH * frame.clouds.billow_scale), OPENNESS.x, OPENNESS.z);
    open *= 1.0 - THIN_DARKENING * smoothstep(0.0, -0.6, dot(ray, up)) / (1.0 + thick * (1.0 + thick));
    float of_the_sky =
        SKY_GAIN * open *
        mix(1.0 / (1.0 + max(below_top, 0.0) / (SKY_HALVING_DEPTH * frame.clouds.billow_scale)), 1.0, LOW_SKY_SHARE);
    // A low sun lights the base, and a base that is too far away to be made out is not seen from above.
    open *= 1.0 - BASE_DARKENING * smoothstep(BASE_DARK_HEIGHT * frame.clouds.billow_scale, 0.0, shape.above_base) *
                      clamp(3.0 * sun_cosine, 0.0, 1.0) * smoothstep(-0.3, 0.0, dot(ray, up)) *
                      (1.0 - overcast_of(weather));

    float optical_depth = optical_depth_to_the_sun(point, shape, error, weather, detail, footprint);
    Light light = light_at(sun_cosine, (frame.clouds.radius + height) * frame.clouds.scale_m - frame.anchor.radius_m);
    float cosine = dot(ray, frame.clouds.sun);
    float single = cloud_phase(cosine, 1.0) * exp(-optical_depth);
    if (!MULTIPLE_SCATTERING) return light.sun * single;

    // Under an overcast, a low sun's ray goes on through cloud beyond the last of those steps: to the top, or to the
    // base once the sun shines from below.
    float inside = min(below_top, mix(shape.above_base, below_top, smoothstep(0.0, MIN_SUN_COSINE, sun_cosine)));
    sun_cosine = max(sun_cosine, 0.0);
    float overcast = overcast_of(weather), beyond = max(inside, 0.0) / (sun_cosine + MIN_SUN_COSINE);
    optical_depth += overcast * overcast * FAR_EXTINCTION * max(beyond / frame.clouds.billow_scale - SUN_REACH, 0.0);
    // From space the eye takes the light of the whole day side for white.
    light.sun = mix(light.sun, light.sun.ggg, ORBIT_WHITENING * smoothstep(0.0, ORBIT_HEIGHT, frame.clouds.eye_height));
    float octave = OCTAVE_GAIN * cloud_phase(cosine, OCTAVE_SHARPNESS) * exp(-OCTAVE_EXTINCTION * optical_depth);
    float diffuse = mix(DIFFUSE_GAIN.x, DIFFUSE_GAIN.y, sun_cosine) / (PI * (1.0 + DIFFUSE_EXTINCTION * optical_depth));
    vec3 from_the_ground = GROUND_BOUNCE * (1.0 - overcast) * (light.sky + light.sun * sun_cosine);
    return light.sun * (single + (octave + diffuse) * open) + (of_the_sky * light.sky + from_the_ground) / PI;
}

#endif
