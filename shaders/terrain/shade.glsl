// The colour of a point of the ground, whether its patch is shaded forward or deferred.
#ifndef TERRAIN_SHADE
#define TERRAIN_SHADE

#include "forest/foliage.glsl"
#include "shadows/receive.glsl"
#include "terrain/gbuffer.glsl"
#include "virtual_texture/blend.glsl"
#include "virtual_texture/pages.glsl"
#include "water/dive.glsl"
#include "water/shore.glsl"

layout(constant_id = 5) const uint SOURCE = SOURCE_PAGES;

uint byte_of(Face face, Centre cell) { return cell_byte(face, cell); }

// The same blend that pages are baked from, between the terrain samples of the two levels that they would show.
Surface direct_surface(LatticeCoord coord, Footprint footprint, out vec3 label) {
    uint level = wanted_level(footprint);
    // The roots have the first slots.
    Tile tile = tile_towards(Tile(coord.rhombus, 0u, ivec2(0)), coord, tile_level_for(level));
    mat2 axes = footprint_at(footprint, footprint.level);
    Cover cover = cover_at(coord, tile, axes, marks_near(coord, width_m(axes)));
    TerrainSample ground = sample_terrain(tile, coord);
    uint coarser_level = tile_level_for(max(level, 1u) - 1u);
    if (coarser_level < tile.level) {
        ground = mix_samples(ground, sample_terrain(tile_above(tile, coarser_level), coord),
                             min(float(level) - footprint.level, 1.0));
    }
    return surface_at(coord, cover, ground, tile, axes, label);
}

const float PAGE_OUTLINE_FROM = 0.49; // the middle, in pages
const float PAGE_OUTLINE_SHADE = 0.15;

vec3 page_colour(LatticeCoord coord, uint wanted) {
    uint level = page_entry(coord, wanted).level;
    vec2 from_middle = abs(in_square(coord, level) - 0.5);
    return index_colour(level) * (max(from_middle.x, from_middle.y) > PAGE_OUTLINE_FROM ? PAGE_OUTLINE_SHADE : 1.0);
}

const vec2 OPEN_WATER = vec2(0.7, 0.95); // the share of water, over which its flow is believed

// Where trees have given way to the pages, what is lit is the top of the canopy.
float sun_visibility(Surface surface, vec3 position, vec3 mesh_normal) {
    return sun_visibility(position + frame.anchor.direction * (canopy_share(surface) * canopy_lift_m(length(position))),
                          mesh_normal);
}

vec3 lit_surface(Surface surface, Light light, float visibility, vec3 up, vec3 to_eye, float distance_m) {
    float canopy = canopy_share(surface);
    vec3 radiance;
    if (canopy > 0.0) {
        radiance = canopy * shade_in_forest(GAP_SHADE, surface.normal, to_eye, distance_m) * surface.albedo *
                   on_canopy(light, surface.normal, surface.occlusion, visibility, up, to_eye);
        radiance +=
            lit_ground(light_under_trees(light, up, min(canopy / FLOOR_CANOPY_SHARE, 1.0)),
                       (1.0 - canopy) * surface.albedo, surface.normal, 1.0, surface.occlusion, visibility, up, to_eye);
    } else {
        radiance = lit_ground(light, surface.albedo, surface.normal, surface.roughness, surface.occlusion, visibility,
                              up, to_eye);
    }
    return radiance;
}

// The ground with any water that is over it and the aerial perspective, as the scene's target holds it.
vec4 shaded(Surface surface, vec3 position, vec3 mesh_normal, float height_m) {
    float distance_m = length(position);
    vec3 ray = position / distance_m, up = up_at(position);
    Shore shore = Shore(0.0, 0.0, 0.0, 0u, 0u);
    if (has(FEATURE_SEA)) shore = shore_at(surface, ray, distance_m, height_m, dot(mesh_normal, up));
    // What the eye meets first is the water, so that is what is lit, shadowed and seen through the air.
    float afloat = has(FEATURE_DIVE) ? 0.0 : shore.wet;
    height_m = mix(height_m, frame.sea.level_m, afloat);
    float visibility = sun_visibility(surface, ray * distance_m, mix(mesh_normal, up, afloat));

    // Only open water has a normal of its own. A narrow river has its hillside's.
    Body body =
        body_of(shore.wet == 0.0, flow_of(surface.normal, up) * smoothstep(OPEN_WATER.x, OPEN_WATER.y, surface.water));
    float wet = max(body.is_fresh ? surface.water : shore.wet, shore.film);
    up = up_at(ray * distance_m);
    Light light = under_clouds(light_at(up, height_m), up, cloud_shade(ray * distance_m));
    vec3 radiance = lit_surface(surface, light, visibility, up, -ray, distance_m);
    if (!has(FEATURE_SEA) && has(FEATURE_RIVERS) && surface.water > 0.0)
        radiance = mix(radiance, narrow_water(ray, up, radiance, light, visibility), surface.water);
    if (!has(FEATURE_SEA)) return seen_through_air(vec4(radiance, 0.0), ray, distance_m);
    if (has(FEATURE_DIVE)) return vec4(exposed(seen_under_water(ray, radiance, distance_m, -shore.depth_m)), 1.0);
    WaterLight lit = pack_water_light(radiance, Light(light.sun * visibility, light.sky), wet);
    return seen_through_air(water_from_above(body, ray, distance_m, shore.depth_m, shore.surf, shore.slope, lit), ray,
                            distance_m);
}

// The ground when it has no source.
const float PLAIN_ALBEDO = 0.25;
const float PLAIN_ROUGHNESS = 0.9;

// `label` is for the view of materials.
Surface surface_of(GroundPoint point, float height_m, out vec3 label) {
    label = vec3(0.0);
    if (SOURCE == SOURCE_PAGES) return paged_surface(point.coord, point.footprint, up_at(point.position));
    if (SOURCE == SOURCE_DIRECT) return direct_surface(point.coord, point.footprint, label);
    return Surface(vec3(PLAIN_ALBEDO), PLAIN_ROUGHNESS, point.normal, 1.0, height_m - frame.sea.level_m, 0.0);
}

// In any view but those of the mesh itself.
vec4 ground_colour(GroundPoint point, float height_m) {
    vec3 label, shown = vec3(0.0);
    Surface surface = surface_of(point, height_m, label);
    if (VIEW == VIEW_SHADED) return shaded(surface, point.position, point.normal, height_m);
    if (VIEW == VIEW_SHADOW)
        shown = vec3(sun_visibility(point.position, point.normal) * cloud_shade(point.position).x *
                     step(0.0, dot(point.normal, frame.sun_direction)));
    if (VIEW == VIEW_ALBEDO) shown = surface.albedo;
    if (VIEW == VIEW_NORMALS) shown = normal_colour(surface.normal, up_at(point.position));
    if (VIEW == VIEW_PAGES) shown = relief(surface.normal) * page_colour(point.coord, wanted_level(point.footprint));
    if (VIEW == VIEW_MATERIALS) shown = label;
    return vec4(shown, 1.0);
}

#endif
