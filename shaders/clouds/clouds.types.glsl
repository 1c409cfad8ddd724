// The cloud layer. docs/clouds.md explains it.
//
// Cloud space turns with the clouds, and has its origin on the sphere of their base, below or above the eye. Its unit is
// a metre on the Earth, and scales with the planet. Lengths with no unit in their names are in it.
#ifndef CLOUDS_TYPES
#define CLOUDS_TYPES

// The noise volume holds three octaves of Worley noise, with so many cells along a side, and one smooth one.
const uint CLOUD_NOISE_SIDE = 128u;
const float CLOUD_COARSE_CELLS = 6.0;
const float CLOUD_MIDDLE_CELLS = 13.0;
const float CLOUD_FINE_CELLS = 27.0;
// A channel of it, or of the weather and climate maps, spans so many standard deviations.
const float CLOUD_NOISE_SPAN = 6.0;
const float CLOUD_MAP_SPAN = 8.0;

// The volume is read at four scales, at which it repeats after so far.
const float CLUSTER_TILE = 520e3;
const float CUMULUS_TILE = 52e3;
const float BILLOW_TILE = 5.5e3;
const float WISP_TILE = 610.0;

// The climate map lifts the base by up to this, over high ground.
const float MAX_CLOUD_LIFT = 5000.0;
const float USUAL_CLOUD_THICKNESS = 3000.0;

struct CloudLayer {
    vec4 space_from_planet; // a quaternion
    vec4 noise_origins[4];  // where the origin is in the volume, at each scale from the coarsest
    vec3 up;                // at the origin
    float radius;           // of the base
    vec3 north;             // the planet's axis
    float eye_height;       // above the base
    vec3 shadow_centre;     // from the eye, in metres
    float shadow_octaves;   // the shadow map's texels double in size so many times from there to its edge
    vec3 shadow_right;      // its axes, over the distance at which they have first doubled
    float scale_m;          // the unit of cloud space
    vec3 shadow_up;
    float thickness;
    float max_lift;
    float cirrus_height; // above the base
    float cirrus_cover;
    float threshold;     // cloud forms where the weather is above this
    float systems_gain;  // 0 if the climate map is the user's own cloud map
    float turn;          // how far east the weather has drifted, in revolutions
    float eye_overcast;  // from 0 to 1, how much of the sky over the eye is thick cloud
    float clear_m;       // nothing so near to the eye is worth marching
    float coarseness;    // 1 for the shortest steps
};

// The push constants of the march at reduced resolution.
struct CloudReprojection {
    mat4 last_clip_from_eye; // the last frame's clip space, from this frame's eye
    float moved_m;           // since then. It is huge if there is no history.
    uint turn;               // which texel of each 2 x 2 is marched afresh
};

#endif
