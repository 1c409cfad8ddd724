#version 460
// One level of the quadtree: each queued patch is culled, drawn, or replaced by its four children.
// src/passes/terrain/cpu_select.rs does the same on the CPU, for the tests and as a baseline.

// A node is a different one of the six to each patch round it. All must agree on it, even if the loop is unrolled.
#define PRECISE precise
#include "include/ping_pong.set.glsl"
#include "terrain/cull.glsl"
#include "terrain/selection.set.glsl"

layout(local_size_x = SELECT_GROUP) in;
layout(push_constant) uniform Push { uint level; };

// The corners of a patch's children, in half edges from its pivot: its own three first.
const ivec2 NODES[6] = ivec2[](ivec2(0, 0), ivec2(2, 0), ivec2(0, 2), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1));

// A caster's triangles need be no smaller than this.
const float CASTER_TEXELS = 5.0;
// Ground that only casts shadows is as coarse as if it were this much further away. Its cracks do no harm, as a ray
// that enters a hill by one still meets the far side.
const float UNSEEN_COARSENESS = 3.0;
// A patch is starved if the eye is within this share of its children's range, and it cannot split.
const float STARVED_SHARE = 0.6;

uint queue_start(uint of_level) { return (of_level & 1u) * (uint(queued.length()) / 2u); }

// Nodes that touch the same child tiles share a bit: on each axis they are on the first rim, in the first
// half, on the middle line, in the second half or on the far rim.
uint request_bit(ivec2 node) {
    ivec2 group = (node >> TILE_SHIFT) + ((node + TILE_SQUARES - 1) >> TILE_SHIFT);
    return 1u << (REQUEST_GROUPS_ACROSS * group.y + group.x);
}

vec3 turn_to_node(Patch here, int node) {
    ivec2 xy = 2 * here.pivot + here.sign * NODES[node];
    return turn_from_anchor(point_on(here.face, xy << (LATTICE_LEVELS - 1u - level)));
}

// The distance to a node as a share of its range. `precise`, so that all patches at the node agree.
float share_of_range(Node node, vec3 turn) {
    Anchor anchor = frame.anchor;
    precise vec3 squares = turn * turn;
    precise float drop = 0.5 * (squares.x + squares.y + squares.z) * (anchor.radius_m + anchor.height_m);
    precise float nearest_height = clamp(anchor.height_m - drop, node.low_m, node.high_m);
    precise vec3 position = position_at(turn, nearest_height);
    squares = position * position;
    precise float range = node.error_m * frame.range_per_error + node.margin_m;
    precise float share = sqrt(squares.x + squares.y + squares.z) / max(range, 1e-6);
    return range > 0.0 ? share : 2.0;
}

// The geomorph factor at a node, from 0 to MORPH_WHOLE.
uint morph_at(Node node, float share) {
    precise float morph = clamp((1.0 - share) * (MORPH_RATIO / (MORPH_RATIO - 1.0)), 0.0, 1.0) * node.ready;
    return uint(morph * float(MORPH_WHOLE));
}

// Most patches are small and have no open water, and their shading is deferred.
void draw(PatchItem item, uint tile, uint place, vec3 middle_turn) {
    vec2 heights_m = tiles[tile].heights[place];
    bool is_forward = heights_m.x < frame.wet_below_m || (tiles[tile].open_water >> place & 1u) != 0u ||
                      level + MESH_SHIFT < MIN_DEFERRED_LEVEL;
    item.users = bucket_at(length(position_at(middle_turn, 0.5 * (heights_m.x + heights_m.y)))) +
                 (is_forward ? DISTANCE_BUCKETS : 0u);
    if (frame.two_pass_culling != 0u && (hidden[tile] >> place & 1u) != 0u) item.users = KEY_LATE + uint(is_forward);
    uint index = atomicAdd(state.selected, 1u);
    if (index < uint(drawn.length())) drawn[index] = item;
}

void cast_shadow(PatchItem item, uint cascades) {
    for (; cascades != 0u; cascades &= cascades - 1u) {
        uint cascade = findLSB(cascades), index = atomicAdd(state.casters[cascade], 1u);
        if (index < casters_a_cascade()) casters[cascade * casters_a_cascade() + index] = item;
    }
}

// The cascades whose texels are too coarse to gain from a finer level than this.
uint satisfied_cascades() {
    // Casters use every other vertex.
    float segment_m = 2.0 * EDGE_RADII * frame.anchor.radius_m / float(1u << (level + MESH_SHIFT));
    uint cascades = 0u;
    for (uint index = 0u; index < frame.shadows.count; ++index) {
        if (segment_m * frame.shadows.cascades[index].w * frame.shadows.side < 2.0 * CASTER_TEXELS)
            cascades |= 1u << index;
    }
    return cascades;
}

void split(PatchItem item, Patch parent, uint tiles, uint morph[6]) {
    uint first = atomicAdd(state.queued[level + 1u], 4u);
    if (first + 4u > uint(queued.length()) / 2u) return;
    if (first % SELECT_GROUP == 0u) atomicAdd(dispatch_args[level + 1u].x, 1u);

    first += queue_start(level + 1u);
    ivec2 pivot = 2 * parent.pivot;
    uint shape = item.shape + SHAPE_NEXT_LEVEL;
    int s = parent.sign;
    queued[first + 0u] = PatchItem(uvec2(pivot), shape, tiles, uvec3(morph[0], morph[3], morph[4]), item.users);
    queued[first + 1u] =
        PatchItem(uvec2(pivot + ivec2(s, 0)), shape, tiles, uvec3(morph[3], morph[1], morph[5]), item.users);
    queued[first + 2u] =
        PatchItem(uvec2(pivot + ivec2(0, s)), shape, tiles, uvec3(morph[4], morph[5], morph[2]), item.users);
    queued[first + 3u] =
        PatchItem(uvec2(pivot + s), shape ^ SHAPE_DOWN, tiles, uvec3(morph[5], morph[4], morph[3]), item.users);
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= state.queued[level]) return;
    // The 20 roots need no list.
    uint half_of = index & 1u, root_shape = (index >> 1) | half_of * (SHAPE_DOWN | SHAPE_SECOND_FACE);
    PatchItem item =
        PatchItem(uvec2(half_of), root_shape, (index >> 1) * (1u << SLOT_BITS | 1u), uvec3(MORPH_WHOLE), ~0u);
    if (level > 0u) item = queued[queue_start(level) + index];
    Patch here = unpack_patch(item);

    uint morph[6] = uint[](MORPH_WHOLE, MORPH_WHOLE, MORPH_WHOLE, MORPH_WHOLE, MORPH_WHOLE, MORPH_WHOLE);
    if (level < TILE_SHIFT) {
        // These are larger than the root tiles' patches, which are the coarsest ever drawn.
        split(item, here, item.tiles, morph);
        return;
    }

    // Unrolled, this loop and the next would share so many values that the registers would run short.
    vec3 turns[3] = vec3[](vec3(0.0), vec3(0.0), vec3(0.0));
    [[dont_unroll]] for (int i = 0; i < 3; ++i) turns = vec3[](turns[1], turns[2], turn_to_node(here, i));
    ivec2 in_tile = here.square & (TILE_SQUARES - 1);
    uint place = place_in_tile(here);
    item.users &= users_of(turns, tiles[here.tile].heights[place]);
    uint satisfied = item.users & satisfied_cascades();
    cast_shadow(item, satisfied);
    item.users &= ~satisfied;
    if (item.users == 0u) return;
    float unseen =
        UNSEEN_COARSENESS * ((item.users & frame.shadows.tight) != 0u ? 1.0 : frame.shadows.loose_coarseness);
    float coarseness = (item.users & (USER_VIEW | USER_PLANTS)) != 0u ? 1.0 : unseen;

    uint any_morph = 0u, wanted = 0u;
    if (level < FINEST_PATCH_LEVEL) {
        [[dont_unroll]] for (int i = 0; i < 6; ++i) {
            ivec2 xy = 2 * (in_tile + here.pivot - here.square) + here.sign * NODES[i];
            Node node = tiles[here.tile].nodes[int(NODES_ACROSS) * xy.y + xy.x];
            float share = coarseness * share_of_range(node, turn_to_node(here, i));
            morph = uint[](morph[1], morph[2], morph[3], morph[4], morph[5], morph_at(node, share));
            any_morph |= morph[5];
            if (share < PREFETCH_RATIO) wanted |= request_bit(xy) | (share < STARVED_SHARE ? CASTER_STARVED : 0u);
        }
    }
    if (wanted != 0u) atomicOr(tile_requests[here.tile], wanted & ~CASTER_STARVED);

    if (any_morph == 0u) {
        if ((item.users & USER_VIEW) != 0u) draw(item, here.tile, place, (turns[0] + turns[1] + turns[2]) / 3.0);
        if ((item.users & (USER_PLANTS | USER_TREES)) != 0u)
            leaves[here.tile * TILE_PATCHES + place] = uvec4(item.morph, frame.stamp);
        item.users |= wanted & CASTER_STARVED;
        cast_shadow(item, item.users & (USER_VIEW - 1u));
    } else {
        ivec2 quarter = in_tile >> (TILE_SHIFT - 1u);
        split(item, here, tiles[here.tile].children[2 * quarter.y + quarter.x] | here.tile << SLOT_BITS, morph);
    }
}
