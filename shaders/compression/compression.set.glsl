// The set that compresses a texture as it is loaded.
#ifndef COMPRESSION_SET
#define COMPRESSION_SET

// Sixteen for each block.
layout(set = 0, binding = 0, std430) readonly buffer Texels { uint texels[]; };
layout(set = 0, binding = 1, std430) writeonly buffer Blocks { uvec4 blocks[]; };

#endif
