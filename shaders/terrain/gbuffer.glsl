// The terrain's G-buffer, which has one word for each sample. A patch that is shaded forward leaves its request for a
// page there. The rest leave their face and their plane, from which the depth buffer gives all else.
#ifndef GBUFFER
#define GBUFFER

#include "include/msaa.glsl"
#include "virtual_texture/requests.glsl"

// A word is 1 + the face, and then two half floats that have lost their last bits. A request has the top bit set.
const int GRADIENT_BITS = 13;
const uint GRADIENT_MASK = (1u << GRADIENT_BITS) - 1u;
const int LOST_BITS = 16 - GRADIENT_BITS;
const float MAX_GRADIENT = 6e4;

// `gradient` is that of the reversed depth across the picture, as a share of the depth at the pixel's centre.
uint pack_plane(uint face, vec2 gradient) {
    uint halves = packHalf2x16(clamp(gradient / frame.pixel_angle, -MAX_GRADIENT, MAX_GRADIENT));
    uvec2 kept = (uvec2(halves, halves >> 16) + (1u << (LOST_BITS - 1))) >> LOST_BITS & GRADIENT_MASK;
    return ((face + 1u) << GRADIENT_BITS | kept.y) << GRADIENT_BITS | kept.x;
}

bool is_plane(uint word) { return int(word) > 0; }

// A point of the mesh, at a pixel's centre.
struct GroundPoint {
    vec3 position;
    vec3 normal;
    LatticeCoord coord;
    Footprint footprint;
};

// `along_x` and `along_y` are the position's derivatives across the picture, and `steps` those of the coordinate.
GroundPoint ground_point(vec3 position, vec3 along_x, vec3 along_y, LatticeCoord coord, mat2 steps) {
    vec3 normal = normalize(cross(normalize(along_y), normalize(along_x)) + 1e-6 * frame.anchor.direction);
    // On a triangle that is nearly edge on, the next pixel's ray can meet its plane behind the eye, which turns the
    // derivative round. The ground never overhangs.
    if (dot(normal, up_at(position)) < 0.0) normal = -normal;
    // Rounding may carry a pixel just past the rim, where there are no pages.
    ivec2 inside = clamp(coord.xy, 0, (1 << LATTICE_LEVELS) - 1);
    coord = LatticeCoord(coord.rhombus, inside, clamp(coord.beyond + vec2(coord.xy - inside), 0.0, 1.0));
    return GroundPoint(position, normal, coord, footprint_of(coord, steps[0], steps[1]));
}

// From a pixel's centre, by Vulkan's standard locations.
vec2 sample_offset(int index) {
    const uint EIGHTHS_ACROSS = 0x5173u;
    return SAMPLES == 1 ? vec2(0.0) : vec2(EIGHTHS_ACROSS >> 4 * index & 7u, 2 * index + 1) / 8.0 - 0.5;
}

// A pixel's centre can lie far outside a sliver that covers one of its samples. Its plane is followed only so far.
const float MAX_EXTRAPOLATION = 0.1;

GroundPoint unpack_plane(uint word, float depth, ivec2 pixel, int sample_index) {
    uint halves = (word & GRADIENT_MASK | (word >> GRADIENT_BITS & GRADIENT_MASK) << 16) << LOST_BITS;
    vec2 gradient = unpackHalf2x16(halves) * frame.pixel_angle, centre = vec2(pixel) + 0.5;
    float nearer = clamp(dot(gradient, sample_offset(sample_index)), -MAX_EXTRAPOLATION, MAX_EXTRAPOLATION);
    float ahead_m = NEAR_M * (1.0 + nearer) / depth;
    vec3 position =
        ahead_m * (centre.x * frame.ray_axes[0].xyz + centre.y * frame.ray_axes[1].xyz + frame.ray_axes[2].xyz);
    mat2x3 along = mat2x3(ahead_m * frame.ray_axes[0].xyz - gradient.x * position,
                          ahead_m * frame.ray_axes[1].xyz - gradient.y * position);

    uint face = (word >> 2 * GRADIENT_BITS) - 1u;
    FaceProjection onto = frame.faces[face];
    float per_w = 1.0 / dot(onto.w, vec4(position, 1.0));
    vec2 offset = per_w * vec2(dot(onto.x, vec4(position, 1.0)), dot(onto.y, vec4(position, 1.0)));
    mat3x2 steps_per_m = transpose(mat2x3(onto.x.xyz - offset.x * onto.w.xyz, onto.y.xyz - offset.y * onto.w.xyz));
    return ground_point(position, along[0], along[1], coord_at(face >> 1, onto.base, offset),
                        steps_per_m * along * per_w);
}

#endif
