// Every pass has the frame's constants first in its own set.
#ifndef FRAME
#define FRAME

#include "include/frame.types.glsl"

layout(set = 0, binding = 0, std140) uniform FrameBlock { Frame frame; };

#endif
