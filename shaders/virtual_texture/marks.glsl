// Decals and roads.
#ifndef MARKS
#define MARKS

#include "include/lattice_coord.glsl"
#include "virtual_texture/pictures.glsl"

struct Marked {
    vec4 decals; // multiplied by their alpha
    float road_cover;
    uint road_material;
};

// The share of a footprint at `x` that is within `half_width` of 0.
vec2 box_cover(vec2 x, vec2 half_width, float footprint) {
    return clamp(0.5 + (x + half_width) / footprint, 0.0, 1.0) - clamp(0.5 + (x - half_width) / footprint, 0.0, 1.0);
}

// The list of the marks that may show in a footprint: that of the finest node of the quadtree that is wide enough.
uvec2 marks_near(LatticeCoord coord, float footprint_m) {
    float fits = log2(EDGE_RADII * frame.anchor.radius_m / (MARK_NODE_FOOTPRINTS * footprint_m));
    uint node = coord.rhombus, levels = has(FEATURE_MARKS) ? uint(clamp(fits, 0.0, float(LATTICE_LEVELS))) : 0u;
    for (uint level = 1u; level <= levels; ++level) {
        uint first_child = mark_lists[MARK_NODE_WORDS * node + 2u];
        if (first_child == 0u) break;
        ivec2 quarter = coord.xy >> (LATTICE_LEVELS - level) & 1;
        node = first_child + uint(2 * quarter.y + quarter.x);
    }
    return uvec2(mark_lists[MARK_NODE_WORDS * node], mark_lists[MARK_NODE_WORDS * node + 1u]);
}

const float VERGE_HALF_WIDTHS = 0.4;

// `list` is the first entry of the lists of marks, and how many.
Marked marks_at(uvec2 list, Face face, LatticeCoord coord, float footprint_m) {
    Marked marked = Marked(vec4(0.0), 0.0, 0u);
    for (uint entry = list.x; entry < list.x + list.y && has(FEATURE_MARKS); ++entry) {
        Mark mark = marks[mark_lists[entry]];
        vec3 turn = turn_to(mark.anchor, face, coord);
        if (dot(turn, turn) > 2.0) continue;
        vec2 at_m = mark.anchor.radius_m * vec2(dot(turn, mark.right), dot(turn, mark.ahead)) - mark.centre_m;
        vec2 half_m = vec2(mark.half_width_m, mark.half_length_m);
        if (mark.material == NO_MATERIAL) {
            vec2 inside = box_cover(at_m, half_m, footprint_m);
            if (inside.x * inside.y <= 0.0) continue;
            vec2 pixels = vec2(mark.picture.size) * footprint_m / (2.0 * half_m);
            vec2 uv = clamp(0.5 + vec2(0.5, -0.5) * at_m / half_m, 0.0, 1.0);
            vec4 colour =
                inside.x * inside.y * sample_picture(mark.picture, uv, max(pixels.x, pixels.y), bvec2(false), true);
            marked.decals = marked.decals * (1.0 - colour.a) + colour;
        } else {
            // Round ends join the pieces.
            float from_line_m = length(vec2(at_m.x, max(abs(at_m.y) - half_m.y, 0.0)));
            float cover = box_cover(vec2(from_line_m), half_m.xx, max(footprint_m, VERGE_HALF_WIDTHS * half_m.x)).x;
            if (cover > 0.0 && cover >= marked.road_cover) marked.road_material = mark.material;
            marked.road_cover = max(marked.road_cover, cover);
        }
    }
    return marked;
}

#endif
