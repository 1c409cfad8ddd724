// The group counts of a chain of indirect dispatches. Whoever includes this defines RELAY_SET.
layout(set = RELAY_SET, binding = 0, std430) buffer Relay { uvec4 groups_of_step[]; };
