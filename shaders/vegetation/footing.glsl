// The height of the ground exactly as it is drawn, morphs and all.
#ifndef FOOTING
#define FOOTING

#include "vegetation/bindings.glsl"
// After the bindings, which declare `heights`.
#include "terrain/vertex.glsl"

float cross2(vec2 p, vec2 q) { return p.x * q.y - p.y * q.x; }

// The patch under a spot that the selection did not split, starting from a tile at or above it.
bool find_leaf(Spot spot, Tile tile, out PatchItem item) {
    for (;;) {
        uint level = tile.level + TILE_SHIFT;
        ivec2 square = spot.xy >> (LATTICE_LEVELS - level), in_tile = square & (TILE_SQUARES - 1);
        vec2 f = in_square(spot, level);
        uint down = uint(f.x + f.y > 1.0), second = uint(square.x + square.y + int(down) >= 1 << level);
        uvec4 leaf = leaves[tile.slot * TILE_PATCHES + uint(2 * (TILE_SQUARES * in_tile.y + in_tile.x)) + down];
        uint shape = spot.rhombus | down * SHAPE_DOWN | second * SHAPE_SECOND_FACE | level * SHAPE_NEXT_LEVEL;
        item = PatchItem(uvec2(square) + down, shape, tile.slot, leaf.xyz, 0u);
        if (leaf.w == frame.stamp) break;
        in_tile >>= TILE_SHIFT - 1u;
        tile = Tile(tile_records[tile.slot].children[2 * in_tile.y + in_tile.x], tile.level + 1u, ivec2(0));
        if (tile.slot == NO_TILE) return false;
    }
    item.tiles |= (tile.level == 0u ? tile.slot : tile_records[tile.slot].parent) << 16;
    return true;
}

// Odd vertices only slide along their parent's edges, so four triangles always fill one of the parent's.
vec3 root_at(Spot spot, PatchItem item) {
    Patch here = unpack_patch(item);
    Triangle parent = triangle_at(spot, here.level + MESH_SHIFT - 1u);
    const ivec2 ENDS[6] = ivec2[](ivec2(0), ivec2(1), ivec2(2), ivec2(1, 2), ivec2(2, 0), ivec2(0, 1));
    vec3 points[6];
    for (int i = 0; i < 6; ++i) {
        ivec2 xy = parent.corners[ENDS[i].x] + parent.corners[ENDS[i].y];
        MeshVertex vertex = mesh_vertex(item, here, here.sign * (xy - (here.pivot << MESH_SHIFT)));
        points[i] = vec3(vec2(vertex.start - 2 * parent.corners[0]) + vertex.morph * vec2(vertex.own - vertex.start), vertex.height_m);
    }
    vec2 at = parent.weights.y * points[1].xy + parent.weights.z * points[2].xy;
    // The middle triangle, unless the spot is beyond one of its sides: then that side and the corner beyond it.
    float turn = cross2(points[1].xy, points[2].xy);
    vec3 p = points[3], q = points[4], r = points[5];
    if (turn * cross2(points[5].xy - points[4].xy, at - points[4].xy) < 0.0) p = points[0];
    else if (turn * cross2(points[3].xy - points[5].xy, at - points[5].xy) < 0.0) q = points[1];
    else if (turn * cross2(points[4].xy - points[3].xy, at - points[3].xy) < 0.0) r = points[2];
    vec3 weights = abs(vec3(cross2(q.xy - at, r.xy - at), cross2(r.xy - at, p.xy - at), cross2(p.xy - at, q.xy - at))) + 1e-9;
    float height_m = p.z + dot(weights.yz, vec2(q.z, r.z) - p.z) / (weights.x + weights.y + weights.z);
    // A flat triangle lies inside the sphere, which shows on a small planet.
    float segment = 1.2 / float(1u << (here.level + MESH_SHIFT));
    height_m -= frame.anchor.radius_m * segment * segment / 8.0;
    return position_at(turn_to(frame.anchor, here.face, spot), height_m);
}

#endif
