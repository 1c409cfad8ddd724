// The frame's constants. A pass that needs them includes this first in its own set.
#ifndef FRAME_SET
#define FRAME_SET

#include "include/frame.types.glsl"

layout(set = 0, binding = 0, std140) uniform FrameBlock { Frame frame; };

#endif
