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

Point subtract(Point p, Point q) { return Point(p.a - q.a, p.b - q.b); }

vec3 vector_of(Point p) { return vec3(p.a) + PHI * vec3(p.b); }

// At a pole, that of longitude 0.
vec3 east_at(vec3 up) { return normalize(vec3(-up.y, up.x + 1e-15, 0.0)); }

// A point whose components are small is packed as the signed digits of one number in base 16, with a.x the first. Such
// numbers add as their points do, and have the sign of their first component that is not zero. This unpacks the
// components of a and b along one axis.
ivec2 digits_on_axis(int packed_point, int axis) {
    const int HALF_OF_EACH_DIGIT = 0x888888;
    return ivec2((packed_point + HALF_OF_EACH_DIGIT) ^ HALF_OF_EACH_DIGIT) << ivec2(8, 20) + 4 * axis >> 28;
}

// One face's lattice, from the origin of its rhombus. Each is a packed point: unpacked, it would hold 18 registers.
struct Face {
    int origin;
    int x;
    int y;
};

Face face_through(int apex, int at_x, int at_y, bool second) {
    // The second face's plane, carried back to (0, 0), misses the rhombus's own corner there.
    int origin = mix(apex, at_x + at_y - apex, second);
    return Face(origin, at_x - origin, at_y - origin);
}

Face face_of(uint rhombus, bool second) {
    ivec4 corners = frame.rhombus_corners[rhombus];
    return face_through(mix(corners.x, corners.w, second), corners.y, corners.z, second);
}

// `xy` is in the finest coordinates. `axes` are the face's own, as vectors. Going axis by axis keeps few digits
// unpacked at once.
Point point_on(Face face, ivec2 xy, out mat2x3 axes) {
    Point point = Point(ivec3(0), ivec3(0));
    axes = mat2x3(0.0);
    [[unroll]] for (int i = 0; i < 3; ++i) {
        ivec2 x = digits_on_axis(face.x, i), y = digits_on_axis(face.y, i);
        ivec2 ab = (digits_on_axis(face.origin, i) << LATTICE_LEVELS) + x * xy.x + y * xy.y;
        point.a[i] = ab.x;
        point.b[i] = ab.y;
        axes[0][i] = float(x.x) + PHI * float(x.y);
        axes[1][i] = float(y.x) + PHI * float(y.y);
    }
    return point;
}

Point point_on(Face face, ivec2 xy) {
    mat2x3 axes;
    return point_on(face, xy, axes);
}

Point step_on(Face face, ivec2 xy) { return point_on(Face(0, face.x, face.y), xy); }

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
