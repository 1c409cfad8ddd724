// Exact lattice points, and their positions relative to the eye. docs/architecture.md has the maths.
#ifndef LATTICE
#define LATTICE

#include "include/frame.glsl"

// A shader whose results must agree between copies of this code defines it as `precise`. That is slow on Metal.
#ifndef PRECISE
#define PRECISE
#endif

const float PHI = 1.618033988749895;
const float LATTICE_STEP = 1.0 / float(1u << LATTICE_LEVELS);
// About how long an edge of the icosahedron is on the sphere, for sizing lattice steps.
const float EDGE_RADII = 1.2;

// The point (a + phi b) / 2^LATTICE_LEVELS on the icosahedron, or a step between two such points.
struct Point {
    ivec3 a;
    ivec3 b;
};

Point add(Point p, Point q) { return Point(p.a + q.a, p.b + q.b); }
Point subtract(Point p, Point q) { return Point(p.a - q.a, p.b - q.b); }
Point scale(Point p, int by) { return Point(p.a * by, p.b * by); }

vec3 vector_of(Point p) { return vec3(p.a) + PHI * vec3(p.b); }

// At a pole, that of longitude 0.
vec3 east_at(vec3 up) { return normalize(vec3(-up.y, up.x + 1e-15, 0.0)); }

// Two signed bits for each component.
Point unpack_corner(uint bits) {
    return Point(ivec3(bits) << ivec3(30, 28, 26) >> 30, ivec3(bits) << ivec3(24, 22, 20) >> 30);
}

// One face's lattice, in the finest coordinates of its rhombus.
struct Face {
    Point origin;
    Point x;
    Point y;
};

Face face_through(Point apex, Point at_x, Point at_y, bool second) {
    // The second face's plane, carried back to (0, 0), misses the rhombus's own corner there.
    Point origin = apex;
    if (second) origin = subtract(add(at_x, at_y), apex);
    return Face(scale(origin, 1 << LATTICE_LEVELS), subtract(at_x, origin), subtract(at_y, origin));
}

Face face_of(uint rhombus, bool second) {
    uvec4 corners = frame.rhombus_corners[rhombus];
    return face_through(unpack_corner(second ? corners.w : corners.x), unpack_corner(corners.y),
                        unpack_corner(corners.z), second);
}

Point step_on(Face face, ivec2 xy) { return add(scale(face.x, xy.x), scale(face.y, xy.y)); }
Point point_on(Face face, ivec2 xy) { return add(face.origin, step_on(face, xy)); }

// How the unit direction differs from an anchor's, a step `d` away on the icosahedron.
vec3 turn_by(Anchor anchor, vec3 d) {
    PRECISE vec3 terms = d * (2.0 * anchor.magnitude * anchor.direction + d);
    PRECISE float q = terms.x + terms.y + terms.z;
    PRECISE float t = sqrt(anchor.magnitude * anchor.magnitude + q);
    PRECISE vec3 turn = (d - anchor.direction * (q / (t + anchor.magnitude))) / t;
    return turn;
}

// The turn to `point + share * beyond`. The integers are subtracted first, so the error is in proportion to the
// distance from the eye.
vec3 turn_from_anchor(Point point, Point beyond, float share) {
    PRECISE vec3 a = vec3(point.a - frame.anchor.a) + share * vec3(beyond.a);
    PRECISE vec3 b = vec3(point.b - frame.anchor.b) + share * vec3(beyond.b);
    PRECISE vec3 d = (a + PHI * b) * LATTICE_STEP;
    return turn_by(frame.anchor, d);
}

vec3 turn_from_anchor(Point point) { return turn_from_anchor(point, point, 0.0); }

// The position, relative to the eye, of the place at a height in the direction `anchor.direction + turn`.
vec3 position_at(vec3 turn, float height_m) {
    Anchor anchor = frame.anchor;
    PRECISE vec3 position =
        (anchor.radius_m + height_m) * turn + (height_m - anchor.height_m) * anchor.direction + anchor.position;
    return position;
}

// Well-mixed bits. `Point::hash` in Rust gives the same.
uint mix_bits(uint state) {
    state = (state ^ (state >> 16)) * 0x7FEB352Du;
    return state ^ (state >> 15);
}

// A hash's top 24 bits, which a float holds exactly, over this make a random number from 0 up to 1.
const float RANDOM_STEPS = 16777216.0;

uint point_hash(Point point, uint salt) {
    uvec3 a = uvec3(point.a), b = uvec3(point.b);
    uint state = mix_bits(mix_bits(mix_bits(salt + a.x) + a.y) + a.z);
    return mix_bits(mix_bits(mix_bits(mix_bits(state + b.x) + b.y) + b.z));
}

#endif
