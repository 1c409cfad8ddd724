// Blends each pixel with where it was in the last frame, after Karis, "High Quality Temporal Supersampling" (2014).
// There is no jitter: motion itself moves the samples, and a picture at rest is left as it was drawn.

#include "include/colour.glsl"
#include "taa/taa.set.glsl"
#include "taa/taa.types.glsl"
#include "water/sphere.glsl"

layout(push_constant) uniform Push { Reprojection reprojection; };

layout(location = 0) out vec4 colour;

// What moves this far in a frame keeps half as much history. It is too quick to be seen to shimmer, and would smear.
const float HALVING_PIXELS = 4.0;

vec4 history_tap(float x, float y, float weight) {
    return weight * vec4(textureLod(sampler2D(history, history_sampler), vec2(x, y) / frame.size, 0.0).rgb, 1.0);
}

// Catmull-Rom, as a bilinear filter would blur more with every frame. Its middle weights pair up into bilinear taps,
// and its corners are too light to matter.
vec3 history_at(vec2 place) {
    vec2 first = floor(place - 0.5) + 0.5, t = place - first, rest = 1.0 - t;
    vec2 before = -0.5 * t * rest * rest, after = -0.5 * t * t * rest, pair = 1.0 - before - after;
    vec2 middle = first + t * (0.5 + t * (2.0 - 1.5 * t)) / pair;
    vec4 sum = history_tap(middle.x, middle.y, pair.x * pair.y) +
               history_tap(first.x - 1.0, middle.y, before.x * pair.y) +
               history_tap(first.x + 2.0, middle.y, after.x * pair.y) +
               history_tap(middle.x, first.y - 1.0, pair.x * before.y) +
               history_tap(middle.x, first.y + 2.0, pair.x * after.y);
    return sum.rgb / sum.a;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    colour = texelFetch(scene, pixel, 0);
    vec3 ray = ray_through(gl_FragCoord.xy);
    vec4 clip = reprojection.last_clip_from_eye * vec4(ray, nearness_of(texelFetch(scene_depth, pixel, 0).x, ray));
    if (reprojection.history_share == 0.0 || max(abs(clip.x), abs(clip.y)) >= clip.w) return;

    // History that is unlike all of the neighbours is of something else.
    vec3 least = colour.rgb, most = colour.rgb;
    [[unroll]] for (int i = 0; i < 9; ++i) {
        if (i == 4) continue;
        vec3 neighbour =
            texelFetch(scene, clamp(pixel + ivec2(i % 3, i / 3) - 1, ivec2(0), ivec2(frame.size) - 1), 0).rgb;
        least = min(least, neighbour);
        most = max(most, neighbour);
    }
    vec2 place = (0.5 + vec2(0.5, -0.5) * clip.xy / clip.w) * frame.size;
    vec3 before = clamp(history_at(place), least, most);
    float share = reprojection.history_share / (1.0 + distance(place, gl_FragCoord.xy) / HALVING_PIXELS);

    // Weighted as they will be shown, or one glint would outshine many frames.
    vec2 weights = vec2(share, 1.0 - share) / (1.0 + vec2(luminance(before), luminance(colour.rgb)));
    colour.rgb += (before - colour.rgb) * (weights.x / (weights.x + weights.y));
}
