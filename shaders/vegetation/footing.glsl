// The height of the ground exactly as it is drawn, geomorphs and all.
#ifndef FOOTING
#define FOOTING

#include "vegetation/scatter.glsl"
// After the bindings, which declare `heights`.
#include "terrain/vertex.glsl"

float cross2(vec2 p, vec2 q) { return p.x * q.y - p.y * q.x; }

// The patch of a tile that is under a coordinate, with no geomorph yet. Returns its place among the leaves.
uint patch_under(LatticeCoord coord, Tile tile, out PatchItem item) {
    uint level = tile.level + TILE_SHIFT;
    ivec2 square = coord.xy >> (LATTICE_LEVELS - level), in_tile = square & (TILE_SQUARES - 1);
    vec2 f = in_square(coord, level);
    uint down = uint(f.x + f.y > 1.0), second = uint(square.x + square.y + int(down) >= 1 << level);
    uint shape = coord.rhombus | down * SHAPE_DOWN | second * SHAPE_SECOND_FACE | level * SHAPE_NEXT_LEVEL;
    item = PatchItem(uvec2(square) + down, shape, tile.slot, uvec3(0u), 0u);
    return tile.slot * TILE_PATCHES + uint(up_patch_place(in_tile)) + down;
}

// The patch under a coordinate that the selection did not split, starting from a tile at or above it.
bool find_leaf(LatticeCoord coord, Tile tile, out PatchItem item) {
    while (tile.slot != NO_TILE && leaves[patch_under(coord, tile, item)].w != frame.stamp) {
        ivec2 quarter = coord.xy >> (LATTICE_LEVELS - 1u - tile.level) & 1;
        tile = Tile(tile_records[tile.slot].children[2 * quarter.y + quarter.x], tile.level + 1u, ivec2(0));
    }
    bool is_found = tile.slot != NO_TILE;
    if (!is_found) tile = Tile(0u, 0u, ivec2(0));
    // Read after the loop: the software drivers lose what is read inside it by threads that leave early.
    uint place = patch_under(coord, tile, item);
    item.morph = leaves[place].xyz;
    item.tiles |= (tile.level == 0u ? tile.slot : tile_records[tile.slot].parent) << SLOT_BITS;
    return is_found;
}

// A vertex of a patch, counted from a corner of its parent triangle, and its height.
vec3 drawn_vertex(PatchItem item, Patch here, ivec2 corner, ivec2 xy) {
    MeshVertex vertex = mesh_vertex(item, here, here.sign * (corner + xy - (here.pivot << MESH_SHIFT)));
    return vec3(vec2(vertex.start - corner) + vertex.slid * vec2(vertex.end - vertex.start), vertex.height_m);
}

// `best` is how deep a place is in the best triangle so far, and its height there.
void try_triangle(inout vec2 best, vec2 at, vec3 p, vec3 q, vec3 r) {
    vec3 areas = vec3(cross2(q.xy - at, r.xy - at), cross2(r.xy - at, p.xy - at), cross2(p.xy - at, q.xy - at));
    float area = areas.x + areas.y + areas.z, depth = min(areas.x, min(areas.y, areas.z)) / max(area, 1e-5);
    bool is_better = all(bvec2(area >= 1e-5, depth > best.x));
    best = mix(best, vec2(depth, p.z + dot(areas.yz, vec2(q.z, r.z) - p.z) / max(area, 1e-5)), bvec2(is_better));
}

// Odd vertices only slide along their parent's edges, so four triangles always fill one of the parent's.
vec3 root_at(LatticeCoord coord, PatchItem item) {
    Patch here = unpack_patch(item);
    Triangle parent = triangle_at(coord, here.level + MESH_SHIFT - 1u);
    // Its other corners are two steps this way along x and along y.
    int way = parent.corners[1].x > parent.corners[0].x ? 1 : -1;
    ivec2 corner = 2 * parent.corners[0];
    vec2 at = 2.0 * mix(-parent.weights.zy, parent.weights.yz, bvec2(way > 0));
    // Unrolled, these would share so many values that the registers would run short.
    vec3 corners_m = vec3(0.0);
    mat3 middles = mat3(0.0);
    [[dont_unroll]] for (int i = 0; i < 3; ++i) {
        corners_m = vec3(corners_m.yz, drawn_vertex(item, here, corner, 2 * way * ivec2(i == 1, i == 2)).z);
        if (i == 2) break;
    }
    [[dont_unroll]] for (int i = 0; i < 3; ++i) {
        middles = mat3(middles[1], middles[2], drawn_vertex(item, here, corner, way * ivec2(i != 2, i != 0)));
        if (i == 2) break;
    }
    // Of the four, the one that it is deepest in. A geomorph may have squeezed the others to nothing.
    vec2 best = vec2(-1e9, 0.0);
    try_triangle(best, at, vec3(0.0, 0.0, corners_m.x), middles[0], middles[2]);
    try_triangle(best, at, middles[0], vec3(2 * way, 0.0, corners_m.y), middles[1]);
    try_triangle(best, at, middles[2], middles[1], vec3(0.0, 2 * way, corners_m.z));
    try_triangle(best, at, middles[1], middles[2], middles[0]);
    float height_m = best.y;
    // A flat triangle lies inside the sphere, which shows on a small planet.
    float segment = EDGE_RADII / float(1u << (here.level + MESH_SHIFT));
    height_m -= frame.anchor.radius_m * segment * segment / 8.0;
    return position_at(turn_to(frame.anchor, here.face, coord), height_m);
}

#endif
