// Where the clouds' shadows go.
layout(set = 1, binding = 0, rgba16f) uniform writeonly image2D shadow_out;
