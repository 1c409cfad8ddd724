// Set 0 of the shaders that make the atmosphere's tables, and the march that they share.
#include "sky/air.glsl"

layout(set = 0, binding = 1) uniform sampler table_sampler;
layout(set = 0, binding = 2) uniform texture2D transmittances;
layout(set = 0, binding = 3) uniform texture2D multiple_scattering;
layout(set = 0, binding = 4) uniform texture2D skylight;
layout(set = 0, binding = 5, rgba16f) uniform writeonly image2D transmittances_out;
layout(set = 0, binding = 6, rgba16f) uniform writeonly image2D multiple_scattering_out;
layout(set = 0, binding = 7, rgba16f) uniform writeonly image2D skylight_out;
layout(set = 0, binding = 8, rgba16f) uniform writeonly image3D glow_out;
layout(set = 0, binding = 9, rgba16f) uniform writeonly image3D clearness_out;
layout(set = 0, binding = 10, std430) writeonly buffer NearLightOut { NearLight near_light_out; };

vec3 sunlight_at(float height_m, float sun_cosine) {
    vec2 uv = transmittance_uv(height_m, sun_cosine);
    return above_horizon(height_m, sun_cosine) * textureLod(sampler2D(transmittances, table_sampler), uv, 0.0).rgb;
}

struct March {
    vec3 glow;
    vec3 clearness;
    vec3 scattered; // the share of even light from all sides that it would send to the eye
};

// Adds a stretch of a ray that runs along x, at y = `miss_m`. `sun` is on those axes.
void march(inout March so_far, float miss_m, float from_m, float to_m, vec2 sun, vec2 phase, bool bounces) {
    vec2 point = vec2(0.5 * (from_m + to_m), miss_m);
    float radius_m = length(point), height_m = radius_m - frame.air.bottom_m, sun_cosine = dot(point, sun) / radius_m;
    Medium medium = medium_at(height_m);
    vec3 source = sunlight_at(height_m, sun_cosine) * (phase.x * medium.rayleigh + phase.y * medium.haze) * LIGHT_SCALE;
    if (bounces) {
        vec3 bounced = textureLod(sampler2D(multiple_scattering, table_sampler), bounce_uv(height_m, sun_cosine), 0.0).rgb;
        source += bounced * (medium.rayleigh + medium.haze);
    }
    vec3 depth = medium.extinction * (to_m - from_m), kept = exp(-depth);
    // The mean clearness over the stretch. The series holds where the quotient would lose its digits.
    vec3 mean = mix((1.0 - kept) / max(depth, 1e-3), 1.0 - 0.5 * depth, lessThan(depth, vec3(0.01)));
    vec3 weight = so_far.clearness * mean * (to_m - from_m);
    so_far = March(so_far.glow + weight * source, so_far.clearness * kept, so_far.scattered + weight * (medium.rayleigh + medium.haze));
}
