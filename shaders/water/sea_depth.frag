#version 460
// Puts the sea's surface into the depth that `--depth` reads. The picture has no need of it.

#include "water/sphere.glsl"

layout(location = 0) in vec2 uv;

void main() {
    vec3 ray = ray_through(uv * frame.size);
    float distance_m = sea_distance_m(ray);
    gl_FragDepth = distance_m > 0.0 ? min(NEAR_M / (frame.clip_from_eye * vec4(ray * distance_m, 1.0)).w, 1.0) : 0.0;
}
