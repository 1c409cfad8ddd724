// Who has any use for a patch: the view, the plants, and each cascade of the shadows.
#ifndef TERRAIN_CULL
#define TERRAIN_CULL

#include "shadows/cascades.glsl"
#include "terrain/patch.glsl"

const float BULGE_PER_EDGE_SQUARED = 0.2;

// `turns` are a patch's corners. Between them the sphere bulges by up to a sixth of an edge squared.
float lid_over(vec3 turns[3], float highest_m) {
    vec3 edges[3] = vec3[](turns[1] - turns[0], turns[2] - turns[1], turns[0] - turns[2]);
    float edge_squared = max(dot(edges[0], edges[0]), max(dot(edges[1], edges[1]), dot(edges[2], edges[2])));
    return highest_m + BULGE_PER_EDGE_SQUARED * edge_squared * (frame.anchor.radius_m + highest_m);
}

// `heights` bound the patch and all of its descendants.
uint users_of(vec3 turns[3], vec2 heights) {
    float lid = lid_over(turns, heights.y);
    vec4 reach = vec4(-HUGE);
    vec3 box_min = vec3(HUGE), box_max = vec3(-HUGE), sun_box_min = box_min, sun_box_max = box_max;
    // Unrolled, this would hold all six corners in registers.
    [[dont_unroll]] for (int corner = 0; corner < 3; ++corner) {
        vec3 turn = corner == 0 ? turns[0] : corner == 1 ? turns[1] : turns[2];
        [[unroll]] for (int end = 0; end < 2; ++end) {
            vec3 p = position_at(turn, end == 0 ? heights.x : lid);
            reach = max(reach, vec4(dot(frame.frustum[0].xyz, p), dot(frame.frustum[1].xyz, p),
                                    dot(frame.frustum[2].xyz, p), dot(frame.frustum[3].xyz, p)));
            box_min = min(box_min, p);
            box_max = max(box_max, p);
            sun_box_min = min(sun_box_min, on_sun_axes(p));
            sun_box_max = max(sun_box_max, on_sun_axes(p));
        }
    }
    float outside_m = -min(min(reach.x, reach.y), min(reach.z, reach.w));
    float distance_m = length(clamp(vec3(0.0), box_min, box_max));

    // Nothing is seen from further than the eye's horizon and its own put together.
    float above = max(heights.y - frame.occluder_height_m, 0.0);
    float own_horizon = sqrt(above * (2.0 * (frame.anchor.radius_m + frame.occluder_height_m) + above));
    uint users = outside_m <= 0.0 && distance_m <= frame.horizon_m + own_horizon ? USER_VIEW : 0u;
    float caster_m = outside_m <= PLANT_SHADOW_REACH_M ? frame.plant_caster_m : 0.0;
    if (distance_m < (outside_m <= frame.plant_reach_m ? frame.plant_range_m : caster_m)) users |= USER_PLANTS;
    if (distance_m < frame.tree_range_m && all(greaterThanEqual(reach, -frame.tree_margins_m))) users |= USER_TREES;

    // A cascade takes in whatever is between it and the sun.
    for (uint index = 0u; index < frame.shadows.count; ++index) {
        vec4 cascade = frame.shadows.cascades[index];
        vec3 low = (sun_box_min - cascade.xyz) * cascade.w, high = (sun_box_max - cascade.xyz) * cascade.w;
        if (max(low.x, low.y) < 1.0 && min(high.x, min(high.y, high.z)) > -1.0) users |= 1u << index;
    }
    return users;
}

#endif
