// The sky's light when there are clouds in it.
#ifndef OVERCAST
#define OVERCAST

const float OVERCAST_TRANSMISSION = 0.14; // of the light on top of thick cloud, what comes out below
const float BROKEN_CLOUD_GAIN = 0.4;      // what the sunlit sides of broken cloud add
const float OVERCAST_BLUE_SHARE = 0.2;

// Its irradiance on level ground. `shade` is the share of the sun that is left there, and how overcast it is.
vec3 clouded_sky(vec3 sun, vec3 sky, float sun_cosine, vec2 shade) {
    float cloud = max(shade.y, 0.35 * (1.0 - shade.x));
    vec3 on_top = sky + sun * max(sun_cosine, 0.0);
    return sky * mix(1.0, OVERCAST_BLUE_SHARE, cloud) +
           on_top * cloud * (OVERCAST_TRANSMISSION + BROKEN_CLOUD_GAIN * (1.0 - cloud));
}

#endif
