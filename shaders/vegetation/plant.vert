#version 460
// A vertex of a blade, a clump of three cards, a billboard or a mesh.

#include "vegetation/arc.glsl"
#include "vegetation/plants.set.glsl"
#include "vegetation/shade.glsl"

layout(constant_id = 7) const bool CASTING = false;
layout(push_constant) uniform Push { uint cascade; };

// The depth pre-pass and the shading must cover the same samples, so all that the alpha test reads is invariant too.
invariant gl_Position;
layout(location = 0) out vec4 position_and_rise;
layout(location = 1) out vec3 normal;
layout(location = 2) invariant out vec2 uv;
layout(location = 3) flat out uvec3 looks; // the plant's `colour` and `ways`, and its layer
layout(location = 4) invariant out vec4 tint;
layout(location = 5) centroid out vec3 from_sun;
layout(location = 6) centroid out vec3 from_sky; // for a mesh, only how far it is under trees
layout(location = 7) flat out vec3 in_scattering;
layout(location = 8) out vec4 vertex_shadow;

// Each plant of a batch has this many bits of the vertex index.
const int PLANT_VERTEX_BITS = 4;
const float BLADE_TIP_CROWDING = 0.3;          // 0 would space its vertices evenly
const float CARD_SPLAY = 0.45;                 // as a share of its size
const float BILLBOARD_STEADYING = 0.02;        // towards its own side, for the view from above
const vec2 CARD_FADE_COSINES = vec2(0.1, 0.3); // from edge on, and gone, to whole
// A clump is lit as a ball: its normal leans up, outwards and towards the eye.
const float CARD_NORMAL_UP = 0.3;
const float CARD_NORMAL_OUT = 1.6;
const float CARD_NORMAL_TO_EYE = 0.5;

void main() {
    uint list = uint(gl_InstanceIndex) >> LIST_SHIFT, index = uint(gl_InstanceIndex) & ((1u << LIST_SHIFT) - 1u);
    uint vertex = uint(gl_VertexIndex);
    if (FORM != FORM_MESH) {
        index = index * BATCH + (vertex >> PLANT_VERTEX_BITS);
        vertex &= (1u << PLANT_VERTEX_BITS) - 1u;
    }
    // The end of the last batch repeats the last plant with no size.
    bool is_spare = index >= scatter.lengths[list];
    Plant plant = plants[scatter.starts[list] + min(index, scatter.lengths[list] - 1u)];
    vec2 size_m = is_spare ? vec2(0.0) : unpackHalf2x16(plant.size);
    vec3 bend = vec3(unpackHalf2x16(plant.bend.x), unpackHalf2x16(plant.bend.y).x);
    vec3 up = up_at(plant.root), side = unpack_direction(unpackSnorm4x8(plant.ways).xy), ahead = cross(side, up), aside;
    float layer = unpackHalf2x16(plant.bend.y).y;
    looks = uvec3(plant.colour, plant.ways, layer);
    float under_trees = 2.0 * fract(layer);
    tint = vec4(1.0);
    float rise, across = float(vertex & 1u) - 0.5;

    if (FORM == FORM_BLADE) {
        // Four pairs and a tip, closer together towards the top, where it curves most in view.
        rise = 0.25 * float(vertex >> 1);
        rise *= 1.0 + BLADE_TIP_CROWDING - BLADE_TIP_CROWDING * rise;
        aside = side * (across * size_m.y * (1.0 - rise * rise * rise));
        // As if it were rounded.
        normal = ahead + side * across;
    } else if (FORM == FORM_CARD) {
        rise = float(vertex >> 1 & 1u);
        const vec2 TURNS[3] = vec2[](vec2(1.0, 0.0), vec2(-0.5, 0.866), vec2(-0.5, -0.866));
        vec2 turn = TURNS[min(vertex >> 2, 2u)];
        side = turn.x * side + turn.y * ahead;
        // The tops splay, so that a clump has a shape from above too.
        vec3 splay = cross(side, up) * (CARD_SPLAY * rise * min(size_m.x, size_m.y));
        if (list == LIST_BILLBOARDS) {
            vec3 ray = normalize(plant.root), level = cross(ray, up);
            side = normalize(level + BILLBOARD_STEADYING * side);
            up = normalize(mix(up, cross(side, ray), abs(dot(ray, up))));
            splay = vec3(0.0);
        } else if (!CASTING) {
            // Seen edge on, a card would give itself away.
            vec3 face = normalize(size_m.x * cross(side, up) - CARD_SPLAY * min(size_m.x, size_m.y) * up + 1e-6 * side);
            tint.a = smoothstep(CARD_FADE_COSINES.x, CARD_FADE_COSINES.y,
                                abs(dot(face, normalize(plant.root + 0.5 * size_m.x * up))));
        }
        aside = side * (across * size_m.y) + splay;
        normal = up_at(plant.root) * (CARD_NORMAL_UP + rise) + CARD_NORMAL_OUT * side * across -
                 CARD_NORMAL_TO_EYE * normalize(plant.root);
    } else {
        MeshVertexData data = vertices[vertex];
        rise = clamp(data.position.y, 0.0, 1.0);
        aside =
            size_m.y * (data.position.x * side + data.position.z * ahead) + size_m.x * (data.position.y - rise) * up;
        normal = data.normal.x * side + data.normal.y * up + data.normal.z * ahead;
        looks.z = data.layer;
        tint.rgb = unpackUnorm4x8(data.colour).rgb;
        tint *= tint;
    }
    uv = FORM == FORM_MESH ? vertices[vertex].uv : vec2(across + 0.5, 1.0 - rise);

    vec4 turn;
    vec3 position = plant.root + size_m.x * along_arc(up, bend, rise, turn);
    position += rotated(turn, aside);
    if (FORM != FORM_CARD) normal = rotated(turn, normal);
    position_and_rise = vec4(position, rise);
    if (FORM != FORM_MESH && VIEW == VIEW_SHADED) {
        mat3 light = light_on_plant(looks.xy, position, rise, normal, under_trees);
        from_sun = light[0];
        from_sky = light[1];
        in_scattering = light[2];
    }
    if (FORM == FORM_MESH) from_sky = vec3(under_trees);
    if (FORM != FORM_MESH && has(FEATURE_SHADOWS))
        vertex_shadow = shadow_place_of(looks.xy, position, length(plant.root) + 0.5 * size_m.x);
    gl_Position = CASTING ? caster_clip(position, cascade) : frame.shown_from_eye * vec4(position, 1.0);
}
