#version 460
// One vegetation tile's trees. Outside a forest few candidates grow, so those that do are gathered before their
// roots are found. One pipeline serves the view and the shadows.

#include "forest/seedling.glsl"
#include "vegetation/append.glsl"
#include "vegetation/barren.glsl"
#include "vegetation/cull.glsl"
#include "vegetation/footing.glsl"
#include "vegetation/wind.glsl"
// After the bindings, which declare `vegetation`.
#include "forest/tree.glsl"
#include "vegetation/swing.glsl"

layout(local_size_x = SCATTER_GROUP) in;

// Candidates are decided in batches of so many, which with the rest of the shared memory just fit 4 KiB.
const uint BATCH_CANDIDATES = 5u * SCATTER_GROUP;

// Between these distances in heights, the survivors of thinning start to widen, and so keep the cover.
const vec2 WIDENING_HEIGHTS = vec2(30.0, 50.0);
// On a slope a tree sinks by this share of its height for each unit of gradient, which buries its downhill roots.
const float SINKING_SHARE = 0.04;
const vec3 HUE_SPREAD_STOPS = vec3(0.55, 0.2, 0.0);
const float BRIGHTNESS_SPREAD_STOPS = 0.5;
const float MIN_SWAY_SWINGS = 4.0;
const float EXTRA_SWAY_SWINGS = 3.0;
const float SWAY_ALONG_SHARE = 0.4;
const float SWAY_ACROSS_SHARE = 0.2;
// What a tree is culled by is this much larger than its ellipsoid, for its impostor, its enlarged leaves and the wind.
const float BOUND_MARGIN = 1.15;
// Foliage is full of holes, and one spoils a whole texel of the pyramid.
const int FINER_MIPS = 1;

// A far cascade serves until the view has turned about this far.
const float CASTER_MARGIN_RAD = 0.04;

uint list_of(KindGroup group, Plant plant) {
    vec2 passed = vegetation.casts != 0u
                      ? step(group.changes_m, vec2(length(plant.root)))
                      : step(vec2(MESH_END_HEIGHTS, FAR_IMPOSTOR_HEIGHTS), vec2(heights_away(plant)));
    return uint(passed.x + passed.y);
}

uint fate_of(KindGroup group, Plant plant, uint kind, vec3 up) {
    float distance_m = length(plant.root);
    vec2 size_m = unpackHalf2x16(plant.size);

    float radius_m = BOUND_MARGIN * vegetation.kinds[kind].girth * size_m.y + MAX_SWAY * size_m.x;
    vec3 middle = plant.root + 0.5 * size_m.x * up;
    vec3 shaft =
        up * max(BOUND_MARGIN * vegetation.kinds[kind].half_height * size_m.x + MAX_SWAY * size_m.x - radius_m, 0.0);
    uint fate = list_of(group, plant);
    if (vegetation.casts != 0u) {
        if (is_shadow_out_of_view(middle - shaft, middle + shaft, radius_m + CASTER_MARGIN_RAD * distance_m, size_m.x))
            fate = OUT_OF_VIEW;
    } else if (is_out_of_view(middle - shaft, middle + shaft, radius_m)) {
        fate = OUT_OF_VIEW;
    } else if (vegetation.culls_occluded != 0u &&
               is_hidden(pyramid, middle - shaft, middle + shaft, vec3(radius_m), FINER_MIPS)) {
        fate = HIDDEN;
    }
    return fate;
}

// Returns the tree's list, or else what became of it.
uint grow(KindGroup group, Candidate candidate, Seedling seedling, vec3 root, out Plant plant) {
    uint kind = seedling.index_and_kind >> KIND_SHIFT;
    vec4 stature_and_normal = unpackSnorm4x8(seedling.stature_and_normal);
    float age = clamp(variety_of(candidate, 0) + stature_and_normal.y, 0.0, 1.0), stunting = stature_and_normal.x;
    float height_m = mix(vegetation.kinds[kind].height_m.x, vegetation.kinds[kind].height_m.y, age);
    float width_m = height_m * vegetation.kinds[kind].width * pow(stunting, STUNTED_WIDTH_EXPONENT) *
                    (1.0 + vegetation.kinds[kind].width_spread * (2.0 * variety_of(candidate, 1) - 1.0));
    height_m *= stunting;

    vec3 up = up_at(root);
    float levelness = max(dot(unpack_direction(stature_and_normal.zw), up), 0.5);
    root -= up * (SINKING_SHARE * height_m * sqrt(max(1.0 - levelness * levelness, 0.0)) / levelness);

    float distance_m = length(root), range_m = min(group.range_m, scatter.cut_m), kept = share_kept(group, distance_m);
    float widening =
        smoothstep(WIDENING_HEIGHTS.x, WIDENING_HEIGHTS.y, distance_m / (height_m * vegetation.magnification));
    float leaving = share_before_leaving(candidate.rank, kept);
    float ending = 1.0 - smoothstep(DWINDLE_RANGE_SHARE, 1.0, distance_m / range_m);
    vec2 size_m =
        vec2(height_m * ending * sqrt(leaving), width_m * sqrt(ending) * leaving * pow(kept, -0.5 * widening));

    float random = random_of(candidate, 3), swung = swing(MIN_SWAY_SWINGS + EXTRA_SWAY_SWINGS * random, 7.0 * random);
    vec3 sway = gust_at(root) * (MAX_SWAY / (1.0 + SWAY_ALONG_SHARE) * vegetation.kinds[kind].suppleness);
    sway += swung * (SWAY_ALONG_SHARE * sway + SWAY_ACROSS_SHARE * cross(up, sway));

    vec4 colour = unpackUnorm4x8(seedling.colour);
    colour.rgb *= exp2(0.5 * (HUE_SPREAD_STOPS * (random_of(candidate, 1) - 0.5) +
                              BRIGHTNESS_SPREAD_STOPS * (random_of(candidate, 2) - 0.5)));
    float facing = 2.0 * PI * (variety_of(candidate, 2) - 0.5);
    vec3 east = east_at(up), side = cos(facing) * east + sin(facing) * cross(up, east);
    uint model =
        vegetation.kinds[kind].first_layer + (mix_bits(candidate.bits + 4u) >> 8) % vegetation.kinds[kind].layers;
    plant = Plant(root, packHalf2x16(size_m), uvec2(packHalf2x16(sway.xy), packHalf2x16(vec2(sway.z, model))),
                  packSnorm4x8(vec4(pack_direction(side), stature_and_normal.zw)), packUnorm4x8(colour));

    uint fate = NOTHING;
    if (distance_m < group.end_m && (group.lists >> list_of(group, plant) & 1u) != 0u)
        fate = candidate.rank >= kept || distance_m >= range_m ? OUT_OF_RANGE : fate_of(group, plant, kind, up);
    return fate;
}

shared Seedling seedlings[BATCH_CANDIDATES];
shared uint seedling_count;

uint place_one(VegetationTile veg_tile, KindGroup group, uint place, out Plant plant) {
    plant = Plant(vec3(0.0), 0u, uvec2(0u), 0u, 0u);
    uint fate = NOTHING;
    if (place < seedling_count) {
        Candidate candidate = candidate_of(veg_tile, seedlings[place].index_and_kind & (1u << KIND_SHIFT) - 1u);
        PatchItem leaf;
        fate = OUT_OF_VIEW;
        if (find_leaf(candidate.coord, Tile(veg_tile.tile & SLOT_MASK, veg_tile.tile >> SLOT_BITS, ivec2(0)), leaf)) {
            vec3 root = root_at(candidate.coord, leaf);
            fate = grow(group, candidate, seedlings[place], root, plant);
        }
    }
    return fate;
}

void main() {
    VegetationTile veg_tile = veg_tiles[visible[gl_WorkGroupID.x]];
    KindGroup group = vegetation.groups[veg_tile.group];
    uint thread = gl_LocalInvocationIndex, tally = 0u, tried = candidates_tried(veg_tile);
    start_trying();
    for (uint batch = 0u; batch < tried; batch += BATCH_CANDIDATES) {
        if (thread == 0u) seedling_count = 0u;
        barrier();
        uint end = min(batch + BATCH_CANDIDATES, tried);
        for (uint index = batch + thread; index < end; index += SCATTER_GROUP) {
            Seedling seedling = seedling_of(veg_tile, group, index);
            bool grows = seedling.index_and_kind >> KIND_SHIFT != MAX_KINDS;
            if (grows) note_growth();
            if (grows && index < veg_tile.candidates) seedlings[atomicAdd(seedling_count, 1u)] = seedling;
            if (index + SCATTER_GROUP >= end) break;
        }
        barrier();
        for (uint first = 0u; first < seedling_count; first += SCATTER_GROUP) {
            start_appending();
            Plant plant;
            uint fate = place_one(veg_tile, group, first + thread, plant);
            tally += append(fate, plant);
            if (first + SCATTER_GROUP >= seedling_count) break;
        }
        barrier();
        if (end == tried) break;
    }
    remember_if_barren(veg_tile);
    if (group.is_forest == 0u && thread < LISTS && tally > 0u) atomicAdd(scatter.counts.own_trees, tally);
    report(tally);
}
