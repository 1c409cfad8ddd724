// The waves that have real height: trains of swell in deep water, which give way to breakers that follow the shore.
#ifndef SWELL
#define SWELL

#include "include/frame.glsl"

// Each train's amplitude, in heights of a breaker.
const vec4 SWELL_AMPLITUDES = vec4(0.26, 0.2, 0.13, 0.07);
const vec2 SWELL_FADE_CYCLES = vec2(0.12, 0.35); // the footprint, over which a train fades out
// These are depths, in heights of a breaker. Over the first the breakers take over, and at the second they break.
const vec2 SHOALING_DEPTHS = vec2(7.0, 2.5);
const float BREAKING_DEPTH = 1.5;
const float RUN_UP = 0.42; // the height of the swash, in the same unit
// Waves slow down as the root of the depth, so crests are evenly spaced in that root.
const float CRESTS_PER_ROOT_DEPTH = 1.75;
// A steeper bed counts as this, so that surf has some width even under a cliff.
const float MAX_BED_SLOPE = 0.07;

// The angle of a train at a position, from -pi to pi.
float train_angle(uint train, vec3 position) {
    return 2.0 * PI * (fract(dot(frame.sea.swell.trains[train], vec4(position, 1.0))) - 0.5);
}

// The share of the swell that the breakers have not taken over. `depth` is in heights of a breaker.
float deep_share(float depth) { return smoothstep(SHOALING_DEPTHS.y - 1.5, SHOALING_DEPTHS.x, depth); }

// The gradient of the swell's height in metres, and that height.
vec4 swell_at(vec3 position, float footprint_m) {
    vec4 sum = vec4(0.0);
    [[unroll]] for (uint train = 0u; train < SWELL_WAVES; ++train) {
        vec3 cycles = frame.sea.swell.trains[train].xyz;
        float angle = train_angle(train, position), cosine = cos(angle);
        float kept = 1.0 - smoothstep(SWELL_FADE_CYCLES.x, SWELL_FADE_CYCLES.y, footprint_m * length(cycles));
        // Crests are sharper than troughs.
        sum += kept * SWELL_AMPLITUDES[train] *
               vec4(-2.0 * PI * cycles * sin(angle) * (1.0 + 0.6 * cosine), cosine + 0.3 * cosine * cosine - 0.15);
    }
    return frame.sea.swell.height_m * sum;
}

// The depth that the surf goes by, in heights of a breaker.
float surf_depth(float depth_m, float bed_slope) {
    return depth_m / frame.sea.swell.height_m * MAX_BED_SLOPE / max(bed_slope, MAX_BED_SLOPE);
}

struct Breaker {
    float age;  // from 0 at its crest to 1 at the next one's
    float size; // about 1
};

Breaker breaker_at(vec3 position, float depth) {
    vec2 bends = sin(vec2(train_angle(SWELL_WAVES, position), train_angle(SWELL_WAVES + 1u, position)));
    float phase = CRESTS_PER_ROOT_DEPTH * sqrt(max(depth + RUN_UP, 0.0)) + dot(bends, vec2(0.33, 0.11));
    return Breaker(fract(phase + frame.sea.swell.surge), 1.0 + 0.25 * bends.x * bends.y - 0.12 * bends.y);
}

// From 0 before a wave breaks to 1 after.
float broken_share(Breaker breaker, float depth) {
    return smoothstep(1.25 * BREAKING_DEPTH, 0.8 * BREAKING_DEPTH, depth / breaker.size);
}

// Above the mean sea. The front steepens as the wave comes in, and once it has broken it dwindles to the swash.
float breaker_height_m(Breaker breaker, float depth) {
    float front = mix(0.12, 0.45, smoothstep(BREAKING_DEPTH, SHOALING_DEPTHS.x, depth));
    float back = 1.0 - min(breaker.age / (1.0 - front), 1.0);
    float profile = smoothstep(0.0, 1.0, back * sqrt(back)) + smoothstep(1.0 - front, 1.0, breaker.age);
    float height =
        min(RUN_UP + 0.45 * max(depth, 0.0), breaker.size) * smoothstep(SHOALING_DEPTHS.x, SHOALING_DEPTHS.y, depth);
    return frame.sea.swell.height_m * height * (profile - 0.4);
}

#endif
