// Finding the cloud along a ray, as a few runs of steps. Each run is lit once, afterwards, which keeps the lighting out
// of the loop: rays that run in step meet their clouds at different times, and would all wait for each one's.
#ifndef CLOUD_RUNS
#define CLOUD_RUNS

#include "clouds/density.glsl"

const float OPAQUE = 0.98;
const int MAX_RUNS = 4;

// Where a run's light is worked out, and the share of the pixel that it hides.
struct Run {
    float along;
    float weight;
    float below_top;
    Weather weather;
};

// They wait through the loop, so they are packed. The convection takes the last bits of the distance.
const uint CONVECTION_MASK = 63u;

uvec3 pack_run(Run run) {
    return uvec3(floatBitsToUint(run.along) & ~CONVECTION_MASK | uint(run.weather.y * float(CONVECTION_MASK) + 0.5),
                 packHalf2x16(vec2(run.weight, run.below_top)), packHalf2x16(run.weather.xz));
}

Run unpack_run(uvec3 words) {
    vec2 second = unpackHalf2x16(words.y), third = unpackHalf2x16(words.z);
    return Run(uintBitsToFloat(words.x & ~CONVECTION_MASK), second.x, second.y,
               Weather(third.x, float(words.x & CONVECTION_MASK) / float(CONVECTION_MASK), third.y));
}

// The farthest is first, and those that are not used have no weight.
struct Runs {
    uvec3 words[MAX_RUNS];
};

// When there is no room, it joins the one before it, and the heavier says where they are lit.
void push_run(inout Runs runs, Run run, bool is_due) {
    bool is_full = runs.words[MAX_RUNS - 1].y != 0u;
    [[unroll]] for (int i = MAX_RUNS - 1; i > 0; --i) runs.words[i] =
        mix(runs.words[i], runs.words[i - 1], bvec3(is_due && !is_full));
    float before = is_full ? unpackHalf2x16(runs.words[0].y).x : 0.0, weight = before + run.weight;
    uvec3 heavier = mix(runs.words[0], pack_run(run), bvec3(run.weight > before));
    heavier.y = heavier.y & 0xFFFF0000u | packHalf2x16(vec2(weight, 0.0));
    runs.words[0] = mix(runs.words[0], heavier, bvec3(is_due));
}

Run pop_run(inout Runs runs) {
    Run run = unpack_run(runs.words[0]);
    [[unroll]] for (int i = 1; i < MAX_RUNS; ++i) runs.words[i - 1] = runs.words[i];
    runs.words[MAX_RUNS - 1] = uvec3(0u);
    return run;
}

// The weather is looked up at the ends of spans, which lengthen with distance.
const float FIRST_SPAN = 7e3;
const float SPAN_GROWTH = 0.35;
const float SLAB_MARGIN = 150.0;    // billows can hang so far below the base
const float MAX_CUMULUS_LIFT = 1.9; // of the cloudiness: noise makes no cloud where that is further below 0

// The shares of a span between which it is in the slab, from its ends' heights above the base.
vec2 in_the_slab(vec2 heights, float length) {
    // The ray sags below the line between them.
    float top = frame.clouds.thickness + length * length / (8.0 * frame.clouds.radius);
    vec2 above = positive_part(heights.x + SLAB_MARGIN * frame.clouds.billow_scale,
                               heights.y + SLAB_MARGIN * frame.clouds.billow_scale);
    vec2 below = positive_part(top - heights.x, top - heights.y);
    return vec2(max(above.x, below.x), min(above.y, below.y));
}

const float STEP_PER_CLEARANCE = 0.5;
const float MIN_STEP = 24.0;
const float MIN_STEP_FOOTPRINTS = 3.0;
const float MIN_STEPS_IN_A_SLAB = 7.0;
const float STEP_GROWTH = 1.011;   // of the shortest, with each that is taken
const float STEP_JITTER = 0.3;     // which breaks up what bands are left
const float MAX_COARSENESS = 16.0; // a ray is given up at this, after about 250 steps
const float RUN_OPACITY = 0.7;     // a run ends when it hides so much of what was left
const float MIN_RUN_WEIGHT = 0.03; // or when its cloud does, unless it hides less than this

// Along a ray from the eye, between two distances. The runs' distances count from the first of those.
Runs find_runs(vec3 ray, vec2 ends, float pixel_angle, float jitter) {
    vec3 start = eye_in_cloud_space() + ray * ends.x;
    float length = ends.y - ends.x, span_end = 0.0, left = 1.0;
    float coarseness = frame.clouds.coarseness + STEP_JITTER * (jitter - 0.5);
    Runs runs = Runs(uvec3[](uvec3(0u), uvec3(0u), uvec3(0u), uvec3(0u)));
    Weather far = weather_at(start, ends.x * pixel_angle);
    while (span_end < length && left > 1.0 - OPAQUE && coarseness < MAX_COARSENESS) {
        float along = span_end;
        span_end = min(along * (1.0 + SPAN_GROWTH) + FIRST_SPAN + ends.x * pixel_angle, length);
        Weather near = far;
        far = weather_at(start + ray * span_end, (ends.x + span_end) * pixel_angle);
        vec2 heights = vec2(cloud_height(start + ray * along) - near.z, cloud_height(start + ray * span_end) - far.z);
        Weather change = (far - near) / (span_end - along);
        float longest =
            frame.clouds.thickness * (span_end - along) / (MIN_STEPS_IN_A_SLAB * abs(heights.y - heights.x) + 1e-3);
        vec2 part = mix(along.xx, span_end.xx, in_the_slab(heights, span_end - along));
        float end = max(near.x, far.x) < -MAX_CUMULUS_LIFT ? 0.0 : part.y, step = 0.0;
        along = part.x;

        Shape last = Shape(0.0, 0.0, 0.0, 0.0, 0.0);
        vec3 moments = vec3(0.0); // of the run so far: its weight, and that times how far along and below the top
        for (bool goes_on = along < end; goes_on;) {
            float footprint = (ends.x + along + step) * pixel_angle;
            Weather weather = far + change * (along + step - span_end);
            Shape next = shape_at(start + ray * (along + step), weather, detail_for(footprint, weather.y), true);
            Crossing crossing = crossing_of(last, next, step, weather.y);
            // What is seen of a dense step is its start.
            float seen = share_at(crossing, 1.0 / (2.0 + 0.8 * crossing.optical_depth));
            float hidden = left * (1.0 - exp(-crossing.optical_depth));
            // Slivers join the run that follows them, and have no say in where it is lit.
            vec3 own = vec3(1.0, along + seen * step, mix(last.below_top, next.below_top, seen));
            moments = last.below_top > 0.0 || hidden == 0.0 ? moments + hidden * own : (moments.x + hidden) * own;
            left -= hidden;
            along += step;
            last = next;

            coarseness *= STEP_GROWTH;
            float shortest =
                min(max(MIN_STEP * frame.clouds.billow_scale, MIN_STEP_FOOTPRINTS * footprint), longest) * coarseness;
            float clearance =
                -next.below_top * STEP_PER_CLEARANCE * min(USUAL_CLOUD_THICKNESS / frame.clouds.thickness, 1.0);
            step = min(shortest + max(max(clearance, -next.above_base), 0.0), end - along);
            goes_on = along < end && left > 1.0 - OPAQUE && coarseness < MAX_COARSENESS;

            bool has_left = min(next.below_top, next.above_base) < 0.0 && moments.x > MIN_RUN_WEIGHT;
            bool is_due = moments.x > 1e-3 && (!goes_on || has_left || moments.x > RUN_OPACITY * (moments.x + left));
            vec2 mean = moments.yz / max(moments.x, 1e-6);
            push_run(runs,
                     Run(mean.x, moments.x, mean.y,
                         clamp(far + change * (mean.x - span_end), vec3(-HUGE, 0.0, 0.0), vec3(HUGE, 1.0, HUGE))),
                     is_due);
            moments *= float(!is_due);
            if (!goes_on) break;
        }
        coarseness *= STEP_GROWTH;
        if (span_end >= length || left <= 1.0 - OPAQUE) break;
    }
    return runs;
}

#endif
