#version 460
// Wherever there is no ground: the sun, the stars and the air, and the sea where its bed is below the horizon.

#include "include/lattice.glsl"
#include "sky/sky.types.glsl"
#include "water/dive.glsl"

layout(location = 0) out vec4 colour;

const float STAR_SPHERE_CELLS = 70.0; // the radius of the sphere that they lie on
const float STAR_SHELL_CELLS = 0.12;  // only those this near to it are drawn
const float STAR_INSET_CELLS = 0.3;
const float STAR_JITTER_CELLS = 0.4;
const float STAR_RADIUS_PIXELS = 0.6;
const vec2 STAR_RADIUS_CELLS = vec2(0.02, 0.13); // min and max
const float FAINTEST_STAR = 1e-5;
const float STAR_FAINT_TO_BRIGHT = 0.004; // the ratio of the faintest to the brightest
const float STAR_GAIN = 6.0;
const vec3 RED_STAR_COLOUR = vec3(1.0, 0.8, 0.6);
const vec3 BLUE_STAR_COLOUR = vec3(0.7, 0.85, 1.0);

// One star in some of the cells of a grid, no smaller than a pixel.
vec3 stars(vec3 ray) {
    vec3 point = rotated(frame.world_from_planet, ray) * STAR_SPHERE_CELLS;
    uvec3 cell = uvec3(ivec3(floor(point)));
    uint bits = mix_bits(mix_bits(mix_bits(cell.x + 977u) + cell.y) + cell.z);
    vec4 place = unpackUnorm4x8(bits), kind = unpackUnorm4x8(mix_bits(bits));
    vec3 star = floor(point) + STAR_INSET_CELLS + STAR_JITTER_CELLS * place.xyz;
    float size =
        clamp(STAR_RADIUS_PIXELS * frame.pixel_angle * STAR_SPHERE_CELLS, STAR_RADIUS_CELLS.x, STAR_RADIUS_CELLS.y);
    float apart = distance(point, normalize(star) * STAR_SPHERE_CELLS) / size;
    bool is_drawn = abs(length(star) - STAR_SPHERE_CELLS) < STAR_SHELL_CELLS;
    float brightness = is_drawn ? FAINTEST_STAR / (STAR_FAINT_TO_BRIGHT + kind.x * sqrt(kind.x)) : 0.0;
    return STAR_GAIN * brightness * exp(-apart * apart) * mix(RED_STAR_COLOUR, BLUE_STAR_COLOUR, kind.y);
}

const float SUN_LIMB_BRIGHTNESS = 0.5;
const float SUN_CENTRE_GAIN = 0.6;
const float SUN_RADIANCE = 60.0;
const float GLARE_RADIANCE = 0.5;
const float GLARE_SUN_RADII = 3.0;
const float GLARE_FALLOFF = 1.5;

vec3 sun(vec3 ray) {
    float apart = distance(ray, frame.sun_direction), out_share = min(apart / SUN_RADIUS, 1.0);
    float disc = clamp(0.5 + (SUN_RADIUS - apart) / frame.pixel_angle, 0.0, 1.0) *
                 (SUN_LIMB_BRIGHTNESS + SUN_CENTRE_GAIN * sqrt(1.0 - out_share * out_share));
    // Held far below its true brightness, which would only alias. The rest stands in for glare.
    float from_disc = SUN_RADIANCE * disc;
    float spread = 1.0 + apart * apart / (GLARE_SUN_RADII * GLARE_SUN_RADII * SUN_RADIUS * SUN_RADIUS);
    return vec3(from_disc + GLARE_RADIANCE / pow(spread, GLARE_FALLOFF));
}

const float STAR_FADE_PER_RADIANCE = 4000.0; // of the sky
const float STAR_EXPOSURE_COMPENSATION = 0.7;
const float AIRGLOW_SHARE = 0.12; // of STARLIGHT
// Stand-ins for a sea bed that is out of sight.
const float OPEN_WATER_DISTANCE_M = 1e4;
const float OPEN_WATER_DEPTH_M = 1e3;

vec4 open_sea(vec3 ray, SeaHit hit) {
    vec3 up = up_at(ray * hit.distance_m);
    Light light = under_clouds(light_at(up, frame.sea.level_m), up, cloud_shade(ray * hit.distance_m));
    uint surf = packHalf2x16(vec2(mix(SHOALING_DEPTHS.x, hit.depth, hit.share), OPEN_WATER_DISTANCE_M));
    return seen_through_air(water_from_above(THE_SEA, ray, hit.distance_m, OPEN_WATER_DEPTH_M, surf, hit.slope,
                                             pack_water_light(vec3(0.0), light, 1.0)),
                            ray, hit.distance_m);
}

// `below` is the ray's angle under the horizon.
vec3 open_sky(vec3 ray, float below) {
    Aerial air = aerial_at(ray, HUGE);
    // A picture that is exposed for anything in the sun shows no stars. They are drawn far brighter than they are, so
    // twilight has to be helped to drown them, and night to spare them.
    float shown = smoothstep(FIRST_STARS_EXPOSURE, ALL_STARS_EXPOSURE, near_light.exposure / NOON_EXPOSURE) *
                  exp(-STAR_FADE_PER_RADIANCE * air.in_scattering.b) *
                  min(pow(2.0 * NOON_EXPOSURE / near_light.exposure, STAR_EXPOSURE_COMPENSATION), 1.0);
    vec3 radiance = below > 0.0 ? vec3(0.0) : stars(ray) * shown + sun(ray);
    return radiance * air.transmittance + air.in_scattering + AIRGLOW_SHARE * STARLIGHT * (1.0 - air.transmittance.b);
}

void main() {
    vec3 ray = ray_through(gl_FragCoord.xy);
    if (has(FEATURE_SEA) && has(FEATURE_DIVE)) {
        colour = vec4(exposed(seen_under_water(ray, vec3(0.0), OPEN_WATER_DISTANCE_M, 1.0)), 1.0);
        return;
    }
    float below =
        frame.air.horizon_angle - atan(length(cross(ray, frame.anchor.direction)), -dot(ray, frame.anchor.direction));
    colour = vec4(exposed(open_sky(ray, below)), 1.0);
    if (has(FEATURE_SEA)) {
        // The horizon has no triangles for MSAA to smooth, so its coverage is worked out.
        float cover = clamp(0.5 + below / frame.pixel_angle, 0.0, 1.0);
        vec3 dipped = normalize(ray - frame.anchor.direction * max(frame.pixel_angle - below, 0.0));
        SeaHit hit = meet_the_sea(dipped, cover > 0.0);
        if (cover > 0.0 && hit.distance_m > 0.0) colour = mix(colour, open_sea(dipped, hit), cover);
    }
}
