// A place on the planet to any precision, and the lattice triangle round it.
#ifndef LATTICE_COORD
#define LATTICE_COORD

#include "include/lattice.glsl"

// In the finest coordinates of a rhombus. It may lie a little past the rim, where the lattice unfolds.
struct LatticeCoord {
    uint rhombus;
    ivec2 xy;
    vec2 beyond; // from 0 to 1
};

LatticeCoord coord_at(uint rhombus, ivec2 base, vec2 offset) {
    vec2 whole = floor(offset);
    return LatticeCoord(rhombus, base + ivec2(whole), offset - whole);
}

// Where a coordinate is within the square of a level that holds it.
vec2 in_square(LatticeCoord coord, uint level) {
    uint shift = LATTICE_LEVELS - level;
    return (vec2(coord.xy & ((1 << shift) - 1)) + coord.beyond) / float(1u << shift);
}

struct Triangle {
    ivec2 corners[3]; // in steps of its level
    vec3 weights;
};

Triangle triangle_at(LatticeCoord coord, uint level) {
    ivec2 square = coord.xy >> (LATTICE_LEVELS - level);
    vec2 f = in_square(coord, level);
    bool down = f.x + f.y > 1.0;
    vec3 weights = mix(vec3(1.0 - f.x - f.y, f), vec3(f.x + f.y - 1.0, 1.0 - f.y, 1.0 - f.x), bvec3(down));
    // On an edge, rounding can leave a weight just below zero.
    return Triangle(ivec2[](square + int(down), square + ivec2(1, 0), square + ivec2(0, 1)), max(weights, 0.0));
}

// The face under a coordinate, which is that of the triangle round it at every level.
Face face_under(LatticeCoord coord) {
    const int N = 1 << LATTICE_LEVELS;
    ivec4 corners = frame.rhombus_corners[coord.rhombus], across = frame.corners_across[coord.rhombus];
    bool second = coord.xy.x + coord.xy.y + int(coord.beyond.x + coord.beyond.y > 1.0) >= N;
    int apex = mix(corners.x, corners.w, second);
    // Past the rim, the far corner is replaced by the mirror image of the one across the edge.
    bvec2 is_past = mix(lessThan(coord.xy.yx, ivec2(0)), greaterThanEqual(coord.xy, ivec2(N)), bvec2(second));
    ivec2 mirrored = apex + corners.yz - mix(across.xy, across.zw, bvec2(second));
    int at_x = mix(corners.y, mirrored.y, all(bvec2(is_past.y, !is_past.x))),
        at_y = mix(corners.z, mirrored.x, is_past.x);
    return face_through(apex, at_x, at_y, second);
}

// How the unit direction at a coordinate differs from an anchor's.
vec3 turn_to(Anchor anchor, Face face, LatticeCoord coord) {
    mat2x3 axes;
    Point from_anchor = subtract(point_on(face, coord.xy, axes), Point(anchor.a, anchor.b));
    vec3 steps = vector_of(from_anchor) + axes * coord.beyond;
    return turn_by(anchor, steps * LATTICE_STEP);
}

#endif
