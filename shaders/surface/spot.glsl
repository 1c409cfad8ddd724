// A place on the planet to any precision, and the lattice triangle round it.
#ifndef SPOT
#define SPOT

#include "include/lattice.glsl"

// In the finest coordinates of a rhombus. It may lie a little past the rim, where the lattice unfolds.
struct Spot {
    uint rhombus;
    ivec2 xy;
    vec2 beyond; // from 0 to 1
};

Spot spot_at(uint rhombus, ivec2 base, vec2 offset) {
    vec2 whole = floor(offset);
    return Spot(rhombus, base + ivec2(whole), offset - whole);
}

// Where a spot is within the square of a level that holds it.
vec2 in_square(Spot spot, uint level) {
    uint shift = LATTICE_LEVELS - level;
    return (vec2(spot.xy & ((1 << shift) - 1)) + spot.beyond) / float(1u << shift);
}

struct Triangle {
    ivec2 corners[3]; // in steps of its level
    vec3 weights;
};

Triangle triangle_at(Spot spot, uint level) {
    ivec2 square = spot.xy >> (LATTICE_LEVELS - level);
    vec2 f = in_square(spot, level);
    bool down = f.x + f.y > 1.0;
    vec3 weights = down ? vec3(f.x + f.y - 1.0, 1.0 - f.y, 1.0 - f.x) : vec3(1.0 - f.x - f.y, f);
    // On an edge, rounding can leave a weight just below zero.
    return Triangle(ivec2[](square + int(down), square + ivec2(1, 0), square + ivec2(0, 1)), max(weights, 0.0));
}

// The face under a spot, which is that of the triangle round it at every level.
Face face_under(Spot spot) {
    const int N = 1 << LATTICE_LEVELS;
    uvec4 corners = frame.rhombus_corners[spot.rhombus];
    bool second = spot.xy.x + spot.xy.y + int(spot.beyond.x + spot.beyond.y > 1.0) >= N;
    Point apex = unpack_corner(second ? corners.w : corners.x);
    Point at_x = unpack_corner(corners.y), at_y = unpack_corner(corners.z);
    // Past the rim, the far corner is replaced by the mirror image of the one across the edge.
    if (second ? spot.xy.x >= N : spot.xy.y < 0) {
        at_y = subtract(add(apex, at_x), unpack_corner((second ? corners.z : corners.x) >> 16));
    } else if (second ? spot.xy.y >= N : spot.xy.x < 0) {
        at_x = subtract(add(apex, at_y), unpack_corner((second ? corners.w : corners.y) >> 16));
    }
    return face_through(apex, at_x, at_y, second);
}

// How the unit direction at a spot differs from an anchor's.
vec3 turn_to(Anchor anchor, Face face, Spot spot) {
    Point from_anchor = subtract(point_on(face, spot.xy), Point(anchor.a, anchor.b));
    vec3 steps = vector_of(from_anchor) + spot.beyond.x * vector_of(face.x) + spot.beyond.y * vector_of(face.y);
    return turn_by(anchor, steps * LATTICE_STEP);
}

#endif
