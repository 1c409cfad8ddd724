#version 460
// A box of side 1 that stands on the origin, with no vertex buffer.
layout(push_constant) uniform Push { mat4 clip_from_box; };
layout(location = 0) out vec4 colour;

void main() {
    const vec2 CORNERS[6] = vec2[](vec2(0, 0), vec2(1, 0), vec2(0, 1), vec2(0, 1), vec2(1, 0), vec2(1, 1));
    int face = gl_VertexIndex / 6;
    vec3 corner = vec3(CORNERS[gl_VertexIndex % 6], face & 1);
    corner = face < 2 ? corner : face < 4 ? corner.zxy : corner.yzx;
    gl_Position = clip_from_box * vec4(corner - vec3(0.5, 0.0, 0.5), 1.0);
    colour = vec4(vec3(1.0, 0.0, 1.0) * (1.0 - 0.06 * float(face)), 1.0);
}
