// Whether any of a patch can be seen.
#ifndef CULL
#define CULL

#include "include/lattice.glsl"

// `turns` are the patch's corners, and `heights` bound it and all of its descendants.
bool patch_is_hidden(vec3 turns[3], vec2 heights) {
    // Between the corners the sphere bulges by up to a sixth of an edge squared, so the lid is raised.
    vec3 edges[3] = vec3[](turns[1] - turns[0], turns[2] - turns[1], turns[0] - turns[2]);
    float edge_squared = max(dot(edges[0], edges[0]), max(dot(edges[1], edges[1]), dot(edges[2], edges[2])));
    float lid = heights.y + 0.2 * edge_squared * (frame.anchor.radius_m + heights.y);

    vec4 reach = vec4(-1e30);
    vec3 least = vec3(1e30), most = vec3(-1e30);
    for (int corner = 0; corner < 6; ++corner) {
        vec3 p = position_at(turns[corner >> 1], (corner & 1) == 0 ? heights.x : lid);
        reach = max(reach, vec4(dot(frame.frustum[0].xyz, p), dot(frame.frustum[1].xyz, p),
                                dot(frame.frustum[2].xyz, p), dot(frame.frustum[3].xyz, p)));
        least = min(least, p);
        most = max(most, p);
    }
    if (any(lessThan(reach, vec4(0.0)))) return true;

    // Nothing is seen from further than the eye's horizon and its own put together.
    float above = max(heights.y - frame.occluder_height_m, 0.0);
    float own_horizon = sqrt(above * (2.0 * (frame.anchor.radius_m + frame.occluder_height_m) + above));
    return length(clamp(vec3(0.0), least, most)) > frame.horizon_m + own_horizon;
}

#endif
