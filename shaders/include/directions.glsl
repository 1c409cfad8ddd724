// Octahedral encoding of unit vectors in two numbers (Meyer and others, EGSR 2010).
#ifndef DIRECTIONS
#define DIRECTIONS

vec2 folded(vec2 xy) { return (1.0 - abs(xy.yx)) * mix(vec2(1.0), vec2(-1.0), lessThan(xy, vec2(0.0))); }

vec2 pack_direction(vec3 direction) {
    direction /= abs(direction.x) + abs(direction.y) + abs(direction.z);
    return direction.z < 0.0 ? folded(direction.xy) : direction.xy;
}

vec3 unpack_direction(vec2 xy) {
    float z = 1.0 - abs(xy.x) - abs(xy.y);
    return normalize(vec3(z < 0.0 ? folded(xy) : xy, z));
}

#endif
