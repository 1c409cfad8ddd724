// Tile classification: lists a screen tile if any of its pixels is due. Whoever includes this defines `is_due(pixel)`.

layout(local_size_x = 8, local_size_y = 8) in;

const int THREAD_SIDE = int(SCREEN_TILE_PIXELS) / 8;

shared uint finders;

void main() {
    if (gl_LocalInvocationIndex == 0u) finders = 0u;
    barrier();
    ivec2 corner = ivec2(gl_GlobalInvocationID.xy) * THREAD_SIDE;
    bool is_found = false;
    [[dont_unroll]] for (int row = 0; row < THREAD_SIDE; ++row) {
        [[unroll]] for (int column = 0; column < THREAD_SIDE; ++column) is_found =
            is_due(min(corner + ivec2(column, row), ivec2(frame.size) - 1)) || is_found;
        if (is_found || row + 1 == THREAD_SIDE) break;
    }
    if (is_found && atomicAdd(finders, 1u) == 0u) screen_tiles[atomicAdd(draw.instances, 1u)] = gl_WorkGroupID.xy;
}
