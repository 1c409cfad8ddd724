// The cloud layer. docs/clouds.md explains it.
//
// Cloud space turns with the clouds, and has its origin on the sphere of their base, below or above the eye. Its unit
// is a metre on the Earth, and scales with the planet. Lengths with no unit in their names are in it.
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

// What each octave adds: to the cloudiness at the first two scales, and to the height of the top at the other two.
const vec3 CLUSTER_GAINS = vec3(0.26, 0.24, 0.2);
const vec3 CUMULUS_GAINS = vec3(0.24, 0.35, 0.47);
const vec3 BILLOW_HEIGHTS = vec3(150.0, 85.0, 42.0);
const vec3 WISP_HEIGHTS = vec3(22.0, 12.0, 6.0);
// These are for stratus, and for cumulus.
const vec2 CUMULUS_CONTRAST = vec2(0.55, 1.0);
const vec2 CLOUD_EXTINCTION = vec2(0.012, 0.05); // for each unit, deep inside
const vec2 CLOUD_EDGE_DEPTH = vec2(200.0, 70.0); // at which it is that
// These are shares of the thickness: how the top rises at a cloud's edge, and where it levels off without convection.
const float RISE_PER_CLOUDINESS = 0.5;
const float DECK_HEIGHT = 0.22;
const float DECK_LUMPINESS = 0.09;
// With it, towers stand where the coarse octaves and the smooth one are high.
const float TOWER_HEIGHT = 0.3;
const vec3 TOWER_GAINS = vec3(1.2, 0.4, 0.6);
const vec2 CEILING_RANGE = vec2(0.05, 0.9);
// The share of the billows and of the wisps that moves the base, and the height over which cloud thickens from it.
const vec2 BASE_ROUGHNESS = vec2(0.24, 0.25);
const float BASE_SOFTNESS = 130.0;
// Up to this height the edges curl under, and are more ragged and softer, by so much at the base.
const float SKIRT_HEIGHT = 400.0;
const float SKIRT_CURL = 110.0;
const float SKIRT_WISPS = 1.2;
const float SKIRT_SOFTENING = 7.0;
// Each scale is shifted by the one before, so that none repeats: by the weather, and by the smooth octave.
const vec3 NOISE_WARPS = vec3(0.5, 0.12, 0.1);
// The cloudiness over which the sky becomes overcast.
const vec2 OVERCAST_CLOUDINESS = vec2(-0.9, 1.5);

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
    vec3 sun;
    float billow_scale; // 1, unless the layer is too thin for billows of the usual size
    vec2 eye_shade;     // the share of the sun that they take round the eye, or give, and how overcast it is
    float max_lift;
    float cirrus_height; // above the base
    float cirrus_cover;
    float threshold;    // cloud forms where the weather is above this
    float systems_gain; // 0 if the climate map is the user's own cloud map
    float turn;         // how far east the weather has drifted, in revolutions
    float eye_lift;
    float clear_m;    // nothing so near to the eye is worth marching
    float coarseness; // 1 for the shortest steps
};

// The push constants of the march at reduced resolution.
struct CloudReprojection {
    mat4 last_clip_from_eye; // the last frame's clip space, from this frame's eye
    uvec2 first_group;       // only the part of the picture that has or had clouds is dispatched
    float moved_m;           // since then. It is huge if there is no history.
    uint turn;               // which texel of each 2 x 2 is marched afresh
};

#endif
