// A corner of an impostor: an octagon that blends two views, or from afar a triangle that wipes
// from one to the next. It lies square on to the viewer in the space where the tree's ellipsoid is the unit ball, as
// its views were drawn.

#include "forest/impostor_light.glsl"

layout(constant_id = 0) const bool IS_FAR = false;
layout(push_constant) uniform Push { uint cascade; };

// The depth pre-pass and the shading must cover the same samples, so all that the alpha test reads is invariant too.
invariant gl_Position;
layout(location = 0) invariant out vec4 in_views;          // from -1 to 1 across the two
layout(location = 1) invariant flat out vec4 view_middles; // in the atlas
layout(location = 2) invariant flat out vec4 sampling;     // the layer, the mip, the second view's share, the handover
layout(location = 3) out vec4 shadow_and_rise; // on the ball's middle plane. A caster has its depth, and its thickness
layout(location = 4) flat out uvec4 light[2];
// Half floats: the sun on the model's axes and the cascade; and how `shadow_and_rise` changes towards the viewer.
layout(location = 6) flat out uvec4 sun_and_per_depth;

// Two views blend over this share of the angle between them.
const float BLEND_SHARE = 0.4;
// The polygon is drawn this far in front of the ball's middle, about where its leaves are.
const float FORWARD = 0.5;
const float LOD_BIAS = 0.35;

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
    float handed_over = CASTING || IS_FAR ? 1.0 : handover(heights_away(plant));
    // The end of the last batch repeats the last tree with no size.
    bool is_shown = index < scatter.lengths[list] && handed_over > 0.0;
    // First, and in a branch of its own, so that nothing else is in the registers yet.
    uvec4 first_light = uvec4(0u), second_light = uvec4(0u);
#ifndef UNLIT
    if (VIEW != VIEW_DEPTH && VIEW != VIEW_BLACK && VIEW != VIEW_CLOUDS && is_shown)
        light_impostor(unpack_tree(plant), first_light, second_light);
#endif
    light = uvec4[](first_light, second_light);

    Tree tree = unpack_tree(plant);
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
    float second_share = smoothstep(-0.5 * BLEND_SHARE, 0.5 * BLEND_SHARE, abs(off.x + off.y) - 0.5);
    uvec2 views = uvec2(view_at(nearest), view_at(second_share > 0.0 ? nearest + sign(off) : nearest));

    vec2 corner =
        IS_FAR ? impostors[tree.model].outlines[views.x].triangle[vertex] : octagon_corner(tree.model, views, vertex);
    corner *= float(is_shown);
    vec3 right = vec3(round.y, 0.0, -round.x), point = radii * (corner.x * right + corner.y * cross(viewer, right));
    vec3 position = middle + tree.axes * (tree.scale * point) + tree.sway * (tree.scale.y * point.y);
    in_views = vec4(in_view(views.x, corner, round), in_view(views.y, corner, round));
    view_middles = vec4(middle_of(views.x), middle_of(views.y));

    float pixel_m = CASTING ? texel_m_of(frame.shadows.cascades[cascade]) : distance_m * frame.pixel_angle;
    // The two radii of the ellipse that is seen multiply to this.
    float area_m2 = radii_m.x * radii_m.y * radii_m.z / depth_m;
    float lod = log2(0.5 * float(IMPOSTOR_SIDE) * pixel_m * inversesqrt(area_m2));
    sampling = vec4(tree.model, lod + lod_bias(LOD_BIAS), IS_FAR ? second_share * sign(off.x + off.y) : second_share,
                    handed_over);

    if (CASTING) {
        // Whatever receives the shadow looks it up from this much higher.
        vec4 own = frame.shadows.cascades[cascade];
        position += up * normal_bias_m(pixel_m, on_sun_axes(up), usual_distance_m(own));
        gl_Position = caster_clip(position, cascade);
        shadow_and_rise.zw = vec2(gl_Position.z, depth_m * own.w * CASCADE_DEPTH_PER_HALF_WIDTH);
        return;
    }
    gl_Position = frame.shown_from_eye * vec4(position * max(1.0 - FORWARD * depth_m / distance_m, 0.5), 1.0);

    float random = fract(float(plant.ways & 0xFFFFu) * 0.0137);
    float own = cascade_for((distance_m + radii_m.y) * (1.0 + frame.shadows.overlap * random));
    position += frame.sun_direction * LEAF_SHADOW_BIAS_M;
    shadow_and_rise = vec4(tree_shadow_place(own, position, up).xyw, centre.y + point.y);
    vec3 per_depth =
        on_sun_axes(to_viewer) * vec3(0.5, 0.5, CASCADE_DEPTH_PER_HALF_WIDTH) * (depth_m * cascade_numbered(own).w);
    sun_and_per_depth =
        uvec4(packed_four(frame.sun_direction * tree.axes, own), packed_four(per_depth, viewer.y * radii.y));
}
