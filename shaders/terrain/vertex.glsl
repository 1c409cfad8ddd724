// One vertex of a patch's mesh, geomorphed towards its parent's. Whoever includes this declares `heights`.
#ifndef VERTEX
#define VERTEX

#include "terrain/patch.glsl"

// The height at a mesh vertex, counted from a tile's origin.
float height_at(uint tile, ivec2 vertex) {
    // Only those samples are kept that the mesh can stand on.
    uint kept_shift = min(MESH_SHIFT, SAMPLE_SHIFT), finer = MESH_SHIFT - kept_shift;
    uint across = (1u << (TILE_SHIFT + kept_shift)) + 1u;
    uvec2 xy = uvec2(vertex);
    uint first = tile * across * across;
    if (MESH_SHIFT <= SAMPLE_SHIFT) return heights[first + xy.y * across + xy.x];

    // On an edge one weight is zero, so both sides add the same two products.
    uvec2 cell = min(xy >> finer, across - 2u);
    vec2 f = vec2(xy - (cell << finer)) / float(1u << finer);
    uint low = first + cell.y * across + cell.x;
    bool down = f.x + f.y > 1.0;
    vec3 weights = down ? vec3(f.x + f.y - 1.0, 1.0 - f.y, 1.0 - f.x) : vec3(1.0 - f.x - f.y, f);
    precise vec3 parts =
        weights * vec3(heights[down ? low + across + 1u : low], heights[low + 1u], heights[low + across]);
    precise float height = parts.x + parts.y + parts.z;
    return height;
}

// The step from an odd vertex to the end of its parent edge that has the lesser (a, b).
ivec2 step_to_parent(Face face, ivec2 vertex) {
    ivec2 odd = vertex & 1;
    ivec2 along = ivec2(odd.x, odd.x == 1 ? -odd.y : odd.y);
    Point edge = step_on(face, along);
    // Weights that make the first component that is not zero decide the sign.
    ivec3 order = edge.a * ivec3(3125, 625, 125) + edge.b * ivec3(25, 5, 1);
    return order.x + order.y + order.z > 0 ? -along : along;
}

// It lies `morph` of the way from `start` to `own`, which count segments across the rhombus.
struct MeshVertex {
    ivec2 start;
    ivec2 own;
    float morph;
    float height_m;
};

MeshVertex mesh_vertex(PatchItem item, Patch here, ivec2 uw) {
    uint blend =
        item.morph.x * uint((1 << MESH_SHIFT) - uw.x - uw.y) + item.morph.y * uint(uw.x) + item.morph.z * uint(uw.y);
    float morph = float(blend) / float(MORPH_WHOLE << MESH_SHIFT);

    ivec2 own = (here.pivot << MESH_SHIFT) + here.sign * uw;
    ivec2 start = own + step_to_parent(here.face, own);
    float own_height = height_at(here.tile, own - ((here.square & -TILE_SQUARES) << MESH_SHIFT));
    float start_height =
        height_at(item.tiles >> SLOT_BITS, (start - ((here.square & (-2 * TILE_SQUARES)) << MESH_SHIFT)) >> 1);
    // A whole geomorph takes the same path as none, which is what a finer neighbour on this edge has.
    if (blend == MORPH_WHOLE << MESH_SHIFT) {
        start = own;
        start_height = own_height;
    }
    precise float height = start_height + morph * (own_height - start_height);
    return MeshVertex(start, own, morph, height);
}

vec3 position_of(MeshVertex vertex, Patch here) {
    uint to_finest = LATTICE_LEVELS - here.level - MESH_SHIFT;
    Point start = point_on(here.face, vertex.start << to_finest);
    Point slide = step_on(here.face, (vertex.own - vertex.start) << to_finest);
    return position_at(turn_from_anchor(start, slide, vertex.morph), vertex.height_m);
}

// Vertex (u, w) has index w (2n + 3 - w) / 2 + u.
ivec2 vertex_with_index(int index) {
    int rows = (2 << MESH_SHIFT) + 3;
    int w = int(0.5 * (float(rows) - sqrt(float(rows * rows - 8 * index - 4))));
    return ivec2(index - ((w * (rows - w)) >> 1), w);
}

#endif
