// A river's flow, which tiles and pages keep as the lean of its normal.
#ifndef FLOW
#define FLOW

#include "include/frame.glsl"

const vec2 RAPIDS_FLOW = vec2(0.5, 1.0); // over which the water turns white

// Downstream. Its length is 0 on a lake, and 1 in rapids.
vec3 flow_of(vec3 normal, vec3 up) {
    vec3 flow = (normal / max(dot(normal, up), 0.1) - up) / FLOW_TILT;
    return flow / max(length(flow), 1.0);
}

float rapids(float speed) { return smoothstep(RAPIDS_FLOW.x, RAPIDS_FLOW.y, speed); }

#endif
