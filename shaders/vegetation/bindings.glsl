// Set 0 of the shaders that place plants. There is one for the casters and one for the view.
#ifndef VEGETATION_BINDINGS
#define VEGETATION_BINDINGS

#define RELAY_SET 2
#include "include/relay.glsl"
#include "surface/site.glsl"
#include "vegetation/vegetation.types.glsl"

// Whether this run is for the shadows, which must not depend on what the view culls.
layout(constant_id = 7) const bool CASTING = false;

// With the frame and the recipe that makes three uniform blocks. Mesa 22's lavapipe crashes on a fourth.
layout(set = 0, binding = 1, std140) uniform WeatherBlock { Weather weather; };
layout(set = 0, binding = 2, std430) readonly buffer Sheets { Sheet sheets[]; };
layout(set = 0, binding = 3, std430) readonly buffer Tramples { Trample tramples[]; };
layout(set = 0, binding = 4, std430) readonly buffer ListedPlots { ListedPlot listed_plots[]; };
// In finest steps: whole, and then the rest as the bits of two floats.
layout(set = 0, binding = 5, std430) readonly buffer ListedPlaces { ivec4 listed_places[]; };
layout(set = 0, binding = 6, std430) readonly buffer Leaves { uvec4 leaves[]; };
layout(set = 0, binding = 7, std430) readonly buffer Heights { float heights[]; };
layout(set = 0, binding = 8, std430) buffer Wants { uint wants[]; };
layout(set = 0, binding = 9, std430) buffer State { ScatterState scatter; };
layout(set = 0, binding = 10, std430) buffer Plots { Plot plots[]; };
// Indices of the plots that are left after occlusion. The second half holds the keys that they are sorted by.
layout(set = 0, binding = 11, std430) buffer Unhidden { uint unhidden[]; };
layout(set = 0, binding = 12, std430) writeonly buffer Plants { Plant plants[]; };
layout(set = 0, binding = 13, std430) buffer Draws { PlantDraws draws; };
layout(set = 0, binding = 14) uniform texture2D pyramid;

// The share of a sward that is kept at a distance.
float share_kept(Sward sward, float distance_m) {
    float near = sward.thin_from_m / max(distance_m, sward.thin_from_m);
    return min(near * near, CASTING && (sward.lists & 1u << LIST_BLADES) != 0u ? CASTER_SHARE : 1.0);
}

// The shadow of a blade is too fine to see from as far as that of a shrub.
float range_of(Sward sward) {
    return CASTING ? min(sward.range_m, frame.plant_caster_m * ((sward.lists & 1u << LIST_BLADES) != 0u ? 0.5 : 1.0)) : sward.range_m;
}

// Plants change their level of detail at distances of their own, up to this much nearer or further.
const float CHANGE_SPREAD = 1.25;

uint ring_at(float distance_m) { return uint(clamp(4.0 * log2(max(distance_m, 1.0)), 0.0, float(RINGS - 1u))); }

#endif
