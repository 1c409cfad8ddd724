#version 460
// A corner of an impostor: an octagon that blends two views, or from afar a triangle with one. It lies square on to the
// viewer in the space where the tree's ellipsoid is the unit ball, as its views were drawn.

#include "forest/shade.glsl"

layout(constant_id = 0) const bool IS_FAR = false;
layout(push_constant) uniform Push { uint cascade; };

// The depth pre-pass and the shading must cover the same samples, so all that the alpha test reads is invariant too.
invariant gl_Position;
layout(location = 0) invariant out vec4 in_views;          // from -1 to 1 across the two
layout(location = 1) invariant flat out vec4 view_middles; // in the atlas
layout(location = 2) invariant flat out vec4 sampling;     // the layer, the mip, the second view's share, the handover
layout(location = 3) out vec4 shadow_and_rise;             // on the ball's middle plane. A caster has its depth in z
layout(location = 4) flat out vec4 per_depth;              // how those change towards the viewer
layout(location = 5) flat out vec4 sun_and_cascade;        // the sun's direction on the model's axes
layout(location = 6) flat out vec4 from_sun_and_crowding;
layout(location = 7) flat out vec4 from_sky_and_translucency;
layout(location = 8) flat out vec3 in_scattering;
layout(location = 9) flat out vec3 sunlit; // what multiplies the shadow map, 1 and the rise, for the share of the sun

// Two views blend over this share of the angle between them.
const float BLEND_SHARE = 0.4;
// The polygon is drawn this far in front of the ball's middle, about where its leaves are.
const float FORWARD = 0.5;
// Between these shares of where trees thin out, their neighbours' shadows give way to the mean of those. Texels that are
// as large as a pixel would sparkle, and would show where each cascade ends.
const vec2 MEAN_SHADOW_LOG2_SHARES = vec2(-4.3, 0.0);
// In that mean, a tree in a forest has more sun the higher up it is.
const float SUN_PER_RISE = 2.6;
const float MEAN_RISE = 0.72; // of the leaves in sight
const float LOD_BIAS = 0.35;
const float ALIASED_LOD_BIAS = 0.8; // without MSAA

uint view_at(vec2 place) {
    return min(uint(place.y) * IMPOSTOR_COLUMNS + (uint(place.x) & IMPOSTOR_COLUMNS - 1u), IMPOSTOR_VIEWS - 1u);
}

vec2 middle_of(uint view) {
    return (vec2(view % IMPOSTOR_ACROSS, view / IMPOSTOR_ACROSS) + 0.5) / float(IMPOSTOR_ACROSS);
}

// The view from above serves for every way round, turned to suit. `round` is the viewer's direction on the level.
vec2 in_view(uint view, vec2 corner, vec2 round) {
    return view == IMPOSTOR_VIEWS - 1u ? mat2(round.x, -round.y, round.y, round.x) * corner : corner;
}

vec2 octagon_corner(uint model, uvec2 views, uint corner) {
    uint next = (corner + 1u) & 7u;
    vec2 reaches =
        max(vec2(impostors[model].outlines[views.x].reaches[corner], impostors[model].outlines[views.x].reaches[next]),
            vec2(impostors[model].outlines[views.y].reaches[corner], impostors[model].outlines[views.y].reaches[next]));
    float angle = PI / 4.0 * float(corner) - PI;
    vec2 way = -vec2(cos(angle), sin(angle));
    return reaches.x * way + (sqrt(2.0) * reaches.y - reaches.x) * vec2(-way.y, way.x);
}

void main() {
    uint list = uint(gl_InstanceIndex) >> LIST_SHIFT, vertex = uint(gl_VertexIndex) & 7u;
    uint index = (uint(gl_InstanceIndex) & (1u << LIST_SHIFT) - 1u) * BATCH + (uint(gl_VertexIndex) >> 3);
    Plant plant = plants[scatter.starts[list] + min(index, scatter.lengths[list] - 1u)];
    Tree tree = unpack_tree(plant);
    float handed_over = CASTING || IS_FAR ? 1.0 : handover(heights_away(plant));
    // Far cascades serve for several frames, so nothing in them may move.
    if (CASTING) tree.sway = vec3(0.0);

    vec3 centre = impostors[tree.model].centre, radii = impostors[tree.model].radii, up = tree.axes[1];
    vec3 middle = placed(tree, centre), radii_m = max(radii * tree.scale, 1e-3);
    float distance_m = length(middle);
    vec3 to_viewer = CASTING ? frame.sun_direction : -middle / distance_m, viewer = to_viewer * tree.axes / radii_m;
    float depth_m = inversesqrt(dot(viewer, viewer));
    viewer *= depth_m;

    // The nearest view, and the next on the axis along which that is less near. From below, the level ones serve.
    vec2 round = normalize(viewer.xz + 1e-6);
    vec2 place = vec2((atan(round.y, round.x) / (2.0 * PI) + 1.0) * float(IMPOSTOR_COLUMNS),
                      asin(clamp(viewer.y, 0.0, 1.0)) * (2.0 / PI * float(IMPOSTOR_ROWS)));
    vec2 nearest = floor(place + 0.5), off = place - nearest;
    off *= abs(off.x) > abs(off.y) && nearest.y < float(IMPOSTOR_ROWS) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    float second_share = IS_FAR ? 0.0 : smoothstep(-0.5 * BLEND_SHARE, 0.5 * BLEND_SHARE, abs(off.x + off.y) - 0.5);
    uvec2 views = uvec2(view_at(nearest), view_at(second_share > 0.0 ? nearest + sign(off) : nearest));

    vec2 corner =
        IS_FAR ? impostors[tree.model].outlines[views.x].triangle[vertex] : octagon_corner(tree.model, views, vertex);
    // The end of the last batch repeats the last tree with no size.
    corner *= float(index < scatter.lengths[list] && handed_over > 0.0);
    vec3 right = vec3(round.y, 0.0, -round.x), point = radii * (corner.x * right + corner.y * cross(viewer, right));
    vec3 position = middle + tree.axes * (tree.scale * point) + tree.sway * (tree.scale.y * point.y);
    in_views = vec4(in_view(views.x, corner, round), in_view(views.y, corner, round));
    view_middles = vec4(middle_of(views.x), middle_of(views.y));

    float pixel_m = CASTING ? texel_m_of(frame.shadows.cascades[cascade]) : distance_m * frame.pixel_angle;
    // The two radii of the ellipse that is seen multiply to this.
    float area_m2 = radii_m.x * radii_m.y * radii_m.z / depth_m;
    float lod = log2(0.5 * float(IMPOSTOR_SIDE) * pixel_m * inversesqrt(area_m2));
    sampling = vec4(tree.model, lod + (has(FEATURE_MSAA) || VIEW == VIEW_DEPTH ? LOD_BIAS : ALIASED_LOD_BIAS),
                    second_share, handed_over);

    if (CASTING) {
        // Whatever receives the shadow looks it up from this much higher.
        vec4 own = frame.shadows.cascades[cascade];
        position += up * normal_bias_m(pixel_m, on_sun_axes(up), usual_distance_m(own));
        gl_Position = caster_clip(position, cascade);
        shadow_and_rise.z = gl_Position.z;
        per_depth.z = depth_m * own.w * CASCADE_DEPTH_PER_HALF_WIDTH;
        return;
    }
    gl_Position = frame.shown_from_eye * vec4(position * max(1.0 - FORWARD * depth_m / distance_m, 0.5), 1.0);

    float random = fract(float(plant.ways & 0xFFFFu) * 0.0137);
    float index_of_cascade = cascade_for((distance_m + radii_m.y) * (1.0 + frame.shadows.overlap * random));
    position += frame.sun_direction * LEAF_SHADOW_BIAS_M;
    shadow_and_rise = vec4(tree_shadow_place(index_of_cascade, position, up).xyw, centre.y + point.y);
    vec3 in_shadow_map = on_sun_axes(to_viewer) * (depth_m * cascade_numbered(index_of_cascade).w);
    per_depth = vec4(in_shadow_map * vec3(0.5, 0.5, CASCADE_DEPTH_PER_HALF_WIDTH), viewer.y * radii.y);
    sun_and_cascade = vec4(frame.sun_direction * tree.axes, index_of_cascade);
    from_sun_and_crowding = vec4(tree.tint, tree.crowding);
    if (VIEW == VIEW_SHADED) {
        TreeLight light = light_on_tree(tree, middle);
        float as_mean =
            smoothstep(MEAN_SHADOW_LOG2_SHARES.x, MEAN_SHADOW_LOG2_SHARES.y, log2(distance_m / frame.canopy_from_m));
        as_mean = has(FEATURE_SHADOWS) ? as_mean : 1.0;
        // Only the terrain can shade what is above the canopy.
        vec3 above = tree.root + up * max(CANOPY_TOP_M, 1.1 * tree.scale.y);
        float mean = as_mean * far_sunlit_share(tree, to_viewer) *
                     sun_visibility(tree_shadow_place(cascade_for(distance_m + 2.0 * CANOPY_TOP_M), above, up));
        from_sun_and_crowding.rgb = light.sun;
        from_sky_and_translucency = vec4(light.ambient, sun_through_foliage(to_viewer).g / LEAF_TRANSMISSION_TINT.g);
        in_scattering = light.in_scattering;
        sunlit = vec3(1.0 - as_mean,
                      mean * vec2(1.0 - tree.crowding * SUN_PER_RISE * MEAN_RISE, tree.crowding * SUN_PER_RISE));
    }
    if (VIEW == VIEW_NORMALS) {
        from_sky_and_translucency.xyz = tree.axes[0];
        in_scattering = up;
    }
}
