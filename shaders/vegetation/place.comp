#version 460
// One vegetation tile's plants: whether each grows and as what, where it stands, how it bends, and whether it is seen.

#include "include/directions.glsl"
#include "vegetation/arc.glsl"
#include "vegetation/cull.glsl"
#include "vegetation/footing.glsl"
#include "vegetation/motion.glsl"
#include "virtual_texture/drapes.glsl"
#include "virtual_texture/marks.glsl"

layout(local_size_x = SCATTER_GROUP) in;

struct Candidate {
    LatticeCoord coord;
    float rank;
    uint bits;
};

// Roberts's R2 sequence spreads any number of candidates evenly, and a jitter hides its pattern.
Candidate candidate_of(VegetationTile veg_tile, uint index) {
    if (veg_tile.first_listed != NOT_LISTED) {
        ivec4 place = listed_places[veg_tile.first_listed + index];
        return Candidate(LatticeCoord(veg_tile.rhombus, place.xy, intBitsToFloat(place.zw)), 0.0,
                         mix_bits(mix_bits(uint(place.x)) + uint(place.y)));
    }
    uint bits = mix_bits(veg_tile.bits + index * 0x9E3779B9u), shift = LATTICE_LEVELS - veg_tile.level;
    float rank = veg_tile.ranks.x + float(index) * veg_tile.ranks.y;
    vec2 even = vec2(uvec2(veg_tile.bits, mix_bits(veg_tile.bits)) + index * uvec2(3242174889u, 2447445414u) >> 8) /
                RANDOM_STEPS;
    vec2 place = fract(even + (unpackUnorm2x16(bits) - 0.5) * min(inversesqrt(float(index) + 1.0), 1.0));
    return Candidate(coord_at(veg_tile.rhombus, veg_tile.xy << shift, min(place, 0.99999) * float(1u << shift)), rank,
                     mix_bits(bits));
}

// One of the three lattice points round a coordinate, at random, the nearest being by far the likeliest.
LatticeCoord random_corner(LatticeCoord coord, uint level, float random) {
    Triangle triangle = triangle_at(coord, level);
    vec3 shares = triangle.weights * triangle.weights * triangle.weights;
    random *= shares.x + shares.y + shares.z;
    ivec2 corner = random < shares.x              ? triangle.corners[0]
                   : random < shares.x + shares.y ? triangle.corners[1]
                                                  : triangle.corners[2];
    return LatticeCoord(coord.rhombus, corner << (LATTICE_LEVELS - level), vec2(0.0));
}

// A kind thins out towards its steepest slope, and towards its altitude limits over a length plus a share of each.
const float SLOPE_FADE_COSINE = 0.12;
const float ALTITUDE_FADE_M = 0.3;
const float LOW_ALTITUDE_FADE_SHARE = 0.1;
const float HIGH_ALTITUDE_FADE_SHARE = 0.25;
const vec2 PATCH_BANDS_PER_NOISE = vec2(4.0, 3.0);

float density_of(uint kind, uint material, Centre cell, Face face, LatticeCoord coord) {
    vec2 altitude_m = vegetation.kinds[kind].altitude_m;
    float height_m = (cell.ground.height_m - bake_params.sea_level_m) / bake_params.relief_scale;
    float density = vegetation.kinds[kind].densities[material >> 2][material & 3u];
    density *= smoothstep(0.0, SLOPE_FADE_COSINE, dot(cell.ground.normal, cell.up) - vegetation.kinds[kind].levelness);
    density *=
        clamp((height_m - altitude_m.x) / (ALTITUDE_FADE_M + LOW_ALTITUDE_FADE_SHARE * abs(altitude_m.x)), 0.0, 1.0);
    density *=
        clamp((altitude_m.y - height_m) / (ALTITUDE_FADE_M + HIGH_ALTITUDE_FADE_SHARE * abs(altitude_m.y)), 0.0, 1.0);
    // Each kind's patches are its own bands of the two noises.
    float patches =
        0.5 + 0.5 * sin(2.0 * PI * (fract(dot(cell.ground.noise, PATCH_BANDS_PER_NOISE) + 0.382 * float(kind)) - 0.5));
    density *= mix(1.0, patches * patches * patches, vegetation.kinds[kind].patchiness);
    if (has(FEATURE_DENSITY_MAPS) && vegetation.kinds[kind].map != NO_MAP) {
        uint map = vegetation.kinds[kind].map;
        vec2 uv = drape_uv(map, face, coord);
        float cover = drape_cover(map, uv, POINT_FOOTPRINT_M);
        density *= cover * sample_picture(bake_params.drapes[map].colour, uv, 1.0, drape_wraps(map), false).g;
    }
    return density;
}

// The kind that a candidate becomes, or MAX_KINDS for none.
uint kind_of(VegetationTile veg_tile, KindGroup group, Candidate candidate, uint material, Centre cell, Face face) {
    if (veg_tile.first_listed != NOT_LISTED) return findLSB(group.kinds);
    float left = group.density * float(mix_bits(candidate.bits + 1u) >> 8) / RANDOM_STEPS;
    for (uint rest = group.kinds; rest != 0u; rest &= rest - 1u) {
        left -= density_of(findLSB(rest), material, cell, face, candidate.coord);
        if (left < 0.0) return findLSB(rest);
    }
    return MAX_KINDS;
}

// Roads and decals.
const float MARK_FOOTPRINT_M = 0.05;
const float MARK_FULL_COVER = 0.99; // no plant survives more

// Blades gather into tufts on a lattice about this wide.
const float TUFT_M = 0.3;
// What places a blade between its kind's min and max heights.
const float STATURE_OWN = 0.4;
const float STATURE_TUFT = 0.55;
const float STATURE_NOISE = 1.2;
const float STATURE_BASE = 0.1;

// Blades' widths, as they thin out with distance.
const float WIDENING_EXPONENT = 0.6; // 1 would keep their total area
const float CLUMP_WIDENING = 3.0;
const float BILLBOARD_WIDENING = 5.0;
const float MIN_BLADE_WIDTH_PIXELS = 0.8;
const float MAX_BLADE_WIDTH_HEIGHTS = 2.0;
// Plants dwindle over the last share of the ranks that are kept, and from a share of their range on.
const float DWINDLE_RANK_SHARE = 0.25;
const float CASTER_DWINDLE_RANGE_SHARE = 0.75;
const float DWINDLE_RANGE_SHARE = 0.6;

// How plants lean at rest.
const float MIN_LEAN_RAD = 0.35;
const float EXTRA_LEAN_RAD = 1.5;
const float TUFT_SPLAY_RAD = 1.1; // away from its middle
const float TUFT_LEAN_RAD = 0.7;  // all one way
const float CARD_AND_MESH_LEAN_SHARE = 0.3;
// The radius of the capsule that a blade or card is culled by.
const float BOUND_WIDTHS = 0.8;
const float BILLBOARD_BOUND_HEIGHTS = 1.5; // more, for one seen from above

// Colour.
const vec2 LIT_AS_GROUND_M = vec2(4.0, 70.0); // the distance, over which blades take on the ground's lighting
const vec3 HUE_SPREAD_STOPS = vec3(0.5, 0.22, 0.1);
const float BRIGHTNESS_SPREAD_STOPS = 0.3;
const float BLADE_COLOUR_SPREAD = 1.3;
const float CARD_AND_MESH_COLOUR_SPREAD = 0.5;
// Neighbours share a picture, but those whose random number is above the threshold take the next.
const int PICTURE_BLOCK_STEPS = 128; // of the finest lattice
const float NEXT_PICTURE_THRESHOLD = 0.7;

const uint OUT_OF_RANGE = LISTS, OUT_OF_VIEW = LISTS + 1u, HIDDEN = LISTS + 2u, NOTHING = LISTS + 3u;

// Returns the plant's list, or else what became of it.
uint grow(VegetationTile veg_tile, KindGroup group, Candidate candidate, out Plant plant) {
    LatticeCoord coord = candidate.coord;
    Face face = face_under(coord);
    vec4 random = unpackUnorm4x8(candidate.bits), variety = unpackUnorm4x8(mix_bits(candidate.bits + 2u));
    uint cell_level = veg_tile.cell_tile >> SLOT_BITS;
    Tile cell_tile = Tile(veg_tile.cell_tile & SLOT_MASK, cell_level, veg_tile.xy >> (veg_tile.level - cell_level));
    Centre cell =
        centre_at(random_corner(coord, bake_params.cell_level, random.x), bake_params.cell_level, face, cell_tile);
    uint material = cell_byte(face, cell) & MATERIAL_MASK;
    Marked marked = marks_at(frame.near_marks, face, coord, MARK_FOOTPRINT_M);
    if (marked.road_cover > MARK_FULL_COVER * random.y) material = marked.road_material;
    uint index = kind_of(veg_tile, group, candidate, material, cell, face);
    if (index == MAX_KINDS || (marked.decals.a > MARK_FULL_COVER * random.y && veg_tile.first_listed == NOT_LISTED))
        return NOTHING;

    PatchItem leaf;
    if (!find_leaf(coord, Tile(veg_tile.tile & SLOT_MASK, veg_tile.tile >> SLOT_BITS, ivec2(0)), leaf))
        return OUT_OF_VIEW;
    vec3 root = root_at(coord, leaf), up = cell.up;
    float distance_m = length(root), range_m = min(range_of(group), scatter.cut_m);
    float kept = share_kept(group, distance_m);
    if (candidate.rank >= kept || distance_m >= range_m) return OUT_OF_RANGE;

    // A tuft's blades share its height and colour, and lean away from its middle.
    uint tuft_level = uint(clamp(round(log2(EDGE_RADII * frame.anchor.radius_m / TUFT_M)), 0.0, float(LATTICE_LEVELS)));
    LatticeCoord tuft = random_corner(coord, tuft_level, random.z);
    vec4 tuft_variety = unpackUnorm4x8(point_hash(point_on(face, tuft.xy), bake_params.seed));
    vec2 from_tuft = (vec2(coord.xy - tuft.xy) + coord.beyond) / float(1u << (LATTICE_LEVELS - tuft_level));
    vec3 outwards = 0.5 * (from_tuft.x * vector_of(face.x) + from_tuft.y * vector_of(face.y));

    uint form = vegetation.kinds[index].form;
    float suppleness = vegetation.kinds[index].suppleness;
    float stature = form == FORM_BLADE
                        ? clamp(STATURE_OWN * variety.x + STATURE_TUFT * tuft_variety.x * tuft_variety.x +
                                    STATURE_NOISE * cell.ground.noise.x + STATURE_BASE,
                                0.0, 1.0)
                        : variety.x * variety.x;
    float height_m = mix(vegetation.kinds[index].height_m.x, vegetation.kinds[index].height_m.y, stature);
    float width_m = vegetation.kinds[index].width *
                    (1.0 + vegetation.kinds[index].width_spread * (2.0 * variety.y - 1.0)) *
                    (form == FORM_BLADE ? vegetation.kinds[index].height_m.y : height_m);

    float change_m = distance_m * pow(CHANGE_SPREAD, 2.0 * random.w - 1.0);
    uint list = form == FORM_MESH                                   ? vegetation.kinds[index].list
                : change_m > group.changes_m.y                      ? LIST_BILLBOARDS
                : form == FORM_CARD || change_m > group.changes_m.x ? LIST_CLUMPS
                                                                    : LIST_BLADES;
    // The survivors widen to stand for those that have gone, and no blade gets much thinner than a pixel.
    if (form == FORM_BLADE)
        width_m *= pow(kept, -WIDENING_EXPONENT) * (list == LIST_BLADES   ? 1.0
                                                    : list == LIST_CLUMPS ? CLUMP_WIDENING
                                                                          : BILLBOARD_WIDENING);
    if (form == FORM_BLADE && !CASTING) width_m = max(width_m, MIN_BLADE_WIDTH_PIXELS * distance_m * frame.pixel_angle);
    if (form == FORM_BLADE) width_m = min(width_m, MAX_BLADE_WIDTH_HEIGHTS * vegetation.kinds[index].height_m.y);
    // Each dwindles away before it goes. Blades do so in width alone, so that the top of the grass stays level.
    float leaving = kept < 1.0 && !CASTING
                        ? clamp((1.0 - candidate.rank / kept) / min(DWINDLE_RANK_SHARE, 1.0 - kept), 0.0, 1.0)
                        : 1.0;
    float ending = CASTING ? 1.0 - smoothstep(CASTER_DWINDLE_RANGE_SHARE, 1.0, distance_m / range_m)
                           : 1.0 - smoothstep(DWINDLE_RANGE_SHARE, 1.0, distance_m / range_m);
    width_m *= leaving * (form == FORM_BLADE ? 1.0 : ending);
    height_m *= ending * (form == FORM_BLADE ? 1.0 : leaving);

    vec3 east = east_at(up), north = cross(up, east);
    float facing = 2.0 * PI * (variety.z - 0.5);
    vec3 lean = (MIN_LEAN_RAD + EXTRA_LEAN_RAD * variety.w * variety.w) * (cos(facing) * east + sin(facing) * north);
    if (form == FORM_BLADE)
        lean += TUFT_SPLAY_RAD * (outwards - up * dot(up, outwards)) +
                TUFT_LEAN_RAD * ((tuft_variety.z - 0.5) * east + (tuft_variety.w - 0.5) * north);
    vec3 side = normalize(cross(up, lean) + 1e-4 * east);
    vec3 bend = bend_at(root, up, lean * suppleness * (form == FORM_BLADE ? 1.0 : CARD_AND_MESH_LEAN_SHARE), suppleness,
                        random.w);

    if (CASTING) {
        if (is_shadow_out_of_view(root, root, group.reach_m, height_m)) return OUT_OF_VIEW;
    } else {
        // An arc strays from its chord by less than an eighth of its angle. A billboard may face any way.
        vec4 turn;
        vec3 tip = root + height_m * along_arc(up, bend, 1.0, turn);
        float tilt = list == LIST_BILLBOARDS ? BILLBOARD_BOUND_HEIGHTS * abs(dot(root, up)) / distance_m : 0.0;
        float radius_m = (form == FORM_MESH ? vegetation.kinds[index].girth * height_m : BOUND_WIDTHS * width_m) +
                         height_m * (length(bend) / 8.0 + tilt);
        if (is_out_of_view(root, tip, radius_m)) return OUT_OF_VIEW;
        if (vegetation.culls_occluded != 0u && is_hidden(pyramid, root, tip, radius_m)) return HIDDEN;
    }

    float as_ground = form == FORM_BLADE ? smoothstep(LIT_AS_GROUND_M.x, LIT_AS_GROUND_M.y, distance_m) : 0.0;
    vec3 ground =
        bake_params.materials[material].mean_albedo * tint_at(cell.ground, bake_params.materials[material].traits.w);
    vec3 shade = HUE_SPREAD_STOPS * (tuft_variety.y + random.y - 1.0) + BRIGHTNESS_SPREAD_STOPS * (variety.y - 0.5);
    vec3 colour = mix(vegetation.kinds[index].colour, ground, vegetation.kinds[index].from_ground) *
                  exp2(shade * (form == FORM_BLADE ? BLADE_COLOUR_SPREAD - as_ground : CARD_AND_MESH_COLOUR_SPREAD));
    uint first_layer = vegetation.kinds[index].first_layer;
    uint block_bits = point_hash(point_on(face, cell.coord.xy & -PICTURE_BLOCK_STEPS), 1u);
    uint layer = first_layer + (block_bits + uint(variety.y > NEXT_PICTURE_THRESHOLD)) % vegetation.kinds[index].layers;
    plant = Plant(root, packHalf2x16(vec2(height_m, width_m)),
                  uvec2(packHalf2x16(bend.xy), packHalf2x16(vec2(bend.z, layer))),
                  packSnorm4x8(vec4(pack_direction(side), pack_direction(cell.ground.normal))),
                  packUnorm4x8(vec4(sqrt(colour), as_ground)));
    return list;
}

shared uint fates[NOTHING + 1u];
shared uint firsts[NOTHING];

void main() {
    VegetationTile veg_tile = veg_tiles[visible[gl_WorkGroupID.x]];
    KindGroup group = vegetation.groups[veg_tile.group];
    uint thread = gl_LocalInvocationIndex, tally = 0u;
    // The workgroup counts among itself, so that only one thread for each list troubles the whole GPU.
    for (uint first = 0u; first < veg_tile.candidates; first += SCATTER_GROUP) {
        if (thread <= NOTHING) fates[thread] = 0u;
        barrier();
        Plant plant;
        uint fate = first + thread < veg_tile.candidates
                        ? grow(veg_tile, group, candidate_of(veg_tile, first + thread), plant)
                        : NOTHING;
        uint place = atomicAdd(fates[fate], 1u);
        barrier();
        if (thread < NOTHING) tally += fates[thread];
        if (thread < LISTS && fates[thread] > 0u) firsts[thread] = atomicAdd(scatter.lengths[thread], fates[thread]);
        barrier();
        if (fate < LISTS && firsts[fate] + place < scatter.rooms[fate])
            plants[scatter.starts[fate] + firsts[fate] + place] = plant;
    }
    if (tally == 0u) return;
    atomicAdd(scatter.counts.considered, tally);
    if (thread == OUT_OF_RANGE) atomicAdd(scatter.counts.out_of_range, tally);
    if (thread == OUT_OF_VIEW) atomicAdd(scatter.counts.out_of_view, tally);
    if (thread == HIDDEN) atomicAdd(scatter.counts.hidden, tally);
}
