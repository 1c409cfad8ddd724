// The multiple scattering or skylight LUT: light from all sides, by the sun's angle and by height.
// Whoever includes this defines IS_SKYLIGHT.

#include "atmosphere/march.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

const float GROUND_ALBEDO = 0.22;
const float RAYS = 48.0;
const float STEPS = 12.0;
// How far the stand-in for the Mie phase function leans towards the sun.
const float MIE_FORWARD_BIAS = 1.2;
// Keeps the sum of the geometric series finite in very thick air.
const float MIN_ESCAPING_SHARE = 0.05;

void main() {
    vec2 unit = vec2(gl_GlobalInvocationID.xy) / vec2(MULTI_SCATTERING_WIDTH - 1u, MULTI_SCATTERING_HEIGHT - 1u);
    float height_m = max(unit.y * unit.y, 1e-4) * 0.999 * frame.air.thickness_m;
    float sun_cosine = (2.0 * unit.x - 1.0) * abs(2.0 * unit.x - 1.0);
    float sun_sine = sqrt(max(1.0 - sun_cosine * sun_cosine, 0.0));
    vec3 light = vec3(0.0), scattered = vec3(0.0);
    for (float index = 0.5; index < RAYS; ++index) {
        // Evenly over the sphere, or over the sky in proportion to the cosine.
        float cosine = IS_SKYLIGHT ? sqrt(index / RAYS) : 2.0 * index / RAYS - 1.0, sine = sqrt(1.0 - cosine * cosine);
        float towards = sun_sine * cos(PI * fract(index * 0.618034));
        vec2 sun = vec2(sine * towards + cosine * sun_cosine, sine * sun_cosine - cosine * towards);
        bool hits_bottom = cosine < horizon_cosine(height_m);
        RaySegment ray = segment_of(height_m, sine, -cosine, hits_bottom);
        // So few rays would hit or miss the bright Mie lobe at random, so that is spread out.
        vec2 phase = vec2(1.0, IS_SKYLIGHT ? 1.0 + MIE_FORWARD_BIAS * sun.x : 1.0) / (4.0 * PI);
        March so_far = March(vec3(0.0), vec3(1.0), vec3(0.0));
        for (float step = 0.0; step < STEPS; ++step) {
            vec2 shares = vec2(step, step + 1.0) / STEPS;
            vec2 ends = mix(ray.from_m.xx, ray.to_m.xx, hits_bottom ? shares : shares * shares);
            march(so_far, ray.miss_m, ends.x, ends.y, sun, max(phase, 0.0), IS_SKYLIGHT);
        }
        float lit = hits_bottom ? max(dot(normalize(vec2(ray.to_m, ray.miss_m)), sun), 0.0) : 0.0;
        vec3 ray_light = so_far.in_scattering +
                         so_far.transmittance * sunlight_at(0.0, lit) * (lit * GROUND_ALBEDO / PI * LIGHT_SCALE);
        light += ray_light / RAYS;
        scattered += so_far.scattered / RAYS;
    }
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (IS_SKYLIGHT) imageStore(skylight_out, texel, vec4(PI * light, 1.0));
    else imageStore(multi_scattering_out, texel, vec4(light / max(1.0 - scattered, MIN_ESCAPING_SHARE), 1.0));
}
