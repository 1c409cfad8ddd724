// The march of a real-time frame. It is at reduced resolution, and of each 2 x 2 texels one is marched afresh. The
// others are reprojected from the last frame, or marched too where that saw something else.

#include "clouds/cloud_march.set.glsl"
#include "clouds/distances.glsl"
#include "clouds/march.glsl"
#include "include/msaa.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(push_constant) uniform Push { CloudReprojection reprojection; };

const float SAME_SURFACE_OCTAVES = 0.35;
const float MAX_PARALLAX = 0.03; // how far the eye may have moved, as a share of the distance to the clouds

// A texel is marched as far as its farthest sample, so that every sample finds all that is in front of it.
float farthest_depth(ivec2 texel) {
    float depth = 1.0;
    for (int index = 0; index < REDUCTION * REDUCTION; ++index) {
        ivec2 pixel = min(texel * REDUCTION + ivec2(index % REDUCTION, index / REDUCTION), ivec2(frame.size) - 1);
        [[unroll]] for (int i = 0; i < SAMPLES; ++i) depth = min(depth, texelFetch(scene_depth, pixel, i).x);
    }
    return depth;
}

vec2 last_uv(vec3 ray, float distance_m) {
    vec4 clip = reprojection.last_clip_from_eye * vec4(ray, 1.0 / distance_m);
    vec2 pixel = (0.5 + vec2(0.5, -0.5) * clip.xy / max(clip.w, 1e-6)) * frame.size;
    return pixel / vec2(REDUCTION * textureSize(last_light, 0));
}

// Returns whether the last frame saw the same. `guess_m` is about the distance to the clouds.
bool reproject(vec3 ray, float surface, float guess_m, inout vec4 light, inout vec2 cloud_distances) {
    vec2 uv = last_uv(ray, guess_m);
    uv = last_uv(ray, decoded_m(textureLod(sampler2D(last_distances, lut_sampler), uv, 0.0).z));
    vec3 distances = textureLod(sampler2D(last_distances, lut_sampler), uv, 0.0).xyz;
    light = textureLod(sampler2D(last_light, lut_sampler), uv, 0.0);
    cloud_distances = distances.yz;
    return abs(distances.x - surface) < SAME_SURFACE_OCTAVES && uv == clamp(uv, 0.0, 1.0) &&
           reprojection.moved_m < MAX_PARALLAX * decoded_m(distances.z);
}

void main() {
    // Rays that run in step should be close together.
    uint lane = gl_LocalInvocationIndex;
    uvec2 block = 8u * gl_WorkGroupID.xy + uvec2(lane & 3u | lane >> 2 & 4u, lane >> 2 & 3u | lane >> 3 & 4u);
    float guess_m = SKY_M;
    [[dont_unroll]] for (uint index = 0u; index < 4u; ++index) {
        uint corner = index ^ reprojection.turn;
        ivec2 texel = ivec2(2u * block + uvec2(corner & 1u, corner >> 1));
        vec3 ray = ray_through((vec2(texel) + 0.5) * float(REDUCTION));
        float width = float(REDUCTION) * frame.pixel_angle;
        float limit_m = min(surface_m(farthest_depth(texel), ray), floor_m(ray, 0.5 * width)),
              surface = encoded(limit_m);
        vec4 light = vec4(0.0);
        vec2 cloud_distances = vec2(0.0);
        bool is_inside = all(lessThan(texel, imageSize(light_out))), is_due = is_inside && surface > 0.0;
        if (is_due && index > 0u && reprojection.moved_m < SKY_M)
            is_due = !reproject(ray, surface, guess_m, light, cloud_distances);
        for (; is_due; is_due = false) {
            Clouds clouds = march_clouds(towards(limit_m, ray, width), limit_m, width, jitter_at(vec2(texel)));
            light = vec4(clouds.light * LIGHT_SCALE, clouds.opacity);
            cloud_distances = vec2(encoded(clouds.first_m), encoded(clouds.mean_m));
            guess_m = clouds.mean_m;
        }
        if (is_inside) {
            imageStore(light_out, texel, light);
            imageStore(distances_out, texel, vec4(surface, cloud_distances, 0.0));
        }
    }
}
