// What the shaders that place plants share.
#ifndef SCATTER
#define SCATTER

#include "include/ping_pong.set.glsl"
#include "vegetation/scatter.set.glsl"
#include "virtual_texture/terrain_sample.glsl"

// Whether this run is for the shadows, which must not depend on what the view culls.
layout(constant_id = 7) const bool CASTING = false;

const float RINGS_PER_OCTAVE = 4.0;
const float NO_LIMIT_M = 1e9;
// The `first_listed` of a vegetation tile whose plants are scattered.
const uint NOT_LISTED = ~0u;
const float BLADE_CASTER_RANGE_SHARE = 0.5;

// The share of a kind group that is kept at a distance.
float share_kept(KindGroup group, float distance_m) {
    float near = group.thin_from_m / max(distance_m, group.thin_from_m);
    return min(near * near, CASTING && (group.lists & 1u << LIST_BLADES) != 0u ? CASTER_SHARE : 1.0);
}

// The shadow of a blade is too fine to see from as far as that of a shrub.
float range_of(KindGroup group) {
    return CASTING ? min(group.range_m, frame.plant_caster_m *
                                            ((group.lists & 1u << LIST_BLADES) != 0u ? BLADE_CASTER_RANGE_SHARE : 1.0))
                   : group.range_m;
}

// Plants change their level of detail at distances of their own, up to this much nearer or further.
const float CHANGE_SPREAD = 1.25;

uint ring_at(float distance_m) {
    return uint(clamp(RINGS_PER_OCTAVE * log2(max(distance_m, 1.0)), 0.0, float(RINGS - 1u)));
}

#endif
