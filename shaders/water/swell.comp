#version 460
// One column of the swell map: the sea along a line out from below the eye.
//
// Each row has how far a ray that just reaches it would go over a flat sea, as the logarithm of a ratio to its own
// distance. That never falls, whatever crests are in the way, so a pixel finds its first wave by bisection. Then come
// the surf's depth and the breakers' slope to the east and the north.

#include "include/lattice.glsl"
#include "water/swell.glsl"
#include "water/swell.set.glsl"

layout(local_size_x = SWELL_ROWS) in;

const float FADE_FROM_ROW = 0.86; // as a share of them
const float MAX_DEPTH = 64.0;

shared float horizons[SWELL_ROWS];

float bed_depth_m(vec2 place) {
    place = clamp(place, 0.0, float(BED_SIDE) - 1.001);
    uint first = uint(place.y) * BED_SIDE + uint(place.x);
    vec2 low = vec2(bed_depths_m[first], bed_depths_m[first + 1u]);
    vec2 across = mix(low, vec2(bed_depths_m[first + BED_SIDE], bed_depths_m[first + BED_SIDE + 1u]), fract(place.y));
    return mix(across.x, across.y, fract(place.x));
}

void main() {
    Swell swell = frame.sea.swell;
    uint row = gl_LocalInvocationID.x;
    float share = float(row) / float(SWELL_ROWS - 1u), growth = exp2(share * swell.octaves);
    float azimuth = 2.0 * PI * (float(gl_WorkGroupID.x) / float(SWELL_COLUMNS - 1u) - 0.5);
    float apart_m = swell.doubling_m * (growth - 1.0 + 1e-4);
    float row_m = swell.doubling_m * growth * log(2.0) * swell.octaves / float(SWELL_ROWS - 1u);
    vec3 up = frame.anchor.direction, east = east_at(up), north = cross(up, east);
    vec3 position = apart_m * (cos(azimuth) * east + sin(azimuth) * north) - frame.sea.eye_height_m * up;

    vec2 place = vec2(dot(swell.bed_axes[0], vec4(position, 1.0)), dot(swell.bed_axes[1], vec4(position, 1.0)));
    vec3 gradient =
        (bed_depth_m(place + vec2(0.5, 0.0)) - bed_depth_m(place - vec2(0.5, 0.0))) * swell.bed_axes[0].xyz +
        (bed_depth_m(place + vec2(0.0, 0.5)) - bed_depth_m(place - vec2(0.0, 0.5))) * swell.bed_axes[1].xyz;
    float per_m = surf_depth(1.0, length(gradient)), depth = clamp(per_m * bed_depth_m(place), -1.0, MAX_DEPTH);

    // The mean over the row, as a breaker's front can be narrower than that.
    vec3 along = 0.5 * row_m * gradient / max(length(gradient), 1e-6);
    vec2 depths = depth + vec2(-per_m, per_m) * dot(along, gradient);
    vec2 heights_m = vec2(breaker_height_m(breaker_at(position - along, depths.x), depths.x),
                          breaker_height_m(breaker_at(position + along, depths.y), depths.y));
    float kept = smoothstep(1.0, FADE_FROM_ROW, share);
    vec3 slope = kept * (heights_m.y - heights_m.x) * along / (0.5 * row_m * row_m);
    float height_m = 0.5 * (heights_m.x + heights_m.y) + deep_share(depth) * swell_at(position, row_m).w;

    float own = log2(apart_m), horizon = own - log2(1.0 - kept * swell.lift * height_m / frame.sea.eye_height_m);
    for (uint reach = 1u; reach < SWELL_ROWS; reach *= 2u) {
        horizons[row] = horizon;
        barrier();
        horizon = max(horizon, horizons[row - min(reach, row)]);
        barrier();
    }
    imageStore(swell_out, ivec2(gl_WorkGroupID.x, row),
               vec4(horizon - own, depth, dot(slope, east), dot(slope, north)));
}
