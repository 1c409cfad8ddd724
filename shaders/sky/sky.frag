#version 460
// Wherever there is no ground: the sun, the stars and the air, and the sea where its bed is below the horizon.

#include "include/lattice.glsl"
#include "water/sea.glsl"

layout(location = 0) out vec4 colour;

// One star in some of the cells of a grid, no smaller than a pixel.
vec3 stars(vec3 ray) {
    const float CELLS = 70.0;
    vec3 point = rotated(frame.world_from_planet, ray) * CELLS;
    uvec3 cell = uvec3(ivec3(floor(point)));
    uint bits = mix_bits(mix_bits(mix_bits(cell.x + 977u) + cell.y) + cell.z);
    vec4 place = unpackUnorm4x8(bits), kind = unpackUnorm4x8(mix_bits(bits));
    vec3 star = floor(point) + 0.3 + 0.4 * place.xyz;
    float size = clamp(0.6 * frame.pixel_angle * CELLS, 0.02, 0.13), apart = distance(point, normalize(star) * CELLS) / size;
    float brightness = abs(length(star) - CELLS) < 0.12 ? 1e-5 / (0.004 + kind.x * sqrt(kind.x)) : 0.0;
    return 6.0 * brightness * exp(-apart * apart) * mix(vec3(1.0, 0.8, 0.6), vec3(0.7, 0.85, 1.0), kind.y);
}

vec3 sun(vec3 ray) {
    float apart = distance(ray, frame.sun_direction), out_share = min(apart / SUN_RADIUS, 1.0);
    float disc = clamp(0.5 + (SUN_RADIUS - apart) / frame.pixel_angle, 0.0, 1.0) * (0.5 + 0.6 * sqrt(1.0 - out_share * out_share));
    // Held far below its true brightness, which would only alias. The rest stands in for glare.
    return vec3(60.0 * disc + 0.5 / pow(1.0 + apart * apart / (9.0 * SUN_RADIUS * SUN_RADIUS), 1.5));
}

void main() {
    vec3 ray = ray_through(gl_FragCoord.xy);
    float distance_m = 1e30;
    float below = frame.air.horizon_angle - atan(length(cross(ray, frame.anchor.direction)), -dot(ray, frame.anchor.direction));
    Aerial air = aerial_at(ray, distance_m);
    // Stars are drawn far brighter than they are, so daylight has to be helped to drown them, and night to spare them.
    float shown = exp(-4000.0 * air.in_scattering.b) * min(pow(2.0 * NOON_EXPOSURE / near_light.exposure, 0.7), 1.0);
    vec3 radiance = below > 0.0 ? vec3(0.0) : stars(ray) * shown + sun(ray);
    radiance = radiance * air.transmittance + air.in_scattering + 0.12 * STARLIGHT * (1.0 - air.transmittance.b);

    if (has(FEATURE_SEA)) {
        // The horizon has no triangles for MSAA to smooth, so its coverage is worked out.
        float cover = clamp(0.5 + below / frame.pixel_angle, 0.0, 1.0);
        vec3 dipped = normalize(ray - frame.anchor.direction * max(frame.pixel_angle - below, 0.0));
        distance_m = sea_distance_m(dipped);
        if (has(FEATURE_DIVE)) {
            radiance = seen_under_water(ray, vec3(0.0), 1e4, 1.0);
        } else if (cover > 0.0 && distance_m > 0.0) {
            vec3 position = dipped * distance_m;
            vec3 sea = sea_from_above(position, dipped, 1e3, vec3(0.0), light_at(up_at(position), frame.sea.level_m), 1.0, true);
            radiance = mix(radiance, through_air(sea, dipped, distance_m), cover);
        }
    }
    colour = vec4(exposed(radiance), 1.0);
}
