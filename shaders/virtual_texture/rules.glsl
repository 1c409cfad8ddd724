// Which materials belong at a terrain sample. Each rule covers a share of whatever the rules before it put there.
#ifndef RULES
#define RULES

#include "include/debug_colours.glsl"
#include "virtual_texture/terrain_sample.glsl"

const uint TERMS = 8u; // see Condition.term

// A terrain sample in the terms of the rules, and how much each term varies too finely for its tile to show.
struct Conditions {
    vec2 terms[TERMS];
    vec2 noise;
    float noise_spread;
    LandCover cover;
};

// Valleys gather water, and spurs shed it.
const float MOISTURE_PER_HOLLOWNESS = 0.25;
// The spread of the height and the slope that a tile is too coarse to show.
const float MAX_HEIGHT_SPREAD_SHARE = 0.4;
const float SLOPE_SPREAD_DEG = 17.0;

float height_m_at(TerrainSample ground) {
    return (ground.height_m - bake_params.sea_level_m) / bake_params.relief_scale;
}

float latitude_at(vec3 up) { return degrees(atan(up.z, length(up.xy))); }

float celsius_at(float latitude, float height_m) {
    return EQUATOR_CELSIUS - COOLING_CELSIUS_PER_DEG2 * latitude * latitude - LAPSE_CELSIUS_PER_M * max(height_m, 0.0);
}

Conditions conditions_at(TerrainSample ground, vec3 up) {
    vec4 unresolved = ground.unresolved;
    float hidden_slope = unresolved.x * ground.ruggedness, hidden_m = unresolved.y * ground.ruggedness;
    float level = max(dot(ground.normal, up), 1e-3);
    float slope = degrees(atan(sqrt(max(1.0 / (level * level) - 1.0, 0.0) + hidden_slope * hidden_slope)));
    float height_m = height_m_at(ground), latitude = latitude_at(up), temperature = celsius_at(latitude, height_m);
    float moisture = ground.moisture + MOISTURE_PER_HOLLOWNESS * ground.hollowness;
    vec2 terms[TERMS] = vec2[](vec2(height_m, min(hidden_m, MAX_HEIGHT_SPREAD_SHARE * abs(height_m))),
                               vec2(slope, SLOPE_SPREAD_DEG * hidden_slope), vec2(latitude, 0.0),
                               vec2(moisture, MOISTURE_PER_HOLLOWNESS * unresolved.z),
                               vec2(temperature, LAPSE_CELSIUS_PER_M * hidden_m), vec2(ground.hollowness, unresolved.z),
                               vec2(0.0), vec2(ground.water.w, 0.0));
    return Conditions(terms, ground.noise, unresolved.w, ground.cover);
}

bool is_land_cover(Rule rule) { return has(FEATURE_LAND_COVER) && rule.conditions_and_material.z == BY_LAND_COVER; }

// An edge widens by the spread of what is hidden, so that a coarse sample gets the mean of its fine ones.
float rule_cover(Rule rule, Conditions here) {
    float noise = dot(rule.noise, here.noise);
    if (is_land_cover(rule)) rule.cover = covered_share(here.cover);
    for (uint index = rule.conditions_and_material.x; index < rule.conditions_and_material.y && rule.cover > 0.0;
         ++index) {
        Condition condition = bake_params.conditions[index];
        // Chosen without indexing, which would put the array in memory.
        vec2 term = here.terms[0];
        for (uint i = 1u; i < TERMS; ++i) term = condition.term == i ? here.terms[i] : term;
        // A smooth step from -w to w has the variance w^2 / 5.
        float width = length(vec3(condition.edges.z, sqrt(5.0) * vec2(term.y, here.noise_spread * condition.edges.w)));
        vec2 past = smoothstep(-1.0, 1.0, (term.x + noise * condition.edges.w - condition.edges.xy) / width);
        rule.cover *= past.x - past.y;
        if (index + 1u == rule.conditions_and_material.y || rule.cover <= 0.0) break;
    }
    return max(rule.cover, 0.0);
}

// One material, chosen in proportion to its cover. `random` is from 0 to 1.
uint ruled_material(Conditions here, float random) {
    float left = 1.0, before = 1.0;
    uint index = bake_params.rule_count;
    while (left > random && index > 0u) {
        before = left;
        left *= 1.0 - rule_cover(bake_params.rules[--index], here);
        if (left <= random || index == 0u) break;
    }
    Rule rule = bake_params.rules[index];
    return is_land_cover(rule) ? covering_material(here.cover, 1.0 - random / before) : rule.conditions_and_material.z;
}

// What many cells add up to.
struct Mean {
    vec3 albedo;
    vec4 traits;
    vec3 label; // for the materials view
};

void add_material(inout Mean mean, uint material, float share) {
    mean.albedo += share * bake_params.materials[material].mean_albedo;
    mean.traits += share * bake_params.materials[material].traits;
    mean.label += share * index_colour(material);
}

Mean ruled_mean(Conditions here) {
    Mean mean = Mean(vec3(0.0), vec4(0.0), vec3(0.0));
    float left = 1.0;
    for (uint index = bake_params.rule_count; left > 0.0 && index > 0u;) {
        Rule rule = bake_params.rules[--index];
        float share = left * rule_cover(rule, here);
        uint material = rule.conditions_and_material.z;
        if (is_land_cover(rule)) {
            for (uint part = 0u; part < COVER_PARTS; ++part) {
                float own = cover_part(here.cover, part, material);
                add_material(mean, material, left * own);
            }
        } else {
            add_material(mean, material, share);
        }
        left -= share;
        if (left <= 0.0 || index == 0u) break;
    }
    return mean;
}

#endif
