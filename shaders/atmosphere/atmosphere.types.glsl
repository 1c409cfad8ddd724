// The atmosphere's LUTs. docs/sky.md explains them.
#ifndef ATMOSPHERE_TYPES
#define ATMOSPHERE_TYPES

const uint TRANSMITTANCE_WIDTH = 256u;
const uint TRANSMITTANCE_HEIGHT = 64u;
// The multiple scattering and skylight LUTs, by the sun's angle and by height.
const uint MULTI_SCATTERING_WIDTH = 48u;
const uint MULTI_SCATTERING_HEIGHT = 16u;
// The sky-view LUT, which holds aerial perspective too: by azimuth from the sun, angle from straight down, and
// distance. One more slice holds the whole sky as it is seen from the sea.
const uint VIEW_COLUMNS = 48u;
const uint VIEW_ROWS = 192u;
const uint VIEW_SLICES = 32u;

// Scattered light is stored times this, so that twilight is within the range of a half float.
const float LIGHT_SCALE = 1024.0;
// The sun gives an irradiance of 1 above the air, and is this many radians in radius.
const float SUN_RADIUS = 0.00465;

// What radiance is multiplied by under a high sun.
const float NOON_EXPOSURE = 6.3;

// With no air, this much still comes from sunlit ground near by.
const float AIRLESS_FILL = 0.05;

// The irradiance on the ground below the eye, which serves for everything near it.
struct NearLight {
    vec3 sun;
    float exposure;
    vec3 sky;
    float shelter;   // 1 if the eye is under trees
    vec3 extinction; // of the air, for each metre
};

#endif
