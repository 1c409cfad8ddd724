// What the clouds leave of the light below them.
#ifndef CLOUD_RECEIVE
#define CLOUD_RECEIVE

#include "atmosphere/aerial.glsl"
#include "clouds/overcast.glsl"
#include "clouds/shadow_map.glsl"

vec4 cloud_shadow_texel(vec3 position) {
    return textureLod(sampler2D(cloud_shadows, lut_sampler), cloud_shadow_uv(position), 0.0);
}

// The share of the sun that gets to a position, and how overcast it is there.
vec2 cloud_shade(vec3 position) {
    if (!has(FEATURE_CLOUDS)) return vec2(1.0, 0.0);
    vec4 texel = cloud_shadow_texel(position);
    float height = frame.clouds.eye_height + rise_m(position) / frame.clouds.scale_m;
    float overhead = clamp((texel.z - height / SHADOW_HEIGHT_UNIT) / (texel.z - texel.w + 1e-3), 0.0, 1.0);
    return vec2(mix(1.0, texel.x, overhead * (2.0 - overhead)), texel.y * overhead);
}

Light under_clouds(Light light, vec3 up, vec2 shade) {
    if (!has(FEATURE_CLOUDS)) return light;
    return Light(light.sun * shade.x, clouded_sky(light.sun, light.sky, dot(up, frame.sun_direction), shade));
}

#endif
