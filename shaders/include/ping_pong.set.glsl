// Ping-pong dispatch arguments: in a chain of indirect dispatches, each step sizes the next.
#ifndef PING_PONG_SET
#define PING_PONG_SET

layout(set = 1, binding = 0, std430) buffer DispatchArgs { uvec4 dispatch_args[]; };

#endif
