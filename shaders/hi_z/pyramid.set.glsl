// The set that makes one mip of the Hi-Z pyramid.
#ifndef PYRAMID_SET
#define PYRAMID_SET

layout(set = 0, binding = 0, r32f) uniform writeonly image2D mip;
// The mip before, or the depth buffer.
#ifdef MSAA
layout(set = 0, binding = 1) uniform texture2DMS above;
#else
layout(set = 0, binding = 1) uniform texture2D above;
#endif

#endif
