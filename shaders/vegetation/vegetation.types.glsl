// Plants, and the vegetation tiles that they come from, which are squares of the lattice. docs/vegetation.md explains
// how they fit together.
#ifndef VEGETATION_TYPES
#define VEGETATION_TYPES

#include "terrain/terrain.types.glsl"

// In one storey: the ground cover, or the trees.
const uint MAX_KINDS = 24u;
const uint MAX_TILE_RECTS = 4096u;
const uint MAX_VEGETATION_TILES = 65535u;
const uint MAX_TRAMPLES = 832u;
const uint SCATTER_GROUP = 64u;
// The dispatch whose size is worked out by the one before.
const uint STEP_PLACE = 1u;

// The append lists. Each kind that is a mesh has its own, from LIST_MESHES on.
const uint LIST_BLADES = 0u;
const uint LIST_CLUMPS = 1u;
const uint LIST_BILLBOARDS = 2u;
const uint LIST_FAR_BLADES = 3u;
const uint LIST_MESHES = 4u;
const uint LISTS = 28u;
// An instance of the first four draws this many plants, as GPUs are slow at tiny instances.
const uint BATCH = 32u;
// A draw's first instance holds its list, from this bit up.
const uint LIST_SHIFT = 24u;
// What each list may need is counted by distance, in quarter octaves from 1 m.
const uint RINGS = 64u;
const uint NEEDS = LISTS * RINGS;

// A plant is kept for its shadow as if the sun were no lower than this.
const float MIN_SHADOW_SUN_COSINE = 0.12;

const uint FORM_BLADE = 0u;
const uint FORM_CARD = 1u;
const uint FORM_MESH = 2u;
const uint NO_MAP = 255u;

struct Kind {
    vec4 densities[8]; // plants a square metre, on each material
    vec3 colour;
    float from_ground; // 1 to take the ground's colour instead
    vec2 height_m;     // min and max
    vec2 altitude_m;   // between which it grows
    float width;       // as a share of its height
    float width_spread;
    float levelness;  // the cosine of the steepest slope that it stands on
    float suppleness; // 0 for a stone
    float patchiness;
    float girth;       // how far a mesh reaches from its stem, as a share of its height
    float half_height; // the same, up and down from a tree's middle
    float on_streams;  // plants a square metre in shallow rapids, and on their banks
    float on_level;    // the share of its density that it has on level ground
    uint form;
    uint first_layer; // of the cards' pictures, or of the trees' models
    uint layers;
    uint map;  // the drape that scales its density
    uint list; // a mesh's
};

// Kinds that thin out alike share their candidates, each of which becomes one of them or nothing.
struct KindGroup {
    uint kinds;    // a bit for each
    uint lists;    // a bit for each that they may be put in
    float density; // of the candidates
    float thin_from_m;
    float range_m;
    float reach_m;           // no part of a plant is further than this from its root
    vec2 changes_m;          // where plants go from the first list to the second, and from that to the third
    vec2 earliest_changes_m; // the same for the least of them
    float end_m;             // this run places those whose roots are nearer
    float grazing_m;         // beyond this the ground is seen so nearly edge on that fewer plants cover it
    float caster_range_m;
    float caster_share; // of the plants, which widen to match
    uint is_forest;     // 1 if its kinds are the species of the bake parameters, which compete
    float stature;      // a factor on those species' heights
};

struct MeshVertexData {
    vec3 position; // right, up and forward, for a plant of height 1
    uint layer;
    vec3 normal;
    uint colour;
    vec2 uv;
};

// A rectangle of vegetation tiles that hold one band of ranks of one kind group, or else a run of listed tiles.
struct TileRect {
    ivec2 origin;
    vec2 ranks;
    uint across; // 0 for listed tiles, whose first is origin.x
    uint first_thread;
    uint rhombus;
    uint level;
    uint group;
    uint cell_tile_level;       // that of the height tiles that its plants are decided from
    uint least_cell_tile_level; // coarser ones may serve until they come, down to this
};

// A square of the lattice with a run of the scene's listed places in it.
struct ListedTile {
    ivec2 xy;
    uint rhombus;
    uint first;
    uint count;
};

struct VegetationTile {
    vec3 low; // a capsule that holds its plants
    float radius_m;
    vec3 high;
    float nearest_m; // no root is nearer to the eye
    ivec2 xy;
    vec2 ranks; // the first candidate's, and the step to the next
    uint bits;
    uint rhombus;
    uint level;
    uint group;
    uint candidates;
    uint first_listed; // or all ones
    uint tile;         // a height tile's slot | its level << 16, at or above the ground that is drawn
    uint cell_tile;    // the same, at the level that plants are decided from
};

// A stretch of a trampler's path. Its strength has worn off more at the older end.
struct Trample {
    vec3 from;
    float from_strength;
    vec3 to;
    float to_strength;
    float radius_m;
};

struct VegetationUniforms {
    Kind kinds[MAX_KINDS];
    KindGroup groups[MAX_KINDS];
    vec4 gusts[2];     // where the eye is in two fields of the wind's noise, and their cells for each metre
    vec3 wind;         // in metres a second
    float flutter;     // a phase from 0 to 1
    vec2 gust_weights; // their squares add up to 1
    uint rects;
    uint threads;
    uint tramples;
    uint culls_occluded;
    uint casts;          // 1 if the trees are placed for the shadows
    float magnification; // of every distance, for a long lens. The groups' own are scaled already
};

// A tree has the same fields, which forest/tree.glsl explains.
struct Plant {
    vec3 root;
    uint size;   // two halves: height and width
    uvec2 bend;  // three halves: the axis that it bends round, times the angle at its tip; and its layer,
                 // plus the share of the sky that trees hide
    uint ways;   // the direction across it, and the ground's normal: see pack_direction
    uint colour; // the square root of albedo; and the share that is lit as the ground is
};

struct PlantCounts {
    uint tiles_considered;
    uint tiles_in_view;
    uint tiles_visible;
    uint tiles_barren; // those of them that were known to have nothing
    uint considered;
    uint out_of_range;
    uint out_of_view;
    uint hidden;
    uint drawn;
    uint own_trees; // those of them that are trees of the scene's own kinds
    uint thinned;   // places that were wanted beyond the capacity
};

// One run of placing: the casters', or the view's.
struct ScatterState {
    float cut_m;       // plants end here if their lists are short of room
    uint needs[NEEDS]; // LISTS for each of the RINGS
    uint starts[LISTS];
    uint rooms[LISTS];
    uint lengths[LISTS];
    PlantCounts counts;
};

struct PlantDraws {
    uint counts[2]; // of the commands for cards, and for meshes
    DrawCommand commands[LISTS];
};

#endif
