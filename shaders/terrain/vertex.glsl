// One vertex of a patch's mesh, geomorphed towards its parent's. Whoever includes this declares `heights`.
// Patches that share a vertex bring the same operands to the same operations, so they agree on it however those are
// compiled. docs/terrain.md has the argument.
#ifndef VERTEX
#define VERTEX

#include "terrain/patch.glsl"

void put_in_order(inout vec2 p, inout vec2 q) {
    bvec2 swaps = bvec2(p.x > q.x || (p.x == q.x && p.y > q.y));
    vec2 least = mix(p, q, swaps);
    q = mix(q, p, swaps);
    p = least;
}

// The height at a mesh vertex, counted from a tile's origin.
float height_at(uint tile, ivec2 vertex) {
    // Only those samples are kept that the mesh can stand on.
    uint kept_shift = min(MESH_SHIFT, SAMPLE_SHIFT), finer = MESH_SHIFT - kept_shift;
    uint across = (1u << (TILE_SHIFT + kept_shift)) + 1u;
    uvec2 xy = uvec2(vertex);
    uint first = tile * across * across;
    if (MESH_SHIFT <= SAMPLE_SHIFT) return heights[first + xy.y * across + xy.x];

    uvec2 cell = min(xy >> finer, across - 2u);
    vec2 f = vec2(xy - (cell << finer)) / float(1u << finer);
    uint low = first + cell.y * across + cell.x;
    bool down = f.x + f.y > 1.0;
    vec3 weights = down ? vec3(f.x + f.y - 1.0, 1.0 - f.y, 1.0 - f.x) : vec3(1.0 - f.x - f.y, f);
    vec3 corners = vec3(heights[down ? low + across + 1u : low], heights[low + 1u], heights[low + across]);
    // The two sides of an edge number its ends differently, and each has a third corner of its own, with no weight.
    corners = mix(corners, vec3(0.0), equal(weights, vec3(0.0)));
    vec2 p = vec2(weights.x, corners.x), q = vec2(weights.y, corners.y), r = vec2(weights.z, corners.z);
    put_in_order(p, q);
    put_in_order(q, r);
    put_in_order(p, q);
    return p.x * p.y + q.x * q.y + r.x * r.y;
}

// The step from an odd vertex to the end of its parent edge that has the lesser (a, b).
ivec2 step_to_parent(Face face, ivec2 vertex) {
    ivec2 odd = vertex & 1;
    ivec2 along = ivec2(odd.x, odd.y * (1 - 2 * odd.x));
    return -sign(face.x * along.x + face.y * along.y) * along;
}

// It lies `slid` of the way from `start` to `end`, which count segments across the rhombus.
struct MeshVertex {
    ivec2 start;
    ivec2 end;
    float slid;
    float morph; // the same, unless the geomorph is whole
    float height_m;
};

MeshVertex mesh_vertex(PatchItem item, Patch here, ivec2 uw) {
    const uint WHOLE = MORPH_WHOLE << MESH_SHIFT;
    uint blend =
        item.morph.x * uint((1 << MESH_SHIFT) - uw.x - uw.y) + item.morph.y * uint(uw.x) + item.morph.z * uint(uw.y);
    ivec2 own = (here.pivot << MESH_SHIFT) + here.sign * uw, in_parent = own + step_to_parent(here.face, own);
    // Each is a tile's slot, after the vertex in that tile.
    ivec3 own_sample = ivec3(own - ((here.square & -TILE_SQUARES) << MESH_SHIFT), here.tile);
    ivec3 parent_sample =
        ivec3((in_parent - ((here.square & (-2 * TILE_SQUARES)) << MESH_SHIFT)) >> 1, item.tiles >> SLOT_BITS);

    // A whole geomorph meets none at the edge of a finer patch. Both become a slide of no length, in integers.
    bool is_whole = blend == WHOLE, is_none = blend == 0u;
    ivec3 start_sample = is_whole ? own_sample : parent_sample, end_sample = is_none ? parent_sample : own_sample;
    float slid = float(blend % WHOLE) / float(WHOLE);
    float start_m = height_at(start_sample.z, start_sample.xy), end_m = height_at(end_sample.z, end_sample.xy);
    return MeshVertex(is_whole ? own : in_parent, is_none ? in_parent : own, slid, float(blend) / float(WHOLE),
                      start_m + slid * (end_m - start_m));
}

vec3 position_of(MeshVertex vertex, Patch here) {
    uint to_finest = LATTICE_LEVELS - here.level - MESH_SHIFT;
    Point start = point_on(here.face, vertex.start << to_finest);
    Point slide = step_on(here.face, (vertex.end - vertex.start) << to_finest);
    return position_at(turn_from_anchor(start, slide, vertex.slid), vertex.height_m);
}

// Vertex (u, w) has index w (2n + 3 - w) / 2 + u.
ivec2 vertex_with_index(int index) {
    int rows = (2 << MESH_SHIFT) + 3;
    int w = int(0.5 * (float(rows) - sqrt(float(rows * rows - 8 * index - 4))));
    return ivec2(index - ((w * (rows - w)) >> 1), w);
}

#endif
