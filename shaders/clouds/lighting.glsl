// The light that a point in a cloud sends to the eye.
#ifndef CLOUD_LIGHTING
#define CLOUD_LIGHTING

#include "atmosphere/aerial.glsl"
#include "clouds/density.glsl"

// Only tests turn this off, and with it the sky's light and the air.
layout(constant_id = 0) const bool MULTIPLE_SCATTERING = true;

const float FIRST_SUN_STEP = 55.0;
const float SUN_STEP_GROWTH = 1.9;
const int SUN_STEPS = 5;

float optical_depth_to_the_sun(vec3 point, Shape last, float error, Weather weather, Detail detail) {
    vec3 sun = to_cloud_space(frame.sun_direction);
    float optical_depth = 0.0, step = FIRST_SUN_STEP * billow_scale();
    [[dont_unroll]] for (int index = 0; index < SUN_STEPS; ++index) {
        point += sun * step;
        Shape next = shape_at(point, weather, detail, false);
        next.below_top += error;
        error *= 0.6;
        optical_depth += crossing_of(last, next, step, detail.convection).optical_depth;
        last = next;
        step *= SUN_STEP_GROWTH;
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

const float OCTAVE_GAIN = 1.5;
const float OCTAVE_EXTINCTION = 0.22;
const float OCTAVE_SHARPNESS = 0.5;
const float DIFFUSE_GAIN = 0.95;
const float DIFFUSE_EXTINCTION = 0.4;
const float SKY_GAIN = 1.1;
const float SKY_HALVING_DEPTH = 500.0;
const float GROUND_BOUNCE = 0.035;

// The radiance for an opacity of 1. `cosine` is between the ray and the sun.
vec3 cloud_radiance(vec3 point, float below_top, Weather weather, Detail detail, vec3 ray) {
    float cosine = dot(ray, frame.sun_direction);
    Shape shape = shape_at(point, weather, detail, true);
    // The march only knows the surface to within a step. Light that showed by how much it is out would show bands.
    float error = below_top - shape.below_top;
    shape.below_top = below_top;
    float optical_depth = optical_depth_to_the_sun(point, shape, error, weather, detail);
    float height = cloud_height(point);
    vec3 up = to_planet_axes(cloud_up(point, height));
    Light light = light_at(up, (frame.clouds.radius + height) * frame.clouds.scale_m - frame.anchor.radius_m);
    float single = cloud_phase(cosine, 1.0) * exp(-optical_depth);
    if (!MULTIPLE_SCATTERING) return light.sun * single;

    float sun_cosine = max(dot(up, frame.sun_direction), 0.0);
    float open = clamp(0.78 + shape.billow / (900.0 * billow_scale()), 0.4, 1.1);
    float octave = OCTAVE_GAIN * cloud_phase(cosine, OCTAVE_SHARPNESS) * exp(-OCTAVE_EXTINCTION * optical_depth);
    float diffuse = DIFFUSE_GAIN / PI * mix(0.45, 1.0, sun_cosine) / (1.0 + DIFFUSE_EXTINCTION * optical_depth);
    // From above, thin cloud lets most of the light through.
    float thinness = smoothstep(0.0, -0.6, dot(ray, up)) / (1.0 + 0.8 * max(shape.cloudiness, 0.0) * (1.0 + max(shape.cloudiness, 0.0)));
    open *= 1.0 - 0.62 * thinness;
    float overhead = max(shape.below_top, 0.0) / (SKY_HALVING_DEPTH * billow_scale());
    vec3 ambient = SKY_GAIN * light.sky * open * (0.3 + 0.7 / (1.0 + overhead)) +
                   GROUND_BOUNCE * (1.0 - overcast_of(weather)) * (light.sky + light.sun * sun_cosine);
    return light.sun * (single + (octave + diffuse) * open) + ambient / PI;
}

#endif
