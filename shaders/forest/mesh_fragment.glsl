// Shades a tree's mesh, or only alpha-tests it.

#include "forest/shade.glsl"

layout(location = 0) in vec2 uv;
layout(location = 1) flat in float layer;
layout(location = 2) in vec3 from_sun;
layout(location = 3) in vec3 from_sky;
layout(location = 4) flat in vec3 in_scattering;
layout(location = 5) in vec4 near_shadow;
layout(location = 6) in vec3 far_shadow;
layout(location = 7) flat in float near_cascade;

#ifndef DEPTH_ONLY
layout(location = 0) out vec4 colour;
#endif

void main() {
    vec4 texel = texture(sampler2DArray(pictures, repeating), vec3(uv, layer), lod_bias(0.0));
    float covered = coverage(texel.a);
    if (covered == 0.0) discard;
#ifndef DEPTH_ONLY
    bool is_far = near_shadow.w > 0.0;
    vec3 place = mix(near_shadow.xyz, far_shadow, bvec3(is_far));
    float visibility = sun_visibility(vec4(place.xy, near_cascade + float(is_far), place.z));
    colour = vec4(0.0, 0.0, 0.0, covered);
    // MSAA samples at the rim of a pixel can lie outside a thin triangle.
    if (VIEW == VIEW_SHADED)
        colour.rgb = exposed(texel.rgb * max(visibility * from_sun + from_sky, 0.0) + in_scattering);
    if (VIEW == VIEW_ALBEDO) colour.rgb = texel.rgb * from_sun;
    if (VIEW == VIEW_NORMALS || VIEW == VIEW_LOD) colour.rgb = from_sun;
    if (VIEW == VIEW_SHADOW) colour.rgb = visibility * from_sun;
#endif
}
