#version 460
// The clouds' shadow map: along each ray from the sun, their transmittance, how overcast it is below them, and the
// heights of their top and bottom.

#include "clouds/cloud_shadows.set.glsl"
#include "clouds/density.glsl"
#include "clouds/shadow_map.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

// Texels that are too large for any noise see a plain slab, which few steps integrate.
const vec2 STEPS = vec2(7.0, 2.0);
const vec2 STEPS_FOOTPRINTS = vec2(1500.0, 5000.0);
const float FOOTPRINT_TEXELS = 0.8;
const float FOOTPRINT_STEPS = 0.04;
const float MAX_OPTICAL_DEPTH = 4.0; // deeper cloud does not move the shadow's heights

void main() {
    vec2 size = vec2(imageSize(shadow_out));
    vec4 place = cloud_shadow_position((vec2(gl_GlobalInvocationID.xy) + 0.5) / size) / frame.clouds.scale_m;
    vec3 sun = frame.clouds.sun, point = eye_in_cloud_space() + to_cloud_space(place.xyz);
    float footprint = FOOTPRINT_TEXELS * place.w / size.x;

    // The ray runs from the base, which the ground there lifts, up towards the sun.
    point += sun * sphere_crossings(point, sun, 0.0).y;
    point += sun * sphere_crossings(point, sun, weather_at(point, footprint).z).y;
    Weather low = weather_at(point, footprint);
    float reach = max(sphere_crossings(point, sun, low.z + frame.clouds.thickness).y, 0.0);
    Weather high = weather_at(point + sun * reach, footprint);
    Detail detail = detail_for(max(footprint, FOOTPRINT_STEPS * reach / STEPS.x), low.y);
    float steps = mix(STEPS.x, STEPS.y, smoothstep(STEPS_FOOTPRINTS.x, STEPS_FOOTPRINTS.y, footprint));

    Shape last = Shape(0.0, 0.0, 0.0, 0.0, 0.0);
    float last_share = 0.0, optical_depth = 0.0;
    vec3 moments = vec3(1e-3) * vec3(1.0, 0.3, 0.1);
    [[dont_unroll]] for (float step = 0.0; step < steps + 1.0; ++step) {
        // Most cloud is low.
        float share = min(step * (step + 2.0) / (steps * (steps + 2.0)), 1.0);
        Shape next = shape_at(point + sun * (share * reach), mix(low, high, share), detail, false);
        Crossing crossing = crossing_of(last, next, (share - last_share) * reach, low.y);
        vec2 ends = mix(last_share.xx, share.xx, crossing.shares);
        float mean = 0.5 * (ends.x + ends.y), weight = min(crossing.optical_depth, MAX_OPTICAL_DEPTH);
        moments += weight * vec3(1.0, mean, mean * mean + (ends.y - ends.x) * (ends.y - ends.x) / 12.0);
        optical_depth += crossing.optical_depth;
        last = next;
        last_share = share;
        if (step >= steps) break;
    }
    // The ends of an even slab with that mean and variance.
    float mean = moments.y / moments.x, half_depth = sqrt(3.0 * max(moments.z / moments.x - mean * mean, 1e-4));
    vec2 heights = low.z + frame.clouds.thickness * (mean + vec2(half_depth, -half_depth));
    imageStore(shadow_out, ivec2(gl_GlobalInvocationID.xy),
               vec4(exp(-optical_depth), overcast_of(low), heights / SHADOW_HEIGHT_UNIT));
}
