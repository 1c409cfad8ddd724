// Texture pages, and what they are baked from. docs/surface.md explains how they fit together.
#ifndef VIRTUAL_TEXTURE_TYPES
#define VIRTUAL_TEXTURE_TYPES

#include "include/frame.types.glsl"

// A page is a square of the lattice. Its border lets filters reach past its edge.
const uint PAGE_SIDE = 128u;
const uint PAGE_BORDER = 4u;
const uint PAGE_TEXELS = 120u;
const uint PAGE_LEVELS = 29u;
// A page is so many blocks of 4 x 4 texels in each of its three compressed images.
const uint PAGE_BLOCKS = 1024u;
// A page-table entry is its slot | the steps of fading that it has left << 16.
const uint FADE_STEPS = 255u;
const uint PAGE_TABLE_WIDTH = 64u;
// A layer of the cache holds a square of so many pages a side, as many devices have only 2,048 layers.
const uint PAGES_ACROSS = 2u;
// A request is 1 << 31 | rhombus << 27 | level << 22 | y << 11 | x, with only these low bits of x and y.
const uint REQUEST_BITS = 11u;
const uint REQUEST_VALID = 2147483648u;
// In real time, feedback samples one pixel in each block of this side.
const uint FEEDBACK_BLOCK = 4u;

const uint MAX_MATERIALS = 32u;
const uint MAX_RULES = 48u;
const uint MAX_CONDITIONS = 192u;
const uint MAX_DRAPES = 24u;
const uint MAX_SPECIES = 8u;
// A sample of land cover has so many materials, each in so many bits: its place in `cover_materials`, under its share.
const uint COVER_LAYERS = 3u;
const uint COVER_LAYER_BITS = 10u;
const uint COVER_SHARE_STEPS = 31u;
// In place of a rule's material.
const uint BY_LAND_COVER = 254u;
const uint COVER_MATERIAL_ROWS = 8u;
// The landscape's two maps cover this many metres.
const float LANDSCAPE_M = 96.0;

// The quadtree of marks: the room for it, the words of a node, and the least footprints along one's edge.
const uint MARK_TREE_WORDS = 524288u;
const uint MARK_NODE_WORDS = 3u;
const float MARK_NODE_FOOTPRINTS = 8.0;

// Where the terrain pass gets its surface from.
const uint SOURCE_NONE = 0u;
const uint SOURCE_PAGES = 1u;
const uint SOURCE_DIRECT = 2u;
const uint SOURCE_FEEDBACK_ONLY = 3u;

const uint FILTER_TRILINEAR = 0u;
const uint FILTER_ANISOTROPIC = 1u;
// The same by several trilinear reads, for a device whose own anisotropic filter is missing or unfit.
const uint FILTER_TAPS = 2u;

// Cells give way to their mean as a footprint grows through this many octaves, up to this share of one.
const float FADE_OCTAVES = 2.0;
const float CELLS_GONE = 0.5;
const float LANDSCAPE_GONE = 0.35;

// Roughly the Earth's yearly mean temperature.
const float EQUATOR_CELSIUS = 27.0;
const float COOLING_CELSIUS_PER_DEG2 = 0.0062; // of latitude
const float LAPSE_CELSIUS_PER_M = 0.006;

struct Material {
    vec3 mean_albedo;
    float repeats_per_m;
    vec4 traits; // crags, the share that is wooded above 0 or dunes below, mean roughness, colour variation
    float rotation;
};

// A built-in tree, or all of a scene's own together.
struct TreeSpecies {
    vec4 climate; // the least and most degrees Celsius that suit it, and the same of moisture
    vec3 albedo;  // of its crowns from afar
    float vigour; // against the others that a place suits
};

// One range that a rule asks for.
struct Condition {
    vec4 edges; // min, max, half the width of each edge, and how far noise moves it
    uint term;  // height, slope, latitude, moisture, temperature, hollowness, patches or bank
};

struct Rule {
    uvec3 conditions_and_material; // the first, one past the last, and the material
    float cover;
    vec2 noise; // the blend of patchiness and tint that is this rule's own noise
};

// RGBA8 words in the picture store, each mip after the last.
struct Picture {
    uvec2 size;
    uint first;
    uint mips;
};

const uint DRAPE_IDS = 1u;
const uint DRAPE_CONTROL = 2u;
// A plant's. These come after those that `drape_count` counts.
const uint DRAPE_DENSITY = 3u;
const uint NO_MATERIAL = 255u;

// A picture between two meridians and two parallels.
struct Drape {
    Anchor anchor;      // near its middle
    vec4 uv_from_angle; // a scale and an offset, from radians east and north of the anchor
    Picture colour;     // the mean albedo of what is painted, or a plant's density
    Picture traits;     // of what is painted, as in Material with the second brought into 0..1
    uvec3 channels;     // a control map's twelve materials, a byte each
    uint cells;         // where an ID map's words start, or a control map's three pictures
    uint kind;
    uint repeat;
    float pixel_m;
    uint wraps; // 1 if it goes round the planet, 2 if it reaches the north pole, and 4 the south
};

// A decal, or one straight piece of a road.
struct Mark {
    Anchor anchor;
    vec3 ahead;
    float half_length_m;
    vec3 right;
    float half_width_m;
    vec2 centre_m;   // to the right of the anchor, and ahead of it
    Picture picture; // a decal's
    uint material;   // a road's, or NO_MATERIAL
};

struct BakeParams {
    Material materials[MAX_MATERIALS];
    Rule rules[MAX_RULES];
    Condition conditions[MAX_CONDITIONS];
    Drape drapes[MAX_DRAPES];
    TreeSpecies species[MAX_SPECIES];
    uvec4 cover_materials[COVER_MATERIAL_ROWS];
    // By tile level, the spread of what is too fine for it: slope and height at ruggedness 1, hollowness, noise.
    vec4 unresolved[PAGE_LEVELS];
    uint rule_count;
    uint drape_count;
    uint species_count; // 0 if there is no forest
    uint seed;
    uint finest_page_level;
    uint sharp_page_levels; // pages above this level read a sample for every texel, and the rest for every other
    uint cell_level;
    uint landscape_level;
    float cell_m;
    float landscape_cell_m;
    float rotation;
    float shape;
    float exponent;
    float sea_level_m;
    float relief_scale;
};

struct BakeJob {
    uvec4 tiles; // under each quarter of the page
    ivec2 xy;
    uint rhombus;
    uint level;
    uint slot;
    uint first_mark; // in the lists of marks
    uint marks;
};

struct Request {
    uint page;
    uint pixels;
};

#endif
