// The march through the clouds along one ray from the eye.
#ifndef CLOUD_MARCH
#define CLOUD_MARCH

#include "clouds/cirrus.glsl"
#include "clouds/haze.glsl"

// What a ray passes on its way to a surface, whose radiance is then multiplied by 1 - `opacity`, and has `light` added.
struct Clouds {
    vec3 light;
    float opacity;
    float first_m; // the distance to the first cloud
    float mean_m;  // and to all of it, by its share of the opacity
};

const float OPAQUE = 0.98;
const float GREY_AIR_SHARE = 0.6; // far clouds would otherwise turn pink

// Adds what is behind all that came before. `radiance` is times the opacity.
void add_cloud(inout Clouds clouds, vec3 ray, float distance_m, vec3 radiance, float opacity) {
    Aerial air = MULTIPLE_SCATTERING ? air_before(ray, distance_m) : Aerial(vec3(0.0), vec3(1.0));
    air.transmittance = mix(air.transmittance, vec3(air.transmittance.g), GREY_AIR_SHARE);
    float left = 1.0 - clouds.opacity;
    clouds.light += left * (radiance * air.transmittance + opacity * air.in_scattering);
    clouds.mean_m += left * opacity * distance_m;
    clouds.opacity += left * opacity;
    if (opacity > 0.0) clouds.first_m = min(clouds.first_m, distance_m);
}

// The weather is looked up at the ends of spans, which lengthen with distance.
const float FIRST_SPAN = 7e3;
const float SPAN_GROWTH = 0.35;
const float SLAB_MARGIN = 150.0;    // billows can hang so far below the base
const float MAX_CUMULUS_LIFT = 1.9; // of the cloudiness: noise makes no cloud where that is further below 0
const float STEP_PER_CLEARANCE = 0.5;
const float MIN_STEP = 24.0;
const float MIN_STEP_FOOTPRINTS = 3.0;
const float MIN_STEPS_IN_A_SLAB = 7.0;
const float STEP_DOUBLING_COUNT = 64.0;
const float STEP_JITTER = 0.3; // which breaks up what bands are left
const float MAX_STEPS = 256.0;
const float RUN_OPTICAL_DEPTH = 1.2; // a run of steps is lit once, and ends at so much

// The layer, between two distances in cloud space.
void march_layer(inout Clouds clouds, vec3 planet_ray, vec2 ends, float pixel_angle, float jitter) {
    vec3 ray = to_cloud_space(planet_ray), start = eye_in_cloud_space() + ray * ends.x;
    float length = ends.y - ends.x, cosine = dot(planet_ray, frame.sun_direction), steps = 0.0;
    float thickness = frame.clouds.thickness;
    vec2 span = vec2(0.0);
    Weather far = weather_at(start, ends.x * pixel_angle);
    while (span.y < length && clouds.opacity < OPAQUE && steps < MAX_STEPS) {
        span = vec2(span.y, min(span.y * (1.0 + SPAN_GROWTH) + FIRST_SPAN + ends.x * pixel_angle, length));
        Weather near = far;
        far = weather_at(start + ray * span.y, (ends.x + span.y) * pixel_angle);
        steps += 1.0;

        // Only the part that is in the slab is marched. The ray sags below the line between its ends' heights.
        vec2 heights = vec2(cloud_height(start + ray * span.x) - near.z, cloud_height(start + ray * span.y) - far.z);
        float sag = (span.y - span.x) * (span.y - span.x) / (8.0 * frame.clouds.radius);
        vec2 above = positive_part(heights.x + SLAB_MARGIN * billow_scale(), heights.y + SLAB_MARGIN * billow_scale());
        vec2 below = positive_part(thickness + sag - heights.x, thickness + sag - heights.y);
        vec2 part = mix(span.xx, span.yy, vec2(max(above.x, below.x), min(above.y, below.y)));
        if (max(near.x, far.x) < -MAX_CUMULUS_LIFT) part.y = part.x;
        float longest = thickness * (span.y - span.x) / (MIN_STEPS_IN_A_SLAB * abs(heights.y - heights.x) + 1e-3);

        float along = part.x, step = 0.0;
        Shape last = Shape(0.0, 0.0, 0.0, 0.0, 0.0);
        while (along < part.y && clouds.opacity < OPAQUE && steps < MAX_STEPS) {
            float optical_depth = 0.0, opacity = 0.0;
            vec2 lit_at = vec2(0.0); // how far along, and how far below the top
            bool goes_on = true;
            while (goes_on) {
                float footprint = (ends.x + along + step) * pixel_angle;
                Weather weather = mix(near, far, (along + step - span.x) / (span.y - span.x));
                Shape next = shape_at(start + ray * (along + step), weather, detail_for(footprint, weather.y), true);
                Crossing crossing = crossing_of(last, next, step, weather.y);
                float added = (1.0 - opacity) * (1.0 - exp(-crossing.optical_depth));
                lit_at += added * mix(vec2(along, last.below_top), vec2(along + step, next.below_top),
                                      share_at(crossing, 1.0 / (2.0 + 0.8 * crossing.optical_depth)));
                opacity += added;
                optical_depth += crossing.optical_depth;
                along += step;
                last = next;
                steps += 1.0;

                float shortest = min(max(MIN_STEP * billow_scale(), MIN_STEP_FOOTPRINTS * footprint), longest) *
                                 (frame.clouds.coarseness + STEP_JITTER * (jitter - 0.5)) *
                                 exp2(steps / STEP_DOUBLING_COUNT);
                float clearance =
                    max(-next.below_top, 0.0) * STEP_PER_CLEARANCE * min(USUAL_CLOUD_THICKNESS / thickness, 1.0);
                step = min(shortest + max(clearance, -next.above_base), part.y - along);
                goes_on = along < part.y && steps < MAX_STEPS && optical_depth < RUN_OPTICAL_DEPTH &&
                          (optical_depth == 0.0 || crossing.optical_depth > 0.0);
            }
            // A loop, as a software driver would run the body of an `if` for every pixel.
            for (; opacity > 1e-4; opacity = 0.0) {
                lit_at /= opacity;
                Weather weather = mix(near, far, clamp((lit_at.x - span.x) / (span.y - span.x), 0.0, 1.0));
                Detail detail = detail_for((ends.x + lit_at.x) * pixel_angle, weather.y);
                vec3 radiance = VIEW == VIEW_SHADED
                                    ? cloud_radiance(start + ray * lit_at.x, lit_at.y, weather, detail, planet_ray)
                                    : vec3(0.0);
                add_cloud(clouds, planet_ray, (ends.x + lit_at.x) * frame.clouds.scale_m, opacity * radiance, opacity);
            }
        }
    }
}

// `limit_m` is the distance to the surface, `pixel_angle` the ray's width, and `jitter` is from 0 to 1.
Clouds march_clouds(vec3 planet_ray, float limit_m, float pixel_angle, float jitter) {
    vec3 ray = to_cloud_space(planet_ray), eye = eye_in_cloud_space();
    float scale_m = frame.clouds.scale_m, limit = limit_m / scale_m, cosine = dot(planet_ray, frame.sun_direction);
    vec2 floor = sphere_crossings(eye, ray, min(floor_height(), frame.clouds.eye_height));
    if (floor.y > max(floor.x, 0.0) && dot(ray, frame.clouds.up) < 0.0) limit = min(limit, max(floor.x, 0.0));
    vec2 shell = clamp(sphere_crossings(eye, ray, frame.clouds.max_lift + frame.clouds.thickness), 0.0, limit);
    float base = -SLAB_MARGIN * billow_scale();
    vec2 under = sphere_crossings(eye, ray, base), ends = shell;
    if (frame.clouds.eye_height < base) ends.x = min(under.y, shell.y);
    else if (under.y > max(under.x, 0.0) && under.y > limit) ends.y = clamp(under.x, shell.x, shell.y);

    Clouds clouds = Clouds(vec3(0.0), 0.0, HUGE, 0.0);
    march_layer(clouds, planet_ray, ends, pixel_angle, jitter);
    // What is left of an opaque cloud's ray would let the sun's disc through.
    float whole = min(clouds.opacity / OPAQUE, 1.0), gain = whole / max(clouds.opacity, 1e-6);
    clouds = Clouds(clouds.light * gain, whole, clouds.first_m, clouds.mean_m * gain);
    if (!MULTIPLE_SCATTERING) return clouds;

    if (VIEW == VIEW_SHADED) {
        // The air in front of the clouds, and then what shows of the air behind them.
        vec2 hazy_m = max(shell * scale_m, frame.clouds.clear_m);
        float middle_m =
            clamp((clouds.mean_m + 0.005 * (hazy_m.x + hazy_m.y)) / (clouds.opacity + 0.01), hazy_m.x, hazy_m.y);
        Aerial near = air_before(planet_ray, hazy_m.x);
        [[dont_unroll]] for (int part = 0; part < 2 && hazy_m.y > hazy_m.x; ++part) {
            vec2 part_m = part == 0 ? vec2(hazy_m.x, middle_m) : vec2(middle_m, hazy_m.y);
            Aerial far = air_before(planet_ray, part_m.y);
            clouds.light +=
                (1.0 - float(part) * clouds.opacity) * haze_correction(planet_ray, part_m, near, far, jitter);
            near = far;
        }
    }

    // The sheet is crossed on the way out, behind the layer, and before that perhaps on the way in.
    vec2 sheet = sphere_crossings(eye, ray, frame.clouds.cirrus_height);
    bool goes_out = sheet.y > sheet.x && sheet.y > 0.0 && sheet.y < limit && clouds.opacity < 1.0;
    bool comes_in = sheet.y > sheet.x && sheet.x > 0.0 && sheet.x < limit;
    while (goes_out || comes_in) {
        float distance = goes_out ? sheet.y : sheet.x;
        vec4 cirrus = cirrus_at(eye + ray * distance, ray, distance, pixel_angle, cosine);
        Clouds layer = clouds;
        if (!goes_out) clouds = Clouds(vec3(0.0), 0.0, layer.first_m, 0.0);
        add_cloud(clouds, planet_ray, distance * scale_m, cirrus.rgb, cirrus.a);
        if (!goes_out) {
            float left = 1.0 - clouds.opacity;
            clouds = Clouds(clouds.light + left * layer.light, clouds.opacity + left * layer.opacity, clouds.first_m,
                            clouds.mean_m + left * layer.mean_m);
            comes_in = false;
        }
        goes_out = false;
    }
    float end_m = max(min(limit, max(sheet.y, shell.y)) * scale_m, 1e-2);
    clouds.mean_m = (clouds.mean_m + 1e-3 * end_m) / (clouds.opacity + 1e-3);
    clouds.first_m = min(clouds.first_m, clouds.mean_m);
    return clouds;
}

// Jimenez's interleaved gradient noise.
float jitter_at(vec2 pixel) { return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715)))); }

#endif
