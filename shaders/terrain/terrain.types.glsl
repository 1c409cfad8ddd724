// Height tiles and patches. docs/terrain.md explains how they fit together.
#ifndef TERRAIN_TYPES
#define TERRAIN_TYPES

#include "include/frame.types.glsl"

// A tile of level L holds the patches of level L + TILE_SHIFT.
const uint TILE_SHIFT = 2u;
const uint TILE_PATCHES = 32u;
// Its nodes are the corners of those patches' children.
const uint NODES_ACROSS = 9u;
const uint TILE_NODES = 81u;
// Normals go on for this many samples past a tile's rim, so that pages' borders can be baked from one tile.
const uint TILE_APRON = 4u;
// The deepest fresh water that a tile tells apart.
const float MAX_WATER_DEPTH_M = 16.0;
const uint NO_TILE = 65535u;

// A level starts to appear at a node's range, and is whole at the range divided by this.
const float MORPH_RATIO = 1.25;
// Geomorph factors are integers, so that neighbours interpolate them to the same bits.
const uint MORPH_WHOLE = 4096u;
// Tiles are asked for this much further out than they start to appear.
const float PREFETCH_RATIO = 1.1;

const uint SELECT_GROUP = 64u;
// A triangle of this level of the lattice, 2 km on the Earth, sags so little that its depth tells its height.
const uint MIN_DEFERRED_LEVEL = 12u;
const uint MAX_PATCH_LEVELS = 29u;
// Patches are drawn in so many bands of distance buckets.
const uint BANDS = 16u;
// A patch's sort key is its distance bucket, plus DISTANCE_BUCKETS if it is shaded forward, as it is drawn. One that
// was hidden waits for the late pass, and has this key instead, plus 1 if it is shaded forward.
const uint KEY_LATE = 2u * DISTANCE_BUCKETS;
const uint LATE_CULL_GROUPS = 32u;

const uint USER_VIEW = 256u;
const uint USER_PLANTS = 512u;
const uint USER_TREES = 1024u;
// On a caster: it is far coarser than it should be, as its children's tiles have not come.
const uint CASTER_STARVED = 2147483648u;

// What decides how far one level has appeared at one corner. Every patch at that corner reads the same values.
struct Node {
    float error_m;  // of the level above, round here
    float margin_m; // range = error_m * frame.range_per_error + margin_m
    float low_m;    // the distance is to this span of heights
    float high_m;
    float ready; // 0 while any tile that touches the node is missing, then rising to 1
};

struct TileRecord {
    uvec4 children; // slots, row by row
    uint parent;
    uint open_water;            // a bit for each patch with a river or a lake that can show ripples
    vec2 heights[TILE_PATCHES]; // the min and max of each patch and all of its descendants
    Node nodes[TILE_NODES];
};

struct PatchItem {
    uvec2 pivot; // in steps of its own level
    uint shape;  // rhombus | down << 4 | on the second face << 5 | level << 8
    uint tiles;  // its own slot | its parent's << 16
    uvec3 morph; // at each corner: 0 is the parent's surface, MORPH_WHOLE its own
    uint users;  // a bit for each cascade that needs it or its children, and the USER bits; once drawn, its sort key
};

struct DrawCommand {
    uint indices;
    uint instances;
    uint first_index;
    int vertex_offset;
    uint first_instance;
};

struct SelectState {
    uint queued[MAX_PATCH_LEVELS];
    uint selected;
    uint casters[CASCADES];
};

struct PatchDraws {
    uint count;
    uint selected;
    DrawCommand commands[BANDS]; // those whose shading is deferred
    DrawCommand forward;
    // Those that the early pass skipped, and are not hidden after all. They are listed from the two ends of their room.
    DrawCommand late;
    DrawCommand late_forward;
    uint classify_groups[3]; // one for each screen tile, or none if no shading is deferred
    DrawCommand casters[CASCADES];
};

#endif
