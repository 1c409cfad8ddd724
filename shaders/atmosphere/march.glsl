// The ray march that the shaders which make the atmosphere's LUTs share.
#include "atmosphere/air.glsl"
#include "atmosphere/luts.set.glsl"

vec3 sunlight_at(float height_m, float sun_cosine) {
    vec2 uv = transmittance_uv(height_m, sun_cosine);
    return above_horizon(height_m, sun_cosine) * textureLod(sampler2D(transmittance_lut, lut_sampler), uv, 0.0).rgb;
}

struct March {
    vec3 in_scattering;
    vec3 transmittance;
    vec3 scattered; // the share of even light from all sides that it would send to the eye
};

// Adds a stretch of a ray that runs along x, at y = `miss_m`. `sun` is on those axes.
void march(inout March so_far, float miss_m, float from_m, float to_m, vec2 sun, vec2 phase, bool multiple_scattering) {
    vec2 point = vec2(0.5 * (from_m + to_m), miss_m);
    float radius_m = length(point), height_m = radius_m - frame.air.bottom_m, sun_cosine = dot(point, sun) / radius_m;
    Medium medium = medium_at(height_m);
    vec3 source = sunlight_at(height_m, sun_cosine) * (phase.x * medium.rayleigh + phase.y * medium.mie) * LIGHT_SCALE;
    if (multiple_scattering) {
        vec3 multi_scattered =
            textureLod(sampler2D(multi_scattering_lut, lut_sampler), multi_scattering_uv(height_m, sun_cosine), 0.0)
                .rgb;
        source += multi_scattered * (medium.rayleigh + medium.mie);
    }
    vec3 optical_depth = medium.extinction * (to_m - from_m), transmittance = exp(-optical_depth);
    // The mean transmittance over the stretch. The series holds where the quotient would lose its digits.
    vec3 mean = mix((1.0 - transmittance) / max(optical_depth, 1e-3), 1.0 - 0.5 * optical_depth,
                    lessThan(optical_depth, vec3(0.01)));
    vec3 weight = so_far.transmittance * mean * (to_m - from_m);
    so_far = March(so_far.in_scattering + weight * source, so_far.transmittance * transmittance,
                   so_far.scattered + weight * (medium.rayleigh + medium.mie));
}
