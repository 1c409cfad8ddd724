// Which materials belong at a site. Each rule covers a share of whatever the rules before it put there.
#ifndef RULES
#define RULES

#include "include/debug_colours.glsl"
#include "surface/site.glsl"

// A site in the terms of the rules, and how much each term varies too finely for the site's tile to show.
struct Conditions {
    vec4 values[2];
    vec4 spread[2];
    vec2 noise;
    float noise_spread;
};

Conditions conditions_at(Site site, vec3 up) {
    vec4 unresolved = site.unresolved;
    float hidden_slope = unresolved.x * site.ruggedness, hidden_m = unresolved.y * site.ruggedness;
    float level = max(dot(site.normal, up), 1e-3);
    float slope = degrees(atan(sqrt(max(1.0 / (level * level) - 1.0, 0.0) + hidden_slope * hidden_slope)));
    float height_m = (site.height_m - recipe.sea_level_m) / recipe.relief_scale;
    float latitude = degrees(atan(up.z, length(up.xy)));
    // Roughly the Earth's yearly mean.
    float temperature = 27.0 - 0.0062 * latitude * latitude - 0.006 * max(height_m, 0.0);
    // Valleys gather water, and spurs shed it.
    float moisture = site.moisture + 0.25 * site.hollowness;
    return Conditions(
        vec4[](vec4(height_m, slope, latitude, moisture), vec4(temperature, site.hollowness, 0.0, 0.0)),
        vec4[](vec4(min(hidden_m, 0.4 * abs(height_m)), 17.0 * hidden_slope, 0.0, 0.25 * unresolved.z),
               vec4(0.006 * hidden_m, unresolved.z, 0.0, 0.0)),
        site.noise, unresolved.w);
}

// An edge widens by the spread of what is hidden, so that a coarse site gets the mean of its fine ones.
float rule_cover(uint index, Conditions here) {
    float noise = dot(recipe.rules[index].noise, here.noise);
    vec4 inside = vec4(1.0);
    for (int i = 0; i < 2; ++i) {
        vec4 roughened = recipe.rules[index].roughened[i], blur = recipe.rules[index].blur[i];
        vec4 value = here.values[i] + noise * roughened, hidden = here.noise_spread * roughened;
        // A smooth step over ±w has the variance w² / 5.
        vec4 per_width = 0.5 * inversesqrt(blur * blur + 5.0 * (here.spread[i] * here.spread[i] + hidden * hidden));
        vec4 above = clamp(0.5 + (value - recipe.rules[index].least[i]) * per_width, 0.0, 1.0);
        vec4 past = clamp(0.5 + (value - recipe.rules[index].most[i]) * per_width, 0.0, 1.0);
        inside *= above * above * (3.0 - 2.0 * above) - past * past * (3.0 - 2.0 * past);
    }
    return recipe.rules[index].cover * inside.x * inside.y * inside.z * inside.w;
}

// One material, drawn in proportion to its cover by a `lot` from 0 to 1.
uint ruled_material(Conditions here, float lot) {
    float left = 1.0;
    for (uint index = recipe.rule_count - 1u; index > 0u; --index) {
        left *= 1.0 - rule_cover(index, here);
        if (left <= lot) return recipe.rules[index].material;
    }
    return recipe.rules[0].material;
}

// What many cells add up to.
struct Mean {
    vec3 albedo;
    vec4 traits;
    vec3 label; // for the materials view
};

Mean ruled_mean(Conditions here) {
    Mean mean = Mean(vec3(0.0), vec4(0.0), vec3(0.0));
    float left = 1.0;
    for (int index = int(recipe.rule_count) - 1; index >= 0 && left > 0.0; --index) {
        float share = index == 0 ? left : left * rule_cover(index, here);
        uint material = recipe.rules[index].material;
        mean.albedo += share * recipe.materials[material].mean_albedo;
        mean.traits += share * recipe.materials[material].traits;
        mean.label += share * index_colour(material);
        left -= share;
    }
    return mean;
}

#endif
