// Gusts, which grass and trees feel alike. They are noise that the wind carries along.
#ifndef WIND
#define WIND

#include "include/noise.glsl"
#include "vegetation/scatter.glsl"

const float GUST_GAIN = 1.3;
const vec2 GUST_RANGE = vec2(-0.7, 0.8); // of the noise, from a lull to a full gust
const float HALF_BEND_WIND_M_PER_S = 7.0;

// The way that the wind pushes, as long as a share of the most that it ever could.
vec3 gust_at(vec3 root) {
    float gust = 0.0;
    for (int field = 0; field < 2; ++field) {
        gust += GUST_GAIN * vegetation.gust_weights[field] *
                perlin(root * vegetation.gusts[field].w + vegetation.gusts[field].xyz).w;
    }
    return vegetation.wind *
           (smoothstep(GUST_RANGE.x, GUST_RANGE.y, gust) / (HALF_BEND_WIND_M_PER_S + length(vegetation.wind)));
}

#endif
