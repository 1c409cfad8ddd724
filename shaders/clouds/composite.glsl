// Lays the clouds over the scene, sample by sample, and so resolves MSAA too. A settled frame marches each pixel here.
// A real-time one upsamples what was marched at reduced resolution, by depth.

#include "clouds/cloud_composite.set.glsl"
#include "clouds/distances.glsl"
#include "clouds/march.glsl"
#include "include/colour.glsl"
#include "include/msaa.glsl"

layout(location = 0) out vec4 colour;

const float SMOOTH_OCTAVES = 0.25; // surfaces this alike share their clouds
const float MAX_HAZE_TAKEN = 0.92;
const float UNLIKE_WEIGHT = 400.0; // for each square of an octave

// The share of a ray's clouds that is in front of a nearer surface on it.
float share_before(float distance_m, float first_m, float mean_m, float limit_m) {
    float last_m = min(3.0 * mean_m - 2.0 * first_m, limit_m);
    first_m = min(first_m, 0.9 * last_m);
    float share = clamp((distance_m - first_m) / (last_m - first_m), 0.0, 1.0);
    return share * (2.0 - share);
}

// From the 3 x 3 texels round about, by how like their surfaces are to this one.
vec4 upsampled_at(float surface) {
    vec2 place = gl_FragCoord.xy / float(REDUCTION);
    vec4 sum = vec4(0.0);
    float weights = 0.0;
    [[dont_unroll]] for (int index = 0; index < 9; ++index) {
        ivec2 texel =
            clamp(ivec2(place) + ivec2(index % 3, index / 3) - 1, ivec2(0), textureSize(marched_light, 0) - 1);
        vec3 distances = texelFetch(marched_distances, texel, 0).xyz;
        vec2 near = max(1.0 - abs(vec2(texel) + 0.5 - place), 0.02);
        // One that stopped short lacks clouds, while one that went further can be cut short.
        float beyond = distances.x - surface, unlike = beyond < 0.0 ? 4.0 * beyond : min(beyond, 2.0);
        float weight = near.x * near.y / (1.0 + UNLIKE_WEIGHT * unlike * unlike * unlike * unlike);
        float share =
            share_before(decoded_m(surface), decoded_m(distances.y), decoded_m(distances.z), decoded_m(distances.x));
        sum += weight * mix(1.0, share, smoothstep(0.0, 2.0 * SMOOTH_OCTAVES, beyond)) *
               texelFetch(marched_light, texel, 0);
        weights += weight;
        if (index == 8) break;
    }
    return surface > 0.0 ? sum / weights : vec4(0.0);
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 ray = ray_through(gl_FragCoord.xy);
    // The horizon has no samples of its own, so these are given heights within the pixel.
    vec4 samples_m = vec4(0.0);
    [[unroll]] for (int i = 0; i < 4; ++i) samples_m[i] =
        min(surface_m(texelFetch(scene_depth, pixel, i % SAMPLES).x, ray),
            floor_m(ray, (0.375 - 0.25 * float(i)) * frame.pixel_angle));
    vec2 surfaces_m = vec2(min(min(samples_m.x, samples_m.y), min(samples_m.z, samples_m.w)),
                           max(max(samples_m.x, samples_m.y), max(samples_m.z, samples_m.w)));
    vec2 surfaces = vec2(encoded(surfaces_m.x), encoded(surfaces_m.y));
    int kinds = surfaces.y - surfaces.x > SMOOTH_OCTAVES ? 2 : 1;

    // What is in front of the farthest sample, and of the nearest.
    vec4 far = vec4(0.0), near = vec4(0.0);
#ifdef SETTLED
    if (surfaces.y == 0.0) kinds = 0;
#else
    vec2 uv = gl_FragCoord.xy / vec2(REDUCTION * textureSize(marched_light, 0));
    vec4 apart = abs(textureGather(sampler2D(marched_distances, lut_sampler), uv, 0) - surfaces.y);
    near = far = textureLod(sampler2D(marched_light, lut_sampler), uv, 0.0);
    if (kinds == 1 && all(lessThan(apart, vec4(SMOOTH_OCTAVES)))) kinds = 0;
#endif
    [[dont_unroll]] for (int kind = 0; kind < kinds; ++kind) {
#ifdef SETTLED
        float limit_m = kind == 0 ? surfaces_m.y : surfaces_m.x;
        Clouds clouds = march_clouds(towards(limit_m, ray, frame.pixel_angle), limit_m, frame.pixel_angle,
                                     jitter_at(gl_FragCoord.xy));
        near = vec4(clouds.light * LIGHT_SCALE, clouds.opacity);
#else
        near = upsampled_at(kind == 0 ? surfaces.y : surfaces.x);
#endif
        if (kind == 0) far = near;
        if (kind + 1 == kinds) break;
    }

    colour = vec4(0.0);
    [[unroll]] for (int i = 0; i < 4; ++i) {
        vec4 clouds = samples_m[i] < sqrt(surfaces_m.x) * sqrt(surfaces_m.y) ? near : far;
        vec3 light = clouds.rgb * (near_light.exposure / LIGHT_SCALE);
        if (VIEW == VIEW_SHADED && !MULTIPLE_SCATTERING) clouds.a = 1.0;
        if (VIEW != VIEW_SHADED) light = linear_from_srgb(vec3(clouds.a));
        if (has(FEATURE_BAD_LIGHT) && any(greaterThanEqual(floatBitsToUint(abs(clouds)), uvec4(0x7F800000u))))
            light = vec3(-2.0 * MAX_EXPOSED);
#ifdef MSAA
        vec4 behind = texelFetch(scene, pixel, i);
        // What is taken off the haze is only about what it had.
        if (light.r > -MAX_EXPOSED) light = max(light, -MAX_HAZE_TAKEN * (1.0 - clouds.a) * max(behind.rgb, 0.0));
        colour += (vec4(light, clouds.a) + (1.0 - clouds.a) * behind) / 4.0;
#else
        colour += vec4(light, clouds.a) / 4.0;
#endif
    }
    colour.rgb = min(colour.rgb, MAX_EXPOSED);
}
