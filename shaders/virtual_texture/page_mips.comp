#version 460
// A new page's one mip is its quarter of its parent. So where levels meet, both sides show the very same texels,
// and a page can fade in from exactly what was there before.

#include "virtual_texture/bake.set.glsl"
#include "virtual_texture/slots.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    BakeJob job = jobs[gl_WorkGroupID.z];
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    vec4 colour = vec4(0.0), shape = vec4(0.0);
    if (job.parent_slot == NO_PAGE) {
        for (int i = 0; i < 4; ++i) {
            colour += 0.25 * imageLoad(colours, texel_of_slot(job.slot, 2 * texel + ivec2(i & 1, i >> 1), 0u));
            shape += 0.25 * imageLoad(shapes, texel_of_slot(job.slot, 2 * texel + ivec2(i & 1, i >> 1), 0u));
        }
    } else {
        ivec3 in_parent =
            texel_of_slot(job.parent_slot, texel + (job.xy & 1) * int(PAGE_TEXELS / 2u) + int(PAGE_BORDER / 2u), 0u);
        colour = imageLoad(colours, in_parent);
        shape = imageLoad(shapes, in_parent);
    }
    imageStore(colour_mips, texel_of_slot(job.slot, texel, 1u), colour);
    imageStore(shape_mips, texel_of_slot(job.slot, texel, 1u), shape);
}
