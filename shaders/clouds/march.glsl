// The clouds along one ray from the eye: the layer, its shadows in the air, and the cirrus.
#ifndef CLOUD_MARCH
#define CLOUD_MARCH

#include "clouds/cirrus.glsl"
#include "clouds/haze.glsl"
#include "clouds/runs.glsl"

// What a ray passes on its way to a surface, whose radiance is then multiplied by 1 - `opacity`, and has `light` added.
struct Clouds {
    vec3 light;
    float opacity;
    float first_m; // the distance to the first cloud
    float mean_m;  // and to all of it, by its share of the opacity
};

const float GREY_AIR_SHARE = 0.6; // far clouds would otherwise turn pink

// What reaches the eye of a cloud's radiance, with the air in front of it.
vec3 cloud_through_air(vec3 radiance, vec3 ray, float distance_m) {
    if (!MULTIPLE_SCATTERING) return radiance;
    Aerial air = air_before(ray, distance_m);
    return radiance * mix(air.transmittance, air.transmittance.ggg, GREY_AIR_SHARE) + air.in_scattering;
}

// How far a ray goes in cloud space: to a surface, or to the air's bottom.
float limit_of(vec3 ray, float surface_m) {
    vec2 floor = sphere_crossings(eye_in_cloud_space(), ray, min(floor_height(), frame.clouds.eye_height));
    bool hits_floor = floor.y > max(floor.x, 0.0) && dot(ray, frame.clouds.up) < 0.0;
    return min(surface_m / frame.clouds.scale_m, hits_floor ? max(floor.x, 0.0) : HUGE);
}

// The part of it that is below the highest cloud.
vec2 below_the_tops(vec3 ray, float limit) {
    return clamp(sphere_crossings(eye_in_cloud_space(), ray, frame.clouds.max_lift + frame.clouds.thickness), 0.0,
                 limit);
}

// Its `mean_m` is times the opacity.
Clouds march_layer(vec3 ray, float limit, float pixel_angle, float jitter) {
    float base = -SLAB_MARGIN * frame.clouds.billow_scale;
    vec2 under = sphere_crossings(eye_in_cloud_space(), ray, base), ends = below_the_tops(ray, limit);
    if (frame.clouds.eye_height < base) ends.x = min(under.y, ends.y);
    else if (under.y > max(under.x, 0.0) && under.y > limit) ends.y = clamp(under.x, ends.x, ends.y);

    Runs runs = find_runs(ray, ends, pixel_angle, jitter);
    Clouds clouds = Clouds(vec3(0.0), 0.0, HUGE, 0.0);
    while (runs.words[0].y != 0u) {
        Run run = pop_run(runs);
        float distance = ends.x + run.along, distance_m = distance * frame.clouds.scale_m;
        if (VIEW == VIEW_SHADED) {
            vec3 point = eye_in_cloud_space() + ray * ends.x + ray * run.along;
            vec3 radiance = cloud_radiance(point, run.below_top, run.weather, distance * pixel_angle, ray);
            clouds.light += run.weight * cloud_through_air(radiance, to_planet_axes(ray), distance_m);
        }
        clouds = Clouds(clouds.light, clouds.opacity + run.weight, distance_m, clouds.mean_m + run.weight * distance_m);
        if (runs.words[0].y == 0u) break;
    }
    // What is left of an opaque cloud's ray would let the sun's disc through.
    float whole = min(clouds.opacity / (OPAQUE - 1e-3), 1.0), gain = whole / max(clouds.opacity, 1e-6);
    return Clouds(clouds.light * gain, whole, clouds.first_m, clouds.mean_m * gain);
}

// The air in front of the layer, and then what shows of the air behind it.
void shade_the_haze(inout Clouds clouds, vec3 ray, vec2 ends_m, float jitter) {
    float middle_m =
        clamp((clouds.mean_m + 0.005 * (ends_m.x + ends_m.y)) / (clouds.opacity + 0.01), ends_m.x, ends_m.y);
    Aerial near = air_before(ray, ends_m.x);
    [[dont_unroll]] for (float part = 0.0; part < 2.0 && ends_m.y > ends_m.x && part * clouds.opacity < 1.0; ++part) {
        vec2 part_m = mix(vec2(ends_m.x, middle_m), vec2(middle_m, ends_m.y), part);
        vec2 shade = mean_shade(ray, part_m, jitter);
        Aerial far = air_before(ray, part_m.y);
        clouds.light += (1.0 - part * clouds.opacity) * haze_correction(ray, part_m, shade, near, far);
        near = far;
        if (part == 1.0 || clouds.opacity >= 1.0) break;
    }
}

// The sheet is crossed on the way out, behind the layer, and before that perhaps on the way in.
void add_cirrus(inout Clouds clouds, vec3 ray, float limit, float pixel_angle) {
    vec2 sheet = sphere_crossings(eye_in_cloud_space(), ray, frame.clouds.cirrus_height);
    bool goes_out = sheet.y > sheet.x && sheet.y > 0.0 && sheet.y < limit && clouds.opacity < 1.0;
    for (bool comes_in = sheet.y > sheet.x && sheet.x > 0.0 && sheet.x < limit; goes_out || comes_in;
         goes_out = false) {
        float distance = goes_out ? sheet.y : sheet.x, distance_m = distance * frame.clouds.scale_m;
        vec4 cirrus = cirrus_at(eye_in_cloud_space() + ray * distance, ray, distance, pixel_angle);
        vec3 seen = cloud_through_air(cirrus.rgb, to_planet_axes(ray), distance_m);
        // The shares of the two that show.
        vec2 shares = goes_out ? vec2(1.0, cirrus.a * (1.0 - clouds.opacity)) : vec2(1.0 - cirrus.a, cirrus.a);
        clouds = Clouds(shares.x * clouds.light + shares.y * seen, shares.x * clouds.opacity + shares.y,
                        cirrus.a > 0.0 ? min(clouds.first_m, distance_m) : clouds.first_m,
                        dot(shares, vec2(clouds.mean_m, distance_m)));
        comes_in = comes_in && goes_out;
        if (!comes_in) break;
    }
}

// `pixel_angle` is the ray's width, and `jitter` is from 0 to 1.
Clouds march_clouds(vec3 planet_ray, float surface_m, float pixel_angle, float jitter) {
    vec3 ray = to_cloud_space(planet_ray);
    float limit = limit_of(ray, surface_m);
    Clouds clouds = march_layer(ray, limit, pixel_angle, jitter);
    if (!MULTIPLE_SCATTERING) return clouds;

    vec2 low_m = max(below_the_tops(ray, limit) * frame.clouds.scale_m, frame.clouds.clear_m);
    if (VIEW == VIEW_SHADED) shade_the_haze(clouds, to_planet_axes(ray), low_m, jitter);
    // A ray with no cloud is reprojected by where its haze ends.
    float end_m = max(low_m.y, min(limit, frame.clouds.cirrus_height) * frame.clouds.scale_m);
    add_cirrus(clouds, ray, limit, pixel_angle);
    clouds.mean_m = (clouds.mean_m + 1e-3 * end_m) / (clouds.opacity + 1e-3);
    clouds.first_m = min(clouds.first_m, clouds.mean_m);
    return clouds;
}

// Jimenez's interleaved gradient noise.
float jitter_at(vec2 pixel) { return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715)))); }

#endif
