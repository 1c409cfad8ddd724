// The set that lists the screen tiles which have ground to shade.
#ifndef CLASSIFY_SET
#define CLASSIFY_SET

#include "include/frame.set.glsl"
#include "terrain/terrain.types.glsl"

#ifdef MSAA
layout(set = 0, binding = 1) uniform utexture2DMS gbuffer;
#else
layout(set = 0, binding = 1) uniform utexture2D gbuffer;
#endif
layout(set = 0, binding = 2, std430) writeonly buffer ScreenTiles { uvec2 screen_tiles[]; };
layout(set = 0, binding = 3, std430) buffer Draw { DrawCommand draw; };

#endif
