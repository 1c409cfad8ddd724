// Cascaded shadow maps: the sun's view. The cascades are the layers of one image.
#ifndef CASCADES_GLSL
#define CASCADES_GLSL

#include "include/frame.glsl"

const float CASCADE_MIDDLE_DEPTH = 0.3;
const float CASCADE_DEPTH_PER_HALF_WIDTH = 0.2;
const float CASCADE_LID_DEPTH = 0.999;

vec3 on_sun_axes(vec3 position) {
    return vec3(dot(position, frame.shadows.right), dot(position, frame.shadows.up),
                dot(position, frame.sun_direction));
}

// From -1 to 1 across a cascade, and a depth that rises to 1 towards the sun.
vec3 in_cascade(vec3 on_axes, vec4 cascade) {
    vec3 place = (on_axes - cascade.xyz) * cascade.w;
    return vec3(place.xy, CASCADE_MIDDLE_DEPTH + CASCADE_DEPTH_PER_HALF_WIDTH * place.z);
}

float texel_m_of(vec4 cascade) { return 2.0 / (cascade.w * frame.shadows.side); }

const float NORMAL_BIAS_TEXELS = 0.4;
const float SLOPE_BIAS_TEXELS = 1.5; // more, on a surface edge on to the sun
// Casters are simplified to suit the texels, which a long lens makes larger than the error that it allows the mesh.
const float MIN_MESH_BIAS_TEXELS = 0.5;

// Normal offset bias: enough to clear a tap's own reach on a surface at any angle to the sun.
float normal_bias_m(float texel_m, vec3 normal_on_axes, float distance_m) {
    return texel_m * (NORMAL_BIAS_TEXELS + SLOPE_BIAS_TEXELS * length(normal_on_axes.xy)) +
           max(distance_m * frame.shadows.bias_per_m, MIN_MESH_BIAS_TEXELS * texel_m);
}

// Whatever is nearer to the sun than the cascade reaches is flattened onto its lid.
vec4 caster_clip(vec3 position, uint cascade) {
    vec3 place = in_cascade(on_sun_axes(position), frame.shadows.cascades[cascade]);
    return vec4(place.x, -place.y, min(place.z, CASCADE_LID_DEPTH), 1.0);
}

#endif
