#version 460
// A fan that covers every ray within an angle of straight down, infinitely far away.
#include "include/lattice.glsl"
#include "sky/sky.types.glsl"

layout(push_constant) uniform Push { float angle; };

void main() {
    int corner = gl_VertexIndex % 3, spoke = (gl_VertexIndex / 3 + (corner >> 1)) % int(CONE_SIDES);
    float turn = 2.0 * PI * (float(spoke) / float(CONE_SIDES) - 0.5), widened = angle + 0.002 + 3.0 * frame.pixel_angle;
    vec3 up = frame.anchor.direction, east = east_at(up);
    vec3 outwards = (cos(turn) * east + sin(turn) * cross(up, east)) / cos(PI / float(CONE_SIDES));
    gl_Position = frame.clip_from_eye * vec4(corner == 0 ? -up : sin(widened) * outwards - cos(widened) * up, 0.0);
}
