// What of a river or a lake does not depend on the view, and so is baked: its bed, seen through its water.
#ifndef RIVER_BED
#define RIVER_BED

#include "virtual_texture/terrain_sample.glsl"
#include "water/flow.glsl"

const vec3 FRESH_WATER_ALBEDO = vec3(0.016, 0.036, 0.036);
const vec3 FRESH_WATER_ABSORPTION = vec3(1.5, 0.95, 1.15); // for each metre of depth, there and back
// Great rivers carry silt, which is what shows them from orbit. In a lake it has settled.
const vec3 SILTY_ALBEDO = vec3(0.2, 0.165, 0.085);
const vec2 SILT_PLUMES = vec2(1.1, 0.7); // how much the two noises of the ground cloud it
const vec2 SILT_DEPTH_M = vec2(3.0, 5.5);
const vec2 SILT_FLOW = vec2(0.06, 0.16);
const float MIN_UNRESOLVED_DEPTH_M = 1.0;
const float WET_DARKENING = 0.45;
const vec3 MUD_TINT = vec3(0.42, 0.48, 0.5);
const vec2 MUD_MOISTURE = vec2(0.2, 0.45);
const float SHORE_SHARPNESS = 2.5;
const float STONES_AT_THE_SHORE = 0.6; // how far the bed's own bumps move it
const float RAPIDS_ALBEDO = 0.2;

// All that `flooded` needs. It waits through the landscape's loop, so it is packed.
struct Flood {
    uint share_and_depth_m;
    uint silt_plumes_and_rapids;
};

const Flood NO_FLOOD = Flood(0u, 0u);

// It also wets the bed's albedo. `bump` is the height of the bed's material, from 0 to 1.
Flood flood_at(TerrainSample ground, vec3 up, float bump, inout vec3 albedo) {
    float cover = ground.water.x, resolved = ground.water.z;
    float shore = SHORE_SHARPNESS * (cover - 0.5) + 4.0 * STONES_AT_THE_SHORE * cover * (1.0 - cover) * (0.5 - bump);
    float share = mix(cover, clamp(0.5 + shore, 0.0, 1.0), resolved);
    float depth_m = max(MAX_WATER_DEPTH_M * ground.water.y * ground.water.y, MIN_UNRESOLVED_DEPTH_M * (1.0 - resolved));
    float speed = length(flow_of(ground.normal, up));
    float silt = smoothstep(SILT_DEPTH_M.x, SILT_DEPTH_M.y, depth_m) *
                 mix(1.0, smoothstep(SILT_FLOW.x, SILT_FLOW.y, speed), resolved);
    // The edge of a bank is mud, unless the land is too dry for it.
    float mud =
        4.0 * ground.water.w * (1.0 - ground.water.w) * smoothstep(MUD_MOISTURE.x, MUD_MOISTURE.y, ground.moisture);
    albedo *= mix(vec3(1.0), MUD_TINT, mud) * (1.0 - WET_DARKENING * mix(cover, min(4.0 * cover, 1.0), resolved));
    return Flood(packHalf2x16(vec2(share, depth_m)),
                 packSnorm4x8(vec4(silt, dot(SILT_PLUMES, ground.noise), rapids(speed), 0.0)));
}

// `normal` is the terrain's own.
Surface flooded(Surface bed, Flood flood, vec3 normal) {
    vec2 water = unpackHalf2x16(flood.share_and_depth_m);
    vec4 load = unpackSnorm4x8(flood.silt_plumes_and_rapids);
    float share = water.x;
    vec3 deep = mix(FRESH_WATER_ALBEDO, SILTY_ALBEDO * (1.0 + load.y), load.x);
    vec3 seen = mix(mix(deep, bed.albedo, exp(-FRESH_WATER_ABSORPTION * water.y)), vec3(RAPIDS_ALBEDO), load.z);
    return Surface(mix(bed.albedo, seen, share), mix(bed.roughness, 1.0, share),
                   normalize(mix(bed.normal, normal, share)), mix(bed.occlusion, 1.0, share), bed.height_m, share);
}

#endif
