#version 460
// Covers every ray between two angles from straight down, infinitely far away.
#include "atmosphere/light.set.glsl"
#include "include/lattice.glsl"
#include "sky/sky.types.glsl"

layout(push_constant) uniform Push { vec2 angles; };

invariant gl_Position;

// A bit for each of a sector's six vertices.
const uint OUTER_CORNERS = 0x2Cu;
const uint FURTHER_ROUND_CORNERS = 0x32u;
const float OVERLAP_SECTORS = 0.01;

// The sun's glare is a sixth of a display's step when the sine of its angle outside the picture is this.
const float GLARE_REACH = 0.5;

// Space with no star and no sun in it is as black as the picture was cleared. Only the GPU knows the exposure.
bool is_black() {
    float inside = 1.0;
    for (int side = 0; side < 4; ++side) inside = min(inside, dot(frame.frustum[side].xyz, frame.sun_direction));
    return !has(FEATURE_AIR | FEATURE_SEA) && inside < -GLARE_REACH &&
           near_light.exposure < FIRST_STARS_EXPOSURE * NOON_EXPOSURE;
}

void main() {
    // Each sector is two triangles. They overlap the next sector's a little, as clipping can open cracks.
    uint corner = 1u << (uint(gl_VertexIndex) % 6u);
    bool is_outer = (corner & OUTER_CORNERS) != 0u, is_further_round = (corner & FURTHER_ROUND_CORNERS) != 0u;
    float spoke = float(uint(gl_VertexIndex) / 6u) + (is_further_round ? 1.0 + OVERLAP_SECTORS : -OVERLAP_SECTORS);
    float turn = 2.0 * PI * (spoke / float(RING_SECTORS) - 0.5);
    float angle = is_outer ? angles.y : angles.x;

    // A sector's edges are straight, so they cut inside a circle that is round the nadir, or round the zenith.
    float is_widened = float(is_outer == (angle < 0.5 * PI));
    float widening = mix(1.0, 1.0 / cos((1.0 + 2.0 * OVERLAP_SECTORS) * PI / float(RING_SECTORS)), is_widened);
    vec3 up = frame.anchor.direction, east = east_at(up), outwards = cos(turn) * east + sin(turn) * cross(up, east);
    gl_Position = frame.clip_from_eye * vec4(widening * sin(angle) * outwards - cos(angle) * up, 0.0);
    if (is_black()) gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
}
