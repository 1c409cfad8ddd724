// What every pass knows about the frame. Vectors are on the planet's axes, and positions are relative to the eye.
#ifndef FRAME_TYPES
#define FRAME_TYPES

#include "clouds/clouds.types.glsl"
#include "water/swell.types.glsl"

// The finest lattice has 2^28 steps along an edge of the icosahedron: 2.6 cm each on the Earth.
const uint LATTICE_LEVELS = 28u;

const uint VIEW_SHADED = 0u;
const uint VIEW_ALBEDO = 1u;
const uint VIEW_NORMALS = 2u;
const uint VIEW_LOD = 3u;
const uint VIEW_WIREFRAME = 4u;
const uint VIEW_PAGES = 5u;
const uint VIEW_MATERIALS = 6u;
const uint VIEW_SHADOW = 7u;
// No colour at all.
const uint VIEW_DEPTH = 8u;
const uint VIEW_BLACK = 9u;
// Black too, for the clouds' opacity to be laid over.
const uint VIEW_CLOUDS = 10u;

const uint MSAA_SAMPLES = 4u;

// What a scene, or one level of its pages, uses. The rest is left out of the shader.
const uint FEATURE_PAINT = 1u;
const uint FEATURE_IMAGERY = 2u;
const uint FEATURE_MARKS = 4u;
const uint FEATURE_CELLS = 8u;
const uint FEATURE_MEAN = 16u;
const uint FEATURE_LANDSCAPE = 32u;
const uint FEATURE_AIR = 64u;
const uint FEATURE_SEA = 128u;
const uint FEATURE_SHADOWS = 256u;
const uint FEATURE_MSAA = 512u;
const uint FEATURE_DENSITY_MAPS = 1024u;
// The eye is low enough to make out waves, or is under them.
const uint FEATURE_WAVES = 2048u;
const uint FEATURE_DIVE = 4096u;
// Patches are drawn into the G-buffer, and shaded afterwards.
const uint FEATURE_DEFERRED = 8192u;
// For tests: light that is negative or not finite is marked, and not clamped.
const uint FEATURE_BAD_LIGHT = 16384u;
// The planet drains: its tiles and pages hold rivers and lakes.
const uint FEATURE_RIVERS = 32768u;
const uint FEATURE_CLOUDS = 65536u;
// Water leaves its reflection to a later pass.
const uint FEATURE_REFLECTIONS = 131072u;
const uint FEATURE_LAND_COVER = 262144u;
// Forests show in the pages as a canopy.
const uint FEATURE_CANOPY = 524288u;
// The pages are block-compressed.
const uint FEATURE_COMPRESSION = 1048576u;
// The eye is so high that water mirrors an even sky, and its surf is far within a pixel.
const uint FEATURE_FAR_WATER = 2097152u;
const float EVEN_SKY_FROM_RADII = 0.08;
const float SURF_LOST_PIXEL_M = 1000.0;

const uint CASCADES = 8u;
const uint DEPTH_SAMPLES_ACROSS = 48u;
// With an ordinary lens, plants cast into the cascades that reach no further than this.
const float PLANT_SHADOW_REACH_M = 32.0;
const uint WAVE_OCTAVES = 7u;
// A river's ripples are carried along for this long, and then give way to new ones.
const float FLOW_PERIOD_S = 2.0;
// The normal of rapids leans downstream by this slope, and that of slower water by less.
const float FLOW_TILT = 0.3;
// Reversed Z: depth is this over the distance along the view's axis, so it has no far limit.
const float NEAR_M = 0.01;
// What is drawn is sorted into distance buckets round the eye, by one workgroup.
const uint DISTANCE_BUCKETS = 256u;
const uint BUCKETS_PER_OCTAVE = 8u;
const uint SORT_GROUP = 128u;
// A pass over the picture may be left out of each square of so many pixels that has nothing for it.
const uint SCREEN_TILE_PIXELS = 32u;

// A lattice point from which others are measured. The frame's is the one under the eye.
struct Anchor {
    ivec3 a;
    float magnitude; // of (a + phi b) / 2^LATTICE_LEVELS
    ivec3 b;
    float height_m; // the eye's, rounded to a float
    vec3 direction;
    float radius_m; // the planet's
    vec3 position;  // of the point at height_m: centimetres from the eye
};

// Takes a position to the finest coordinates of a face's rhombus: `base`, and its products with `x` and `y` over that
// with `w`. The base is near the eye, so the error is in proportion to the distance from it.
struct FaceProjection {
    vec4 x;
    vec4 y;
    vec4 w;
    ivec2 base;
};

// Coefficients are for each metre, at the height `datum_m` above the bottom.
struct Air {
    vec3 rayleigh;
    float rayleigh_height_m;
    vec3 mie_scattering;
    float mie_height_m;
    vec3 mie_extinction;
    float mie_anisotropy;
    vec3 ozone;
    float ozone_height_m;
    float bottom_m; // the radius of the sea, or of the lowest ground
    float thickness_m;
    float datum_m;
    float eye_height_m;  // above the bottom
    float horizon_angle; // from straight down
    float top_angle;     // at which a ray just leaves the air: pi from inside it
    float slice_bias;    // see slice_at
    float perspective;   // the strength of aerial perspective: see air_before
    float sun_cosine;    // of its angle from the zenith
};

struct Sea {
    vec4 waves[WAVE_OCTAVES];   // where the eye is in each octave's cells, and cells for each metre
    vec4 ripples[WAVE_OCTAVES]; // the same for rivers and lakes
    Swell swell;
    vec3 absorption; // for each metre
    float level_m;
    vec3 colour;          // the albedo of deep water
    float eye_height_m;   // above the sea
    float slope_variance; // of all its waves together
    float flow_phase;     // from 0 to 1 over FLOW_PERIOD_S
};

// Cascaded shadow maps.
struct Shadows {
    vec4 cascades[CASCADES]; // each one's middle on the sun's axes, and one over its half width
    vec4 ends_m[2];          // each serves from the one before it out to here
    vec3 right;
    uint count;
    vec3 up;
    float side;             // in texels
    float overlap;          // the share of the distance over which each gives way to the next
    float bias_per_m;       // how far the casters' mesh may be from the receivers'
    uint tight;             // a bit for each that is fitted closely to what a long lens sees
    float loose_coarseness; // for the rest, casters that are out of view need only suit an ordinary lens
};

struct Frame {
    mat4 clip_from_eye;         // y is up: the viewport turns it over
    mat4 shown_from_eye;        // the same, unless culling is frozen and watched from elsewhere
    vec4 frustum[4];            // inward normals of the side planes, which pass through the eye
    vec4 ray_axes[3];           // a pixel's ray is x times the first, plus y times the second, plus the third
    vec4 world_from_planet;     // a quaternion
    ivec4 rhombus_corners[10];  // see digits_on_axis
    ivec4 corners_across[10];   // each rhombus's edges at y = 0, x = 0, x = n and y = n
    vec4 rhombus_diagonals[10]; // from the corner (n, 0) to (0, n)
    ivec4 page_windows[10];     // for each rhombus, the middle of the windows that requests are wrapped to
    ivec4 underfoot;            // the anchor in the finest coordinates of a rhombus, and that rhombus
    vec4 tree_margins_m;        // how far outside each side of the view the ground is needed for trees
    FaceProjection faces[20];   // two for each rhombus
    Anchor anchor;
    Air air;
    Sea sea;
    Shadows shadows;
    CloudLayer clouds;
    vec3 sun_direction;
    float range_per_error;   // the distance at which a metre of error is just tolerable
    vec2 size;               // in pixels
    float horizon_m;         // from the eye to the horizon of the sphere that hides things
    float occluder_height_m; // that sphere's height: no ground is lower
    float ground_angle;      // rays within this of straight down all end on ground that is drawn
    uint page_table_mask;
    uint finest_page_level;
    uint surface_edits; // how many there have been
    float anisotropy;
    uint stamp;            // differs from those of all recent frames
    uint two_pass_culling; // whether patches that were hidden wait for the late pass
    float pixel_angle;
    float plant_range_m;  // the ground is needed this far out for plants to stand on
    float plant_reach_m;  // and this far outside the view
    float plant_caster_m; // and within this distance, as far outside it as their shadows reach
    float tree_range_m;   // the same for trees
    float canopy_from_m;  // beyond this, trees start to give way to the pages
    float tree_cascades;  // how many of the first cascades have trees in them
    float below_crowns;   // 1 if the eye is low enough to be under any trees that there are
    float ground_m;       // about the height of the ground below the eye
    float wet_below_m;    // ground that is lower may be seen through water
    float exposure;       // a factor on the automatic one, or if negative the whole of a fixed one
};

#endif
