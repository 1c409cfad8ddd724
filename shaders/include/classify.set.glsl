// The set that lists screen tiles. What decides is the G-buffer, or else the scene's colour.
#ifndef CLASSIFY_SET
#define CLASSIFY_SET

#include "include/frame.set.glsl"
#include "terrain/terrain.types.glsl"

layout(set = 0, binding = 1, std430) writeonly buffer ScreenTiles { uvec2 screen_tiles[]; };
layout(set = 0, binding = 2, std430) buffer Draw { DrawCommand draw; };
#if defined(OF_GBUFFER) && defined(MSAA)
layout(set = 0, binding = 3) uniform utexture2DMS classified;
#elif defined(OF_GBUFFER)
layout(set = 0, binding = 3) uniform utexture2D classified;
#else
layout(set = 0, binding = 3) uniform texture2D classified;
#endif

#endif
