// The light on leaves: on those of one tree, and on a whole canopy, which is the mean of the same.
#ifndef FOLIAGE
#define FOLIAGE

#include "atmosphere/lighting.glsl"

// Leaves face every way about their crown's normal, so the sun on them is linear in it, and survives filtering.
const float FOLIAGE_SUN_MEAN = 0.42;
const float FOLIAGE_SUN_SLOPE = 0.5;
const float FOLIAGE_TRANSLUCENCY = 0.19;
const float FOLIAGE_SKY_MEAN = 0.8;
const float FOLIAGE_SKY_SLOPE = 0.35;
// The sun that other leaves have scattered, as a share of what falls on level ground.
const vec3 FOLIAGE_BOUNCE = vec3(0.125, 0.14, 0.065);

// The share of the sun that leaves reflect, at a cosine between their crown's normal and the sun.
float sun_on_foliage(float cosine) { return max(FOLIAGE_SUN_MEAN + FOLIAGE_SUN_SLOPE * cosine, 0.0); }

// And that they let through.
vec3 sun_through_foliage(vec3 to_eye) {
    return FOLIAGE_TRANSLUCENCY * (0.5 - 0.5 * dot(to_eye, frame.sun_direction)) * through_leaves(to_eye);
}

// The ambient light round a crown, and the share of it that leaves take, at a cosine between their normal and up.
vec3 light_round_foliage(Light light, vec3 up) {
    return light.sky + FOLIAGE_BOUNCE * light.sun * max(dot(up, frame.sun_direction), 0.0);
}
float sky_on_foliage(float cosine) { return FOLIAGE_SKY_MEAN + FOLIAGE_SKY_SLOPE * cosine; }

// Under trees, so much of the sky is left, and so much of the sun on level ground comes down scattered by leaves.
const float UNDERSTOREY_SKY = 0.55;
const vec3 UNDERSTOREY_SUN = vec3(0.17, 0.185, 0.09);

// `wooded` is 1 in a forest.
Light light_under_trees(Light light, vec3 up, float wooded) {
    vec3 below = UNDERSTOREY_SKY * light.sky + UNDERSTOREY_SUN * light.sun * max(dot(up, frame.sun_direction), 0.0);
    return Light(light.sun, mix(light.sky, below, wooded));
}

const float MIN_CANOPY_VIEW_COSINE = 0.12;
// Against a low sun, what is in sight is mostly the tops that stand up into it.
const float BACKLIT_TOPS_SHARE = 0.25;
const float LOW_SUN_COSINE = 0.1;
const float HOTSPOT_WIDTH = 0.22; // in the distance between the unit vectors to the sun and to the eye

// The share of the leaves in sight that the sun reaches past other trees. In a turbid medium that is Lommel and
// Seeliger's law. With the sun right behind the eye, no shadow can be seen: the hot spot.
float sunlit_share(vec3 ground_normal, vec3 to_eye) {
    float lit = max(dot(ground_normal, frame.sun_direction), 0.0);
    float seen = max(dot(ground_normal, to_eye), 0.0) + MIN_CANOPY_VIEW_COSINE;
    float hotspot = HOTSPOT_WIDTH / (HOTSPOT_WIDTH + distance(to_eye, frame.sun_direction));
    float tops = BACKLIT_TOPS_SHARE * max(-dot(to_eye, frame.sun_direction), 0.0) * min(lit / LOW_SUN_COSINE, 1.0);
    return mix(lit / (lit + seen), 1.0, hotspot + tops);
}

// The mean normal of the leaves in sight leans this far to the eye, and this far up.
const float CANOPY_NORMAL_TO_EYE = 0.38;
const float CANOPY_NORMAL_UP = 0.35;
// The share of the ambient light that they have.
const float CANOPY_OPENNESS = 0.8;

// The radiance of a forest from afar, over its albedo. `visibility` is what the terrain's shadows leave.
vec3 on_canopy(Light light, vec3 ground_normal, float occlusion, float visibility, vec3 up, vec3 to_eye) {
    vec3 normal = CANOPY_NORMAL_TO_EYE * to_eye + CANOPY_NORMAL_UP * up;
    vec3 direct = light.sun * (visibility * sunlit_share(ground_normal, to_eye)) *
                  (sun_on_foliage(dot(normal, frame.sun_direction)) + sun_through_foliage(to_eye));
    vec3 indirect = light_round_foliage(light, up) * (CANOPY_OPENNESS * occlusion * sky_on_foliage(dot(normal, up)));
    return (direct + indirect) / PI;
}

// From straight above, this share of a forest is gaps between the crowns, which have this share of their radiance.
const float GAP_FRACTION = 0.46;
const vec3 GAP_SHADE = vec3(0.63, 0.53, 0.52);
// Between these shares of where trees thin out, both give way to their mean, as gaps under a pixel would sparkle.
const vec2 MEAN_GAP_SHARES = vec2(0.5, 1.8);

// A factor on a crown's radiance, whose mean over crowns and gaps is the same at any distance. `own` is 1 for a tree,
// and GAP_SHADE for the pages between trees.
vec3 shade_in_forest(vec3 own, vec3 ground_normal, vec3 to_eye, float distance_m) {
    // A fit to the Poisson model, for crowns that are 1.8 times as high as they are wide.
    float cosine = max(dot(ground_normal, to_eye), 0.0), gaps = GAP_FRACTION * cosine * cosine * cosine;
    float as_mean = smoothstep(MEAN_GAP_SHARES.x, MEAN_GAP_SHARES.y, distance_m / max(frame.canopy_from_m, 1.0));
    return mix(own, mix(vec3(1.0), GAP_SHADE, gaps), as_mean);
}

// Clear of the tallest trees.
const float CANOPY_TOP_M = 36.0;

// Where trees thin out, the pages stand for the canopy's top, which their shadows must not fall on.
float canopy_lift_m(float distance_m) {
    return CANOPY_TOP_M * smoothstep(0.2, 1.0, distance_m / max(frame.canopy_from_m, 1.0));
}

#endif
