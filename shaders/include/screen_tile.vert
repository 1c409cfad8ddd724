#version 460
// A corner of one of the screen tiles that were listed.

#include "include/screen_tiles.set.glsl"

invariant gl_Position;

void main() {
    uvec2 corner = screen_tiles[gl_InstanceIndex] + uvec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    vec2 across = min(vec2(corner * SCREEN_TILE_PIXELS) / frame.size, 1.0);
    gl_Position = vec4(2.0 * across.x - 1.0, 1.0 - 2.0 * across.y, 0.0, 1.0);
}
