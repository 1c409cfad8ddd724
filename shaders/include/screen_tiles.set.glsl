// The squares of the picture that a pass has to shade. Its sets include this first.
#ifndef SCREEN_TILES_SET
#define SCREEN_TILES_SET

#include "include/frame.set.glsl"

layout(set = 0, binding = 1, std430) readonly buffer ScreenTiles { uvec2 screen_tiles[]; };

#endif
