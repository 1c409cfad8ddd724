// A plant bends along an arc of a circle, so it keeps its length.
#ifndef ARC
#define ARC

#include "include/frame.glsl"

// Where the point `share` of the way up a plant of height 1 ends up, and how far it has turned there.
vec3 along_arc(vec3 up, vec3 bend, float share, out vec4 turn) {
    float angle = max(length(bend), 1e-3), half_angle = 0.5 * min(angle * share, PI);
    turn = vec4(bend / angle * sin(half_angle), cos(half_angle));
    vec3 axial = bend * (dot(bend, up) / (angle * angle));
    // The chord of an arc points midway between its two ends' directions.
    vec3 chord = (up - axial) * turn.w + cross(turn.xyz, up);
    return axial * share + chord * (2.0 * sin(half_angle) / angle);
}

#endif
