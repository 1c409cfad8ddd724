// Shades the ground from the G-buffer: once for a pixel, however many triangles it has, or twice on an outline.

#include "terrain/deferred.set.glsl"
#include "terrain/shade.glsl"

layout(location = 0) out vec4 colour;

// Samples are of one surface if their depths differ by less than this share.
const float SAME_SURFACE = 0.05;

// A bit for each that is true.
uint mask_of(bvec4 samples) { return uint(dot(vec4(samples), vec4(1.0, 2.0, 4.0, 8.0))); }

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 depths = vec4(0.0);
    [[unroll]] for (int i = 0; i < SAMPLES; ++i) depths[i] =
        is_plane(texelFetch(gbuffer, pixel, i).x) ? texelFetch(scene_depth, pixel, i).x : 0.0;
    uint due = mask_of(greaterThan(depths, vec4(0.0)));
    if (due == 0u) discard;
    float nearest = max(max(depths.x, depths.y), max(depths.z, depths.w));
    // Direct blending leaves no registers for a loop.
    uint near = SOURCE == SOURCE_DIRECT ? due : mask_of(greaterThan(depths, vec4((1.0 - SAME_SURFACE) * nearest)));

    vec3 sum = vec3(0.0);
    [[dont_unroll]] for (uint samples = near; samples != 0u; samples = due & ~near) {
        int first = findLSB(samples);
        GroundPoint point =
            unpack_plane(texelFetch(gbuffer, pixel, first).x, texelFetch(scene_depth, pixel, first).x, pixel, first);
        sum += ground_colour(point, frame.anchor.height_m + rise_m(point.position)).rgb * float(bitCount(samples));
        if (SOURCE == SOURCE_DIRECT || (samples | near) == due) break;
    }
    // Both surfaces get their mean, which is all that resolving would leave of them.
    colour = vec4(sum / float(bitCount(due)), 1.0);
#ifdef MSAA
    gl_SampleMask[0] = int(due);
#endif
}
