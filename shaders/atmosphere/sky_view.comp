#version 460
// The sky-view LUT: in-scattering and transmittance along every ray from the eye, at every distance. It serves for
// the sky and for aerial perspective, on the ground and in space, so there is no height at which the method changes.

#include "atmosphere/march.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
// Only tests turn this off.
layout(constant_id = 0) const bool MULTIPLE_SCATTERING = true;

const float SEA_SLICE_BIAS = 0.05; // see slice_at

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    bool from_the_sea = gl_GlobalInvocationID.z == 1u, hits_bottom = texel.y < int(VIEW_ROWS / 2u) && !from_the_sea;
    float column = float(texel.x) / float(VIEW_COLUMNS - 1u);
    float row = (abs(float(texel.y) + 0.5 - float(VIEW_ROWS / 2u)) - 0.5) / float(VIEW_ROWS / 2u - 1u);
    // Rows crowd towards the horizon from both sides, and columns towards the sun.
    float angle = mix(frame.air.horizon_angle, hits_bottom ? 0.0 : frame.air.top_angle, row * row);
    if (from_the_sea) angle = 0.5 * PI * (1.0 + row * row);
    // `sin` is too rough for the limb, so this is the series at an eighth of the angle, doubled three times.
    float eighth = 0.125 * angle, square = eighth * eighth;
    vec2 turn = vec2(1.0 - square * (0.5 - square * (1.0 / 24.0 - square / 720.0)),
                     eighth * (1.0 - square * (1.0 / 6.0 - square / 120.0)));
    for (int i = 0; i < 3; ++i) turn = vec2(turn.x * turn.x - turn.y * turn.y, 2.0 * turn.x * turn.y);
    turn = normalize(turn);

    float sun_cosine = frame.air.sun_cosine;
    float towards =
        sqrt(max(1.0 - sun_cosine * sun_cosine, 0.0)) * cos(PI * column * (AZIMUTH_LINEAR + AZIMUTH_SQUARE * column));
    vec2 sun = vec2(turn.y * towards - turn.x * sun_cosine, turn.y * sun_cosine + turn.x * towards);
    RaySegment ray = segment_of(from_the_sea ? 0.0 : frame.air.eye_height_m, turn.y, turn.x, hits_bottom);
    float bias = from_the_sea ? SEA_SLICE_BIAS : slice_bias(hits_bottom), from_m = ray.from_m;
    vec2 phase = phase_functions(sun.x);

    March so_far = March(vec3(0.0), vec3(1.0), vec3(0.0));
    for (int slice = 0; slice < int(VIEW_SLICES); ++slice) {
        float to_m = mix(ray.from_m, ray.to_m, slice_at(float(slice) / float(VIEW_SLICES - 1u), 1.0 / bias));
        march(so_far, ray.miss_m, from_m, to_m, sun, phase, MULTIPLE_SCATTERING);
        from_m = to_m;
        ivec3 place = ivec3(texel, from_the_sea ? int(VIEW_SLICES) : slice);
        imageStore(in_scattering_out, place, vec4(so_far.in_scattering, 1.0));
        imageStore(view_transmittance_out, place, vec4(so_far.transmittance, 1.0));
    }
}
