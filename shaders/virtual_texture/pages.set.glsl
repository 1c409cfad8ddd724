// The page table, which is a hash table, and the page cache.
#ifndef PAGES_SET
#define PAGES_SET

layout(set = 3, binding = 0) uniform utexture2D page_table;
layout(set = 3, binding = 1) uniform texture2DArray page_colours;
// Compressed, it has only the first two channels of a shape, and the other two are in the next.
layout(set = 3, binding = 2) uniform texture2DArray page_shapes;
layout(set = 3, binding = 3) uniform texture2DArray page_heights;
layout(set = 3, binding = 4) uniform sampler page_sampler;

#endif
