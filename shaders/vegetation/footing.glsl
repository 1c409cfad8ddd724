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
    while (leaves[patch_under(coord, tile, item)].w != frame.stamp) {
        ivec2 quarter = coord.xy >> (LATTICE_LEVELS - 1u - tile.level) & 1;
        tile = Tile(tile_records[tile.slot].children[2 * quarter.y + quarter.x], tile.level + 1u, ivec2(0));
        if (tile.slot == NO_TILE) return false;
    }
    // Read after the loop: the software drivers lose what is read inside it by threads that leave early.
    uint place = patch_under(coord, tile, item);
    item.morph = leaves[place].xyz;
    item.tiles |= (tile.level == 0u ? tile.slot : tile_records[tile.slot].parent) << SLOT_BITS;
    return true;
}

// Odd vertices only slide along their parent's edges, so four triangles always fill one of the parent's.
vec3 root_at(LatticeCoord coord, PatchItem item) {
    Patch here = unpack_patch(item);
    Triangle parent = triangle_at(coord, here.level + MESH_SHIFT - 1u);
    const ivec2 ENDS[6] = ivec2[](ivec2(0), ivec2(1), ivec2(2), ivec2(1, 2), ivec2(2, 0), ivec2(0, 1));
    vec3 points[6];
    for (int i = 0; i < 6; ++i) {
        ivec2 xy = parent.corners[ENDS[i].x] + parent.corners[ENDS[i].y];
        MeshVertex vertex = mesh_vertex(item, here, here.sign * (xy - (here.pivot << MESH_SHIFT)));
        points[i] = vec3(vec2(vertex.start - 2 * parent.corners[0]) + vertex.slid * vec2(vertex.end - vertex.start),
                         vertex.height_m);
    }
    vec2 at = parent.weights.y * points[1].xy + parent.weights.z * points[2].xy;
    // Of the four, the one that it is deepest in. A geomorph may have squeezed the others to nothing.
    float turn = sign(cross2(points[1].xy, points[2].xy)), deepest = -1e9, height_m = 0.0;
    const ivec3 TRIANGLES[4] = ivec3[](ivec3(0, 5, 4), ivec3(5, 1, 3), ivec3(4, 3, 2), ivec3(3, 4, 5));
    for (int i = 0; i < 4; ++i) {
        vec3 p = points[TRIANGLES[i].x], q = points[TRIANGLES[i].y], r = points[TRIANGLES[i].z];
        vec3 areas =
            turn * vec3(cross2(q.xy - at, r.xy - at), cross2(r.xy - at, p.xy - at), cross2(p.xy - at, q.xy - at));
        float area = areas.x + areas.y + areas.z, depth = min(areas.x, min(areas.y, areas.z)) / max(area, 1e-5);
        if (area < 1e-5 || depth <= deepest) continue;
        deepest = depth;
        height_m = p.z + dot(areas.yz, vec2(q.z, r.z) - p.z) / area;
    }
    // A flat triangle lies inside the sphere, which shows on a small planet.
    float segment = EDGE_RADII / float(1u << (here.level + MESH_SHIFT));
    height_m -= frame.anchor.radius_m * segment * segment / 8.0;
    return position_at(turn_to(frame.anchor, here.face, coord), height_m);
}

#endif
