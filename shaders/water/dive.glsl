// The view from under the sea.
#ifndef DIVE
#define DIVE

#include "water/sea.glsl"

const float MAX_DIVE_OPTICAL_DEPTH = 1.5;
// The underside of the surface: Snell's window, and total internal reflection round it.
const vec2 WINDOW_EDGE_COSINES = vec2(0.62, 0.72);
const vec3 WINDOW_COLOUR = vec3(0.5, 0.7, 0.9);
const float MIRRORED_DEEP_GAIN = 3.0;
const vec3 RIPPLE_COLOUR = vec3(0.1, 0.25, 0.3);
const float RIPPLE_FULL_COSINE = 0.7;
const float RIPPLE_CONTRAST = 2.0;
// The water's own in-scattering, looking level and how much more looking up.
const float DIVE_SCATTERING = 2.5;
const float DIVE_SCATTERING_UPWARDS = 1.5;

// From under water: `radiance` is of what the ray ends on, `distance_m` away, at `height_m` above the sea.
vec3 seen_under_water(vec3 ray, vec3 radiance, float distance_m, float height_m) {
    vec3 up = frame.anchor.direction;
    vec3 irradiance = level_irradiance(
        under_clouds(Light(near_light.sun, near_light.sky + STARLIGHT), up, cloud_shade(vec3(0.0))), up);
    float surface_m = sea_distance_m(ray);
    // The deep is lit as if it were no deeper than this, as a black picture would only look like a fault.
    float darkest_m = -MAX_DIVE_OPTICAL_DEPTH / frame.sea.absorption.g;
    radiance *= exp(frame.sea.absorption * clamp(height_m, darkest_m, 0.0));
    if (height_m > 0.0) {
        // The whole sky comes through Snell's window overhead. Outside it the surface mirrors the deep.
        Waves waves = waves_at(THE_SEA, ray, surface_m, surface_m * frame.pixel_angle, true);
        lay_on(waves, up, vec3(0.0));
        float facing = dot(ray, waves.normal);
        vec3 mirrored =
            frame.sea.colour * MIRRORED_DEEP_GAIN +
            RIPPLE_COLOUR * smoothstep(0.0, RIPPLE_FULL_COSINE, facing + RIPPLE_CONTRAST * (facing - dot(ray, up)));
        radiance = irradiance / PI *
                   mix(mirrored, WINDOW_COLOUR, smoothstep(WINDOW_EDGE_COSINES.x, WINDOW_EDGE_COSINES.y, facing));
        distance_m = surface_m;
    }
    irradiance *= (DIVE_SCATTERING + DIVE_SCATTERING_UPWARDS * dot(ray, up)) *
                  exp(0.5 * frame.sea.absorption * max(frame.sea.eye_height_m, darkest_m));
    return through_water(radiance, irradiance, distance_m);
}

#endif
