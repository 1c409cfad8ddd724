// Perlin's gradient noise. It repeats every 256 cells, so the CPU can wrap where the eye is in it.
#ifndef NOISE
#define NOISE

const uint NOISE_PERIOD_MASK = 255u;
const float NOISE_AMPLITUDE = 1.3;

// One corner's gradient, and its value at an offset.
vec4 corner_noise(uint bits, vec3 offset) {
    bits = (bits ^ (bits >> 15)) * 0x2C1B3C6Du;
    vec3 gradient = vec3(ivec3(uvec3(bits) << uvec3(0u, 8u, 16u)));
    return vec4(gradient, dot(gradient, offset));
}

// From one end of an edge to the other, by a quintic.
vec4 ease(vec4 near, vec4 far, vec3 f, int axis) {
    float t = f[axis];
    vec4 eased = near + (far - near) * (t * t * t * (t * (6.0 * t - 15.0) + 10.0));
    eased[axis] += (far.w - near.w) * (30.0 * t * t * (1.0 - t) * (1.0 - t));
    return eased;
}

vec4 edge_noise(uint bits, uint low_x, uint high_x, vec3 offset) {
    return ease(corner_noise(bits ^ low_x, offset), corner_noise(bits ^ high_x, offset - vec3(1.0, 0.0, 0.0)), offset,
                0);
}

vec4 side_noise(uint bits, uvec2 low, uvec2 high, vec3 offset) {
    return ease(edge_noise(bits ^ low.y, low.x, high.x, offset),
                edge_noise(bits ^ high.y, low.x, high.x, offset - vec3(0.0, 1.0, 0.0)), offset, 1);
}

// The gradient, and then the value, which is mostly within 0.6 of zero.
vec4 perlin(vec3 point) {
    vec3 whole = floor(point), f = point - whole;
    const uvec3 PRIMES = uvec3(0x8DA6B343u, 0xD8163841u, 0xCB1AB31Fu);
    uvec3 low = (uvec3(ivec3(whole)) & NOISE_PERIOD_MASK) * PRIMES;
    uvec3 high = (uvec3(ivec3(whole) + 1) & NOISE_PERIOD_MASK) * PRIMES;
    vec4 sum =
        ease(side_noise(low.z, low.xy, high.xy, f), side_noise(high.z, low.xy, high.xy, f - vec3(0.0, 0.0, 1.0)), f, 2);
    return sum * (NOISE_AMPLITUDE / 2147483648.0);
}

#endif
