// Screen-space reflections, at half resolution: what the water in each 2 x 2 pixels mirrors, with an alpha of 1, or
// zeros where there is none. What is not in the picture is taken to be sky.

#include "include/msaa.glsl"
#include "reflections/reflections.set.glsl"
#include "reflections/reflections.types.glsl"
#include "water/mirror.glsl"
#include "water/swell_map.glsl"

layout(location = 0) out vec4 colour;

const float STEPS = 20.0;
const int REFINEMENTS = 4;
const float PAST_HIT_PIXELS = 1.0;
const float THICKNESS = 0.45;   // of a surface, as a share of its distance
const float EDGE_FADE = 0.06;   // as a share of the picture
const float SHARP_TILT = 0.045; // rougher water blurs more than the taps can
const float BLUR_PER_TILT = 1.2;
const float MAX_MIRRORED = 4.0; // the sun has its glitter already

// Pixels across and down, and the reversed depth, all of which change evenly along a line in the picture.
vec3 in_picture(vec4 clip) { return vec3((0.5 + vec2(0.5, -0.5) * clip.xy / clip.w) * frame.size, clip.z / clip.w); }

float depth_at(vec2 pixel) {
    return texelFetch(scene_depth, clamp(ivec2(pixel), ivec2(0), ivec2(frame.size) - 1), 0).x;
}

// The colour along a ray from a position, and how far it can be trusted.
vec4 traced(vec3 position, vec3 ray, float tilt) {
    vec4 start = frame.clip_from_eye * vec4(position, 1.0), onwards = frame.clip_from_eye * vec4(ray, 0.0);
    float trust = smoothstep(0.05, 0.3, onwards.w);
    vec3 from = in_picture(start), way = in_picture(vec4(onwards.xyz, max(onwards.w, 0.05))) - from;
    // A ray keeps near the side of the picture that it starts at, so a little past that side the edge serves.
    vec2 room =
        mix(from.xy, frame.size - from.xy, greaterThan(way.xy, vec2(0.0))) + vec2(EDGE_FADE * frame.size.x, 0.0);
    room /= max(abs(way.xy), 1e-3);
    float reach = min(min(room.x, room.y), 1.0), low = 0.0, high = reach;

    // In its first pixels, a ray would hit the water that it leaves.
    float clear = 2.0 * PAST_HIT_PIXELS / max(length(way.xy), 1e-3);
    bool is_hit = false;
    [[dont_unroll]] for (float step = 1.0; step <= STEPS && !is_hit && trust > 0.0; ++step) {
        low = step > 1.0 ? high : 0.0;
        high = reach * step * (step + 0.5 * STEPS) / (1.5 * STEPS * STEPS);
        float depth = depth_at(from.xy + high * way.xy);
        is_hit = high > clear && depth > from.z + high * way.z && depth * (1.0 - THICKNESS) < from.z + low * way.z;
    }
    [[dont_unroll]] for (int round = 0; round < REFINEMENTS && is_hit; ++round) {
        float middle = 0.5 * (low + high);
        bool is_behind = middle > clear && depth_at(from.xy + middle * way.xy) > from.z + middle * way.z;
        low = is_behind ? low : middle;
        high = is_behind ? middle : high;
    }
    vec2 heading = way.xy * inversesqrt(dot(way.xy, way.xy) + 1.0),
         pixel = from.xy + high * way.xy + heading * PAST_HIT_PIXELS;
    vec2 margins = clamp(min(pixel, frame.size - pixel) / (EDGE_FADE * frame.size) + vec2(1.0, 0.0), 0.0, 1.0);
    trust *= margins.x * margins.y * float(is_hit || depth_at(pixel) == 0.0);
    trust *= mix(1.0 / (1.0 + tilt * tilt / (SHARP_TILT * SHARP_TILT)), 1.0, is_hit ? 0.5 : 0.0);

    // Ripples draw a reflection out towards the eye.
    vec2 blur = heading * high * min(BLUR_PER_TILT * tilt / frame.pixel_angle, 0.4 * length(way.xy));
    vec4 sum = vec4(0.0);
    [[unroll]] for (float tap = -1.0; tap <= 1.0; tap += 0.5) {
        vec4 texel = textureLod(sampler2D(scene, lut_sampler), (pixel + tap * blur) / frame.size, 0.0);
        // Water has no reflection in it yet.
        sum += (texel.a > MIN_MIRROR_ALPHA ? 0.01 : 1.5 - abs(tap)) * vec4(clamp(texel.rgb, 0.0, MAX_MIRRORED), 1.0);
    }
    // A grazing ray that has met nothing but water is left to the sky.
    return vec4(sum.rgb / sum.a, trust * smoothstep(0.05, 0.5, sum.a));
}

void main() {
    ivec2 corner = 2 * ivec2(gl_FragCoord.xy), pixel = corner;
    float most = MIN_MIRROR_ALPHA;
    [[unroll]] for (int index = 0; index < 4; ++index) {
        ivec2 other = min(corner + ivec2(index & 1, index >> 1), ivec2(frame.size) - 1);
        float alpha = texelFetch(scene, other, 0).a;
        pixel = alpha > most ? other : pixel;
        most = max(most, alpha);
    }
    colour = vec4(0.0);
    if (most > MIN_MIRROR_ALPHA) {
        // Of a pixel's samples, the water's is behind whatever stands before it.
        float depth = 1.0;
        [[unroll]] for (int i = 0; i < SAMPLES; ++i) depth = min(depth, texelFetch(scene_depth, pixel, i).x);
        vec3 ray = ray_through(vec2(pixel) + 0.5);
        float ground_m = NEAR_M / max(depth * (frame.clip_from_eye * vec4(ray, 0.0)).w, 1e-12);
        SeaHit hit = meet_the_sea(ray, true);
        bool is_sea = hit.distance_m > 0.0 && hit.distance_m < ground_m;
        float distance_m = is_sea ? hit.distance_m : min(ground_m, frame.horizon_m + 1e5);

        vec3 position = ray * distance_m, up = up_at(position), slope = vec3(0.0);
        float footprint_m = 2.0 * water_footprint_m(ray, distance_m);
        if (is_sea) slope = sea_slope(hit.slope, position, mix(SHOALING_DEPTHS.x, hit.depth, hit.share), footprint_m);
        Waves waves = waves_at(body_of(!is_sea, vec3(0.0)), ray, distance_m, footprint_m, true);
        lay_on(waves, up, slope);
        vec3 mirrored = mirrored_ray(ray, up, waves);
        Light light = under_clouds(light_at(up, frame.anchor.height_m + rise_m(position)), up, cloud_shade(position));
        vec3 sky = exposed(mirrored_sky(position, up, mirrored, hidden_tilt(waves), light.sky));
        vec4 seen = traced(position, mirrored, hidden_tilt(waves));
        colour = vec4(mix(sky, seen.rgb, seen.a), 1.0);
    }
}
