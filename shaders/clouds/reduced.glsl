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

struct Texel {
    ivec2 place;
    vec3 ray;
    float limit_m;
};

// One of this invocation's four. The first is the one whose turn it is.
Texel texel_of(uint index) {
    // Rays that run in step should be close together.
    uint lane = gl_LocalInvocationIndex, corner = index ^ reprojection.turn;
    uvec2 block = 8u * (reprojection.first_group + gl_WorkGroupID.xy) +
                  uvec2(lane & 3u | lane >> 2 & 4u, lane >> 2 & 3u | lane >> 3 & 4u);
    ivec2 place = ivec2(2u * block + uvec2(corner & 1u, corner >> 1));
    vec3 ray = ray_through((vec2(place) + 0.5) * float(REDUCTION));
    float raised = 0.5 * float(REDUCTION) * frame.pixel_angle;
    return Texel(place, ray, min(surface_m(farthest_depth(place), ray), floor_m(ray, raised)));
}

bool is_inside(Texel texel) { return all(lessThan(texel.place, imageSize(light_out))); }

// Whether there can be cloud in front of its surface.
bool is_open(Texel texel) {
    vec2 crossings = sphere_crossings(eye_in_cloud_space(), to_cloud_space(texel.ray), frame.clouds.cirrus_height);
    return is_inside(texel) && encoded(texel.limit_m) > 0.0 && crossings.y > max(crossings.x, 0.0);
}

void store(Texel texel, vec4 light, vec2 cloud_distances) {
    if (!is_inside(texel)) return;
    imageStore(light_out, texel.place, light);
    imageStore(distances_out, texel.place, vec4(encoded(texel.limit_m), cloud_distances, 0.0));
}

vec2 last_uv(vec3 ray, float distance_m) {
    vec4 clip = reprojection.last_clip_from_eye * vec4(ray, 1.0 / distance_m);
    vec2 pixel = (0.5 + vec2(0.5, -0.5) * clip.xy / max(clip.w, 1e-6)) * frame.size;
    return pixel / vec2(REDUCTION * textureSize(last_light, 0));
}

// Returns whether the texel is done, which it is if the last frame saw the same. `guess_m` is about the distance to the
// clouds.
bool reproject(Texel texel, float guess_m) {
    vec4 light = vec4(0.0);
    vec3 distances = vec3(0.0);
    bool is_done = !is_open(texel);
    if (!is_done && reprojection.moved_m < SKY_M) {
        vec2 uv = last_uv(texel.ray, guess_m);
        uv = last_uv(texel.ray, decoded_m(textureLod(sampler2D(last_distances, lut_sampler), uv, 0.0).z));
        distances = textureLod(sampler2D(last_distances, lut_sampler), uv, 0.0).xyz;
        light = textureLod(sampler2D(last_light, lut_sampler), uv, 0.0);
        is_done = abs(distances.x - encoded(texel.limit_m)) < SAME_SURFACE_OCTAVES && uv == clamp(uv, 0.0, 1.0) &&
                  reprojection.moved_m < MAX_PARALLAX * decoded_m(distances.z);
    }
    if (is_done) store(texel, light, distances.yz);
    return is_done;
}

// Returns the distance to the clouds.
float march(Texel texel) {
    Clouds clouds = Clouds(vec3(0.0), 0.0, 0.0, 0.0);
    float width = float(REDUCTION) * frame.pixel_angle;
    if (is_open(texel))
        clouds =
            march_clouds(towards(texel.limit_m, texel.ray, width), texel.limit_m, width, jitter_at(vec2(texel.place)));
    store(texel, vec4(clouds.light * LIGHT_SCALE, clouds.opacity),
          vec2(encoded(clouds.first_m), encoded(clouds.mean_m)));
    return clouds.mean_m > 0.0 ? clouds.mean_m : SKY_M;
}

// Texels that could not be reprojected wait in a mask, so that invocations march theirs together, whichever they are.
void main() {
    [[dont_unroll]] for (uint due = 1u; due != 0u; due &= due - 1u) {
        uint index = uint(findLSB(due));
        float guess_m = march(texel_of(index));
        [[dont_unroll]] for (uint other = index == 0u ? 1u : 4u; other < 4u; ++other) {
            due |= uint(!reproject(texel_of(other), guess_m)) << other;
            if (other == 3u) break;
        }
        if (bitCount(due) == 1) break;
    }
}
