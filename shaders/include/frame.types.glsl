// What every pass knows about the frame. Vectors are on the planet's axes, and positions are relative to the eye.
#ifndef FRAME_TYPES
#define FRAME_TYPES

// The finest lattice has 2^28 steps along an edge of the icosahedron: 2.6 cm each on the Earth.
const uint LATTICE_LEVELS = 28u;

const uint VIEW_SHADED = 0u;
const uint VIEW_ALBEDO = 1u;
const uint VIEW_NORMALS = 2u;
const uint VIEW_LOD = 3u;
const uint VIEW_WIREFRAME = 4u;
const uint VIEW_PAGES = 5u;
const uint VIEW_MATERIALS = 6u;

// The lattice point under the eye, from which all others are measured.
struct Anchor {
    ivec3 a;
    float magnitude; // of (a + phi b) / 2^LATTICE_LEVELS
    ivec3 b;
    float height_m;  // the eye's, rounded to a float
    vec3 direction;
    float radius_m;  // the planet's
    vec3 position;   // of the point at height_m: centimetres from the eye
};

struct Frame {
    mat4 clip_from_eye;
    vec4 frustum[4];           // inward normals of the side planes, which pass through the eye
    uvec4 rhombus_corners[10]; // see unpack_corner
    ivec4 page_windows[10];    // for each rhombus, the middle of its windows and how far that is from the eye
    Anchor anchor;
    vec3 sun_direction;
    float range_per_error;     // the distance at which a metre of error is just tolerable
    float horizon_m;           // from the eye to the horizon of the sphere that hides things
    float occluder_height_m;   // that sphere's height: no ground is lower
    uint page_window_side;
    float anisotropy;
    uint mark_count;
};

#endif
