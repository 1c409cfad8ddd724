#version 460
// The transmittance LUT: how much light gets from space to each height, at each angle.

#include "atmosphere/march.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    vec2 unit = vec2(gl_GlobalInvocationID.xy) / vec2(TRANSMITTANCE_WIDTH - 1u, TRANSMITTANCE_HEIGHT - 1u);
    float height_m = unit.y * unit.y * frame.air.thickness_m;
    float cosine = mix(horizon_cosine(height_m), 1.0, unit.x * unit.x);
    RaySegment ray = segment_of(height_m, sqrt(max(1.0 - cosine * cosine, 0.0)), -cosine, false);
    const float STEPS = 48.0;
    vec3 optical_depth = vec3(0.0);
    // Steps lengthen as the square, since a rising ray leaves the thick air at once.
    for (float step = 0.5; step < STEPS; ++step) {
        float share = step / STEPS, along_m = mix(ray.from_m, ray.to_m, share * share);
        optical_depth +=
            medium_at(length(vec2(along_m, ray.miss_m)) - frame.air.bottom_m).extinction * 2.0 * share / STEPS;
    }
    imageStore(transmittance_out, ivec2(gl_GlobalInvocationID.xy),
               vec4(exp(-optical_depth * (ray.to_m - ray.from_m)), 1.0));
}
