#version 460
// Shades the ground, and writes the virtual texture's feedback: the page that each pixel wanted.

#include "forest/foliage.glsl"
#include "shadows/receive.glsl"
#include "virtual_texture/blend.glsl"
#include "virtual_texture/pages.glsl"
#include "water/dive.glsl"
#include "water/shore.glsl"

layout(constant_id = 5) const uint SOURCE = SOURCE_PAGES;

layout(location = 0) in vec4 position_and_height;
layout(location = 1) in vec2 from_pivot;
layout(location = 2) flat in uvec4 patch_words;
layout(location = 3) in vec3 mesh_and_morph;
layout(location = 4) in mat3 seen_light;
layout(location = 7) flat in vec3 max_light;

layout(location = 0) out vec4 colour;
layout(location = 1) out uint request;

uint byte_of(Face face, Centre cell) { return cell_byte(face, cell); }

// The same blend that pages are baked from, between the terrain samples of the two levels that they would show.
Surface direct_surface(LatticeCoord coord, Footprint footprint, out vec3 label) {
    uint level = wanted_level(footprint), own_level = (patch_words.z >> SHAPE_LEVEL_SHIFT) - TILE_SHIFT;
    ivec2 in_patch = ivec2(patch_words.xy) - int((patch_words.z & SHAPE_DOWN) != 0u);
    Tile tile = Tile(patch_words.w, own_level, in_patch >> (LATTICE_LEVELS - own_level));
    tile = tile_towards(tile, coord, tile_level_for(level));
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
    uint level = entry_level(page_entry(coord, wanted));
    vec2 from_middle = abs(in_square(coord, level) - 0.5);
    return index_colour(level) * (max(from_middle.x, from_middle.y) > PAGE_OUTLINE_FROM ? PAGE_OUTLINE_SHADE : 1.0);
}

const vec2 OPEN_WATER = vec2(0.7, 0.95); // the share of water, over which its flow is believed

// Where trees have given way to the pages, what is lit is the top of the canopy.
float sun_visibility(Surface surface, vec3 position, vec3 mesh_normal) {
    return sun_visibility(position + frame.anchor.direction * (canopy_share(surface) * canopy_lift_m(length(position))),
                          mesh_normal);
}

vec3 lit_surface(Surface surface, Light light, float visibility, vec3 up, vec3 to_eye) {
    float canopy = canopy_share(surface);
    vec3 radiance;
    if (canopy > 0.0) {
        radiance = canopy * shade_in_forest(GAP_SHADE, surface.normal, to_eye, length(position_and_height.xyz)) *
                   surface.albedo * on_canopy(light, surface.normal, surface.occlusion, visibility, up, to_eye);
        radiance +=
            lit_ground(light_under_trees(light, up, min(canopy / FLOOR_CANOPY_SHARE, 1.0)),
                       (1.0 - canopy) * surface.albedo, surface.normal, 1.0, surface.occlusion, visibility, up, to_eye);
    } else {
        radiance = lit_ground(light, surface.albedo, surface.normal, surface.roughness, surface.occlusion, visibility,
                              up, to_eye);
    }
    return radiance;
}

// The ground with the aerial perspective, as the scene's target holds it, where its light was found at the vertices.
vec4 shaded_by_vertices(Surface surface, vec3 position, vec3 mesh_normal) {
    vec3 ray = normalize(position), up = up_at(position);
    float visibility = sun_visibility(surface, position, mesh_normal);
    // A pixel's centre can lie far outside a sliver that covers one of its samples. `centroid` would mend that, but on
    // lavapipe it makes the picture depend on the order of the patches.
    mat3 seen;
    for (int i = 0; i < 3; ++i) seen[i] = clamp(seen_light[i], 0.0, max_light[i]);
    Light light = under_clouds(Light(seen[0], seen[1]), up, cloud_shade(position));
    vec3 radiance = lit_surface(surface, light, visibility, up, -ray);
    if (has(FEATURE_RIVERS) && surface.water > 0.0)
        radiance = mix(radiance, narrow_water(ray, up, radiance, light, visibility), surface.water);
    return vec4(exposed(seen[2] + radiance), 1.0);
}

// The same for each pixel, with any water that is over it.
vec4 shaded(Surface surface, vec3 position, vec3 mesh_normal) {
    if (has(FEATURE_VERTEX_LIGHT)) return shaded_by_vertices(surface, position, mesh_normal);
    float distance_m = length(position), height_m = position_and_height.w;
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
    vec3 radiance = lit_surface(surface, light, visibility, up, -ray);
    if (!has(FEATURE_SEA)) return seen_through_air(vec4(radiance, 0.0), ray, distance_m);
    if (has(FEATURE_DIVE)) return vec4(exposed(seen_under_water(ray, radiance, distance_m, -shore.depth_m)), 1.0);
    WaterLight lit = pack_water_light(radiance, Light(light.sun * visibility, light.sky), wet);
    return seen_through_air(water_from_above(body, ray, distance_m, shore.depth_m, shore.surf, shore.slope, lit), ray,
                            distance_m);
}

// The ground when it has no source.
const float PLAIN_ALBEDO = 0.25;
const float PLAIN_ROUGHNESS = 0.9;

void main() {
    vec3 position = position_and_height.xyz;
    vec3 mesh_normal =
        normalize(cross(normalize(dFdy(position)), normalize(dFdx(position))) + 1e-6 * frame.anchor.direction);
    // On a triangle that is nearly edge on, the next pixel's ray can meet its plane behind the eye, which turns the
    // derivative round. The ground never overhangs.
    if (dot(mesh_normal, up_at(position)) < 0.0) mesh_normal = -mesh_normal;
    LatticeCoord coord = coord_at(patch_words.z & SHAPE_RHOMBUS_MASK, ivec2(patch_words.xy), from_pivot);
    // Rounding may carry a pixel just past the rim, where there are no pages.
    ivec2 inside = clamp(coord.xy, 0, (1 << LATTICE_LEVELS) - 1);
    coord = LatticeCoord(coord.rhombus, inside, clamp(coord.beyond + vec2(coord.xy - inside), 0.0, 1.0));
    Footprint footprint = footprint_of(coord, dFdx(from_pivot), dFdy(from_pivot));
    request = SOURCE == SOURCE_NONE ? 0u : page_request(coord, wanted_level(footprint));
    colour = vec4(0.0);
    if (SOURCE == SOURCE_FEEDBACK_ONLY) return;

    vec3 label = vec3(0.0);
    Surface surface;
    if (SOURCE == SOURCE_PAGES) {
        surface = paged_surface(coord, footprint);
    } else if (SOURCE == SOURCE_DIRECT) {
        surface = direct_surface(coord, footprint, label);
    } else {
        surface = Surface(vec3(PLAIN_ALBEDO), PLAIN_ROUGHNESS, mesh_normal, 1.0,
                          position_and_height.w - frame.sea.level_m, 0.0);
    }

    vec3 shown = vec3(0.0);
    if (VIEW == VIEW_SHADOW)
        shown = vec3(sun_visibility(position, mesh_normal) * cloud_shade(position).x *
                     step(0.0, dot(mesh_normal, frame.sun_direction)));
    float shade = relief(surface.normal);
    if (VIEW == VIEW_ALBEDO) shown = surface.albedo;
    if (VIEW == VIEW_NORMALS) shown = normal_colour(surface.normal, up_at(position));
    if (VIEW == VIEW_LOD)
        shown = shade * mix(index_colour((patch_words.z >> SHAPE_LEVEL_SHIFT) - 1u),
                            index_colour(patch_words.z >> SHAPE_LEVEL_SHIFT), mesh_and_morph.z);
    vec3 lines = vec3(mesh_and_morph.xy, float(1u << MESH_SHIFT) - mesh_and_morph.x - mesh_and_morph.y);
    if (VIEW == VIEW_WIREFRAME) shown = wireframe(lines, max(fwidth(lines), 1e-6), shade);
    if (VIEW == VIEW_PAGES) shown = shade * page_colour(coord, wanted_level(footprint));
    if (VIEW == VIEW_MATERIALS) shown = label;
    colour = VIEW == VIEW_SHADED ? shaded(surface, position, mesh_normal) : vec4(shown, 1.0);
}
