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

const float MIN_GRAZING_SHARE = 0.375; // as a hillside may face the eye

// Seen at a grazing angle, plants hide each other, and so many would share each pixel that this share of them will do.
float grazing_share(KindGroup group, float distance_m) {
    return max(group.grazing_m / max(distance_m, group.grazing_m), MIN_GRAZING_SHARE);
}

// The share of a kind group that is kept at a distance.
float share_kept(KindGroup group, float distance_m) {
    float near = group.thin_from_m / max(distance_m, group.thin_from_m);
    return min(near * near * grazing_share(group, distance_m), CASTING ? group.caster_share : 1.0);
}

float range_of(KindGroup group) { return CASTING ? min(group.range_m, group.caster_range_m) : group.range_m; }

// Plants dwindle over the last share of the ranks that are kept, and from a share of their range on.
const float DWINDLE_RANK_SHARE = 0.25;
const float DWINDLE_RANGE_SHARE = 0.6;

// From 1 down to 0 as a plant is thinned out.
float share_before_leaving(float rank, float kept) {
    return kept < 1.0 ? clamp((1.0 - rank / kept) / min(DWINDLE_RANK_SHARE, 1.0 - kept), 0.0, 1.0) : 1.0;
}

// Plants change their level of detail at distances of their own, up to this much nearer or further.
const float CHANGE_SPREAD = 1.25;

uint ring_at(float distance_m) {
    return uint(clamp(RINGS_PER_OCTAVE * log2(max(distance_m, 1.0)), 0.0, float(RINGS - 1u)));
}

#endif
