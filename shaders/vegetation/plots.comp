#version 460
// Finds the plots that are in range and in view, asks for their tiles, and counts what room their plants may need.

#include "vegetation/bindings.glsl"
#include "vegetation/cull.glsl"

layout(local_size_x = PLANT_GROUP) in;

// The place of a square's up patch among those of the tile that holds it.
uint first_patch(ivec2 square) { return uint(2 * (TILE_SQUARES * (square.y & (TILE_SQUARES - 1)) + (square.x & (TILE_SQUARES - 1)))); }

// The tile whose patches are the plot's size, or the first above it at which the ground under the plot is drawn.
Tile tile_over(Plot plot) {
    Tile tile = Tile(plot.rhombus, 0u, ivec2(0));
    while (tile.level + TILE_SHIFT < plot.level) {
        uint first = tile.slot * TILE_PATCHES + first_patch(plot.xy >> (plot.level - tile.level - TILE_SHIFT));
        ivec2 next = plot.xy >> (plot.level - tile.level - 1u);
        uint child = tile_records[tile.slot].children[2 * (next.y & 1) + (next.x & 1)];
        if (child == NO_TILE || leaves[first].w == frame.stamp || leaves[first + 1u].w == frame.stamp) break;
        tile = Tile(child, tile.level + 1u, next);
    }
    return tile;
}

// Fills in a plot's bounds, and returns its area.
float measure(inout Plot plot, Tile tile, float reach_m) {
    uint first = first_patch(plot.xy >> (plot.level - tile.level - TILE_SHIFT));
    vec2 up = tile_records[tile.slot].heights[first], down = tile_records[tile.slot].heights[first + 1u];
    vec2 span_m = vec2(min(up.x, down.x), max(up.y, down.y));
    vec3 turns[4];
    for (int i = 0; i < 4; ++i) {
        Spot corner = Spot(plot.rhombus, (plot.xy + ivec2(i & 1, i >> 1)) << (LATTICE_LEVELS - plot.level), vec2(0.0));
        turns[i] = turn_from_anchor(point_on(face_under(corner), corner.xy));
    }
    vec3 middle = 0.5 * (turns[1] + turns[2]);
    float wide_m = 1.02 * frame.anchor.radius_m * max(distance(turns[0], middle), distance(turns[3], middle));
    plot.low = position_at(middle, span_m.x);
    plot.high = position_at(middle, span_m.y + wide_m * wide_m / frame.anchor.radius_m);
    plot.radius_m = wide_m + reach_m;
    vec3 shaft = plot.high - plot.low;
    plot.nearest_m = max(length(plot.low + shaft * clamp(-dot(plot.low, shaft) / max(dot(shaft, shaft), 1e-9), 0.0, 1.0)) - wide_m, 0.0);
    return 0.5 * length(cross(frame.anchor.radius_m * (turns[3] - turns[0]), frame.anchor.radius_m * (turns[2] - turns[1])));
}

// Walks on to the level that plants are decided from, and flags the last step so that it comes, or stays.
bool find_cell_tile(inout Plot plot, Tile tile) {
    uint level = min(tile_level_with_samples(recipe.cell_level), FINEST_PATCH_LEVEL - TILE_SHIFT);
    Spot corner = Spot(plot.rhombus, plot.xy << (LATTICE_LEVELS - plot.level), vec2(0.0));
    tile = tile_towards(tile, corner, level);
    plot.cell_tile = tile.slot | tile.level << 16;
    Tile asking = tile_above(tile, max(level, 1u) - 1u);
    ivec2 quarter = corner.xy >> (LATTICE_LEVELS - 1u - asking.level) & 1;
    if (level > 0u) atomicOr(wants[asking.slot], 1u << (5 * (2 * quarter.y + 1) + 2 * quarter.x + 1));
    return tile.level == level;
}

void count_needs(Plot plot, Sward sward) {
    float furthest_m = max(length(plot.low), length(plot.high)) + plot.radius_m;
    for (uint lists = sward.lists; lists != 0u; lists &= lists - 1u) {
        uint list = findLSB(lists);
        vec2 band_m = list == LIST_BLADES ? vec2(0.0, sward.changes_m.x) : list == LIST_CLUMPS ? sward.changes_m
                    : list == LIST_BILLBOARDS ? vec2(sward.changes_m.y, 1e9) : vec2(0.0, 1e9);
        if (furthest_m * CHANGE_SPREAD >= band_m.x && plot.nearest_m <= band_m.y * CHANGE_SPREAD) {
            atomicAdd(scatter.needs[ring_at(plot.nearest_m) * LISTS + list], plot.candidates);
        }
    }
}

void main() {
    uint thread = gl_GlobalInvocationID.x, index = 0u;
    if (thread >= weather.threads) return;
    for (uint step = MOST_SHEETS / 2u; step > 0u; step /= 2u) {
        if (index + step < weather.sheets && sheets[index + step].first_thread <= thread) index += step;
    }
    Sheet sheet = sheets[index];
    Sward sward = weather.swards[sheet.sward];
    thread -= sheet.first_thread;

    Plot plot;
    plot.xy = sheet.origin + ivec2(thread % max(sheet.across, 1u), thread / max(sheet.across, 1u));
    plot.rhombus = sheet.rhombus;
    plot.first_listed = ~0u;
    if (sheet.across == 0u) {
        ListedPlot listed = listed_plots[uint(sheet.origin.x) + thread];
        plot.xy = listed.xy;
        plot.rhombus = listed.rhombus;
        plot.first_listed = listed.first;
        plot.candidates = listed.count;
    }
    plot.level = sheet.level;
    plot.sward = sheet.sward;
    Tile tile = tile_over(plot);
    plot.tile = tile.slot | tile.level << 16;
    float area = measure(plot, tile, sward.reach_m);

    if (sheet.across > 0u) {
        // Candidates are in order of rank, so those that are too far away to be kept are never looked at.
        uint bits = mix_bits(mix_bits(mix_bits(uint(plot.xy.x) + plot.rhombus * 0x10000000u) + uint(plot.xy.y)) + recipe.seed + plot.level + 32u * plot.sward);
        plot.bits = bits;
        float per_rank = area * sward.density, kept = share_kept(sward, plot.nearest_m);
        plot.ranks = vec2(sheet.ranks.x + float(bits >> 8) / 16777216.0 / per_rank, 1.0 / per_rank);
        plot.candidates = uint(max(ceil((min(kept, sheet.ranks.y) - plot.ranks.x) * per_rank), 0.0));
    }
    if (plot.candidates == 0u || plot.nearest_m > range_of(sward)) return;
    atomicAdd(scatter.counts.plots_considered, 1u);
    if (CASTING ? is_shadow_out_of_view(plot.low, plot.high, plot.radius_m, sward.reach_m) : is_out_of_view(plot.low, plot.high, plot.radius_m)) return;
    if (!find_cell_tile(plot, tile)) return;

    uint place = atomicAdd(scatter.counts.plots_in_view, 1u);
    if (place >= uint(plots.length())) return;
    plots[place] = plot;
    count_needs(plot, sward);
}
