// A point of the ground's surface, and the tiles that it is made from.
#ifndef SURFACE
#define SURFACE

#include "terrain/patch.glsl"
#include "virtual_texture/bake_inputs.set.glsl"

// What the lighting needs.
struct Surface {
    vec3 albedo;
    float roughness;
    vec3 normal;
    float occlusion;
    float height_m; // above the sea: exact enough to find the shore by
};

// Into 0..1, finest at the shore.
float pack_height(float height_m) { return 0.5 + asinh(height_m / (2.0 * bake_params.relief_scale)) / 13.0; }
float unpack_height(float stored) { return 2.0 * bake_params.relief_scale * sinh(13.0 * (stored - 0.5)); }

// The level of the tiles that a page reads. `SurfaceLevels::tile_level` in Rust gives the same.
uint tile_level_for(uint page_level) {
    int samples = int(page_level) + (page_level < bake_params.sharp_page_levels ? 7 : 6);
    int finest = min(int(page_level + min(page_level, 1u)), int(FINEST_PATCH_LEVEL - TILE_SHIFT));
    return uint(clamp(samples - int(TILE_SHIFT + SAMPLE_SHIFT), 0, finest));
}

#endif
