// What the overlay has pictures of.
#ifndef INSPECT_SET
#define INSPECT_SET

layout(set = 0, binding = 0) uniform texture2DArray pages;
layout(set = 0, binding = 1) uniform texture2D pyramid;

#endif
