#version 460
// Covers every ray between two angles from straight down, infinitely far away.
#include "include/lattice.glsl"
#include "sky/sky.types.glsl"

layout(push_constant) uniform Push { vec2 angles; };

void main() {
    // Each sector is two triangles. They overlap the next sector's a little, as clipping can open cracks.
    uint corner = 1u << (uint(gl_VertexIndex) % 6u);
    bool is_outer = (corner & 0x2Cu) != 0u, is_further_round = (corner & 0x32u) != 0u;
    float spoke = float(uint(gl_VertexIndex) / 6u) + (is_further_round ? 1.01 : -0.01);
    float turn = 2.0 * PI * (spoke / float(RING_SECTORS) - 0.5);
    float angle = is_outer ? angles.y : angles.x;

    // A sector's edges are straight, so they cut inside a circle that is round the nadir, or round the zenith.
    float is_widened = float(is_outer == (angle < 0.5 * PI)), widening = mix(1.0, 1.0 / cos(1.02 * PI / float(RING_SECTORS)), is_widened);
    vec3 up = frame.anchor.direction, east = east_at(up), outwards = cos(turn) * east + sin(turn) * cross(up, east);
    gl_Position = frame.clip_from_eye * vec4(widening * sin(angle) * outwards - cos(angle) * up, 0.0);
}
