#version 460
// One vegetation tile's plants: whether each grows and as what, where it stands, how it bends, and whether it is seen.

#include "vegetation/append.glsl"
#include "vegetation/arc.glsl"
#include "vegetation/barren.glsl"
#include "vegetation/cull.glsl"
#include "vegetation/footing.glsl"
#include "vegetation/motion.glsl"
#include "vegetation/sprout.glsl"

layout(local_size_x = SCATTER_GROUP) in;

// Blades gather into tufts on a lattice about this wide.
const float TUFT_M = 0.3;
// What places a blade between its kind's min and max heights.
const float STATURE_OWN = 0.4;
const float STATURE_TUFT = 0.55;
const float STATURE_NOISE = 1.2;
const float STATURE_BASE = 0.1;

// Blades' widths, as they thin out with distance.
const float WIDENING_EXPONENT = 0.6; // 1 would keep their total area
const float BILLBOARD_WIDENING = 3.6;
const float MIN_BLADE_WIDTH_PIXELS = 0.8;
const float MAX_BLADE_WIDTH_HEIGHTS = 2.0;
const float CASTER_DWINDLE_RANGE_SHARE = 0.75;

// How plants lean at rest.
const float MIN_LEAN_RAD = 0.35;
const float EXTRA_LEAN_RAD = 1.5;
const float TUFT_SPLAY_RAD = 1.1; // away from its middle
const float TUFT_LEAN_RAD = 0.7;  // all one way
const float CARD_AND_MESH_LEAN_SHARE = 0.3;
// The radius of the capsules that a blade or card is culled by.
const float BOUND_WIDTHS = 0.8;
const float BILLBOARD_BOUND_HEIGHTS = 1.5; // more, for one seen from above

// Colour.
const vec2 LIT_AS_GROUND_M = vec2(4.0, 55.0); // the distance, over which blades take on the ground's lighting
const float MIN_BILLBOARD_AS_GROUND = 0.5;    // as all face the eye, they would be lit too much alike
const vec3 HUE_SPREAD_STOPS = vec3(0.5, 0.22, 0.1);
const float BRIGHTNESS_SPREAD_STOPS = 0.3;
const float BLADE_COLOUR_SPREAD = 1.3;
const float CARD_AND_MESH_COLOUR_SPREAD = 0.5;
// Neighbours share a picture, but those whose random number is above the threshold take the next.
const float NEXT_PICTURE_THRESHOLD = 0.7;

// Returns the plant's list, or else what became of it.
uint grow(KindGroup group, Candidate candidate, Sprout sprout, Face face, vec3 root, out Plant plant) {
    LatticeCoord coord = candidate.coord;
    uint index = sprout.kind;
    vec3 up = sprout.up;

    // A tuft's blades share its height and colour, and lean away from its middle.
    uint tuft_level = uint(clamp(round(log2(EDGE_RADII * frame.anchor.radius_m / TUFT_M)), 0.0, float(LATTICE_LEVELS)));
    LatticeCoord tuft = random_corner(coord, tuft_level, random_of(candidate, 2));
    mat2x3 axes;
    vec4 tuft_variety = unpackUnorm4x8(point_hash(point_on(face, tuft.xy, axes), bake_params.seed));
    vec2 from_tuft = (vec2(coord.xy - tuft.xy) + coord.beyond) / float(1u << (LATTICE_LEVELS - tuft_level));
    vec3 outwards = 0.5 * (axes * from_tuft);

    vec4 variety =
        vec4(variety_of(candidate, 0), variety_of(candidate, 1), variety_of(candidate, 2), variety_of(candidate, 3));
    float distance_m = length(root), range_m = min(range_of(group), scatter.cut_m);
    float kept = share_kept(group, distance_m);
    bool is_in_range = candidate.rank < kept && distance_m < range_m;

    uint form = vegetation.kinds[index].form;
    float suppleness = vegetation.kinds[index].suppleness;
    float stature = form == FORM_BLADE
                        ? clamp(STATURE_OWN * variety.x + STATURE_TUFT * tuft_variety.x * tuft_variety.x +
                                    STATURE_NOISE * sprout.noise + STATURE_BASE,
                                0.0, 1.0)
                        : variety.x * variety.x;
    float height_m = mix(vegetation.kinds[index].height_m.x, vegetation.kinds[index].height_m.y, stature);
    float width_m = vegetation.kinds[index].width *
                    (1.0 + vegetation.kinds[index].width_spread * (2.0 * variety.y - 1.0)) *
                    (form == FORM_BLADE ? vegetation.kinds[index].height_m.y : height_m);

    float change_m = distance_m * pow(CHANGE_SPREAD, 2.0 * random_of(candidate, 3) - 1.0);
    uint list = form == FORM_MESH              ? vegetation.kinds[index].list
                : change_m > group.changes_m.y ? LIST_BILLBOARDS
                : form == FORM_CARD            ? LIST_CLUMPS
                : change_m > group.changes_m.x ? LIST_FAR_BLADES
                                               : LIST_BLADES;
    // The survivors widen to stand for those that have gone, and no blade gets much thinner than a pixel.
    if (form == FORM_BLADE)
        width_m *= pow(kept, -WIDENING_EXPONENT) * (list == LIST_BILLBOARDS ? BILLBOARD_WIDENING : 1.0);
    if (form == FORM_BLADE && !CASTING) width_m = max(width_m, MIN_BLADE_WIDTH_PIXELS * distance_m * frame.pixel_angle);
    if (form == FORM_BLADE) width_m = min(width_m, MAX_BLADE_WIDTH_HEIGHTS * vegetation.kinds[index].height_m.y);
    // Each dwindles away before it goes. Blades do so in width alone, so that the top of the grass stays level.
    float leaving = CASTING ? 1.0 : share_before_leaving(candidate.rank, kept);
    float ending = CASTING ? 1.0 - smoothstep(CASTER_DWINDLE_RANGE_SHARE, 1.0, distance_m / range_m)
                           : 1.0 - smoothstep(DWINDLE_RANGE_SHARE, 1.0, distance_m / range_m);
    width_m *= leaving * (form == FORM_BLADE ? 1.0 : ending);
    height_m *= ending * (form == FORM_BLADE ? 1.0 : leaving);

    float as_ground = form == FORM_BLADE
                          ? smoothstep(LIT_AS_GROUND_M.x, LIT_AS_GROUND_M.y, distance_m / vegetation.magnification)
                          : 0.0;
    if (form == FORM_BLADE && list == LIST_BILLBOARDS) as_ground = max(as_ground, MIN_BILLBOARD_AS_GROUND);
    vec3 shade = HUE_SPREAD_STOPS * (tuft_variety.y + random_of(candidate, 1) - 1.0) +
                 BRIGHTNESS_SPREAD_STOPS * (variety.y - 0.5);
    vec3 colour = sprout.colour *
                  exp2(shade * (form == FORM_BLADE ? BLADE_COLOUR_SPREAD - as_ground : CARD_AND_MESH_COLOUR_SPREAD));
    uint picture = sprout.block_bits + uint(variety.y > NEXT_PICTURE_THRESHOLD);
    uint layer = vegetation.kinds[index].first_layer + picture % vegetation.kinds[index].layers;
    uint packed_colour = packUnorm4x8(vec4(sqrt(colour), as_ground));

    vec3 east = east_at(up), north = cross(up, east);
    float facing = 2.0 * PI * (variety.z - 0.5);
    vec3 lean = (MIN_LEAN_RAD + EXTRA_LEAN_RAD * variety.w * variety.w) * (cos(facing) * east + sin(facing) * north);
    if (form == FORM_BLADE)
        lean += TUFT_SPLAY_RAD * (outwards - up * dot(up, outwards)) +
                TUFT_LEAN_RAD * ((tuft_variety.z - 0.5) * east + (tuft_variety.w - 0.5) * north);
    vec3 side = normalize(cross(up, lean) + 1e-4 * east);
    uint ways = packSnorm4x8(vec4(pack_direction(side), 0.0, 0.0)) | sprout.ground & 0xFFFF0000u;
    vec3 bend = bend_at(root, up, lean * suppleness * (form == FORM_BLADE ? 1.0 : CARD_AND_MESH_LEAN_SHARE), suppleness,
                        random_of(candidate, 3));
    plant = Plant(
        root, packHalf2x16(vec2(height_m, width_m)),
        uvec2(packHalf2x16(bend.xy), packHalf2x16(vec2(bend.z, float(layer) + 0.5 * unpackSnorm4x8(sprout.ground).x))),
        ways, packed_colour);

    uint fate = list;
    if (!is_in_range) {
        fate = OUT_OF_RANGE;
    } else if (CASTING) {
        if (is_shadow_out_of_view(root, root, group.reach_m, height_m)) fate = OUT_OF_VIEW;
    } else {
        // Each half of an arc strays from its chord by less than an eighth of its length times its angle.
        // A billboard may face any way.
        vec4 turn;
        vec3 middle = root + height_m * along_arc(up, bend, 0.5, turn);
        vec3 tip = root + height_m * along_arc(up, bend, 1.0, turn);
        float tilt = list == LIST_BILLBOARDS ? BILLBOARD_BOUND_HEIGHTS * abs(dot(root, up)) / distance_m : 0.0;
        float radius_m = (form == FORM_MESH ? vegetation.kinds[index].girth * height_m : BOUND_WIDTHS * width_m) +
                         height_m * (length(bend) / 32.0 + tilt);
        vec3 half_m = vec3(radius_m);
        ScreenBounds bounds =
            union_of(union_of(bounds_of(root, half_m), bounds_of(middle, half_m)), bounds_of(tip, half_m));
        if (is_out_of_view(root, middle, radius_m) && is_out_of_view(middle, tip, radius_m)) fate = OUT_OF_VIEW;
        else if (vegetation.culls_occluded != 0u && is_hidden(pyramid, bounds, 0)) fate = HIDDEN;
    }
    return fate;
}

// Nothing here returns early or leaves a value undefined: compilers then carry the last plant's values round the loop,
// in registers.
uint place_one(VegetationTile veg_tile, KindGroup group, uint index, out Plant plant) {
    plant = Plant(vec3(0.0), 0u, uvec2(0u), 0u, 0u);
    uint fate = NOTHING;
    if (index < candidates_tried(veg_tile)) {
        Candidate candidate = candidate_of(veg_tile, index);
        Sprout sprout = sprout_of(veg_tile, group, candidate);
        if (sprout.kind != MAX_KINDS) note_growth();
        if (sprout.kind != MAX_KINDS && index < veg_tile.candidates) {
            PatchItem leaf;
            fate = OUT_OF_VIEW;
            if (find_leaf(candidate.coord, Tile(veg_tile.tile & SLOT_MASK, veg_tile.tile >> SLOT_BITS, ivec2(0)), leaf))
                fate = grow(group, candidate, sprout, unpack_patch(leaf).face, root_at(candidate.coord, leaf), plant);
        }
    }
    return fate;
}

void main() {
    VegetationTile veg_tile = veg_tiles[visible[gl_WorkGroupID.x]];
    KindGroup group = vegetation.groups[veg_tile.group];
    uint tally = 0u;
    start_trying();
    if (vegetation.tramples > 0u) find_tramples(veg_tile);
    for (uint first = 0u; first < veg_tile.candidates; first += SCATTER_GROUP) {
        start_appending();
        Plant plant;
        uint fate = place_one(veg_tile, group, first + gl_LocalInvocationIndex, plant);
        tally += append(fate, plant);
        if (first + SCATTER_GROUP >= veg_tile.candidates) break;
    }
    remember_if_barren(veg_tile);
    report(tally);
}
