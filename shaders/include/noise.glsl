// Perlin's gradient noise. It repeats every 256 cells, so the CPU can wrap where the eye is in it.
#ifndef NOISE
#define NOISE

const uint NOISE_PERIOD_MASK = 255u;
const float NOISE_AMPLITUDE = 1.3;

// The gradient, and then the value, which is mostly within 0.6 of zero.
vec4 perlin(vec3 point) {
    vec3 whole = floor(point), f = point - whole;
    vec3 far = f * f * f * (f * (6.0 * f - 15.0) + 10.0), rate = 30.0 * f * f * (1.0 - f) * (1.0 - f);
    const uvec3 PRIMES = uvec3(0x8DA6B343u, 0xD8163841u, 0xCB1AB31Fu);
    uvec3 low = (uvec3(ivec3(whole)) & NOISE_PERIOD_MASK) * PRIMES;
    uvec3 high = (uvec3(ivec3(whole) + 1) & NOISE_PERIOD_MASK) * PRIMES;
    vec4 sum = vec4(0.0);
    for (int corner = 0; corner < 8; ++corner) {
        bvec3 is_far = bvec3(corner & 1, corner & 2, corner & 4);
        uvec3 parts = mix(low, high, is_far);
        uint bits = parts.x ^ parts.y ^ parts.z;
        bits = (bits ^ (bits >> 15)) * 0x2C1B3C6Du;
        vec3 gradient = vec3(ivec3(uvec3(bits) << uvec3(0u, 8u, 16u))) * (NOISE_AMPLITUDE / 2147483648.0);
        vec3 weights = mix(1.0 - far, far, is_far);
        float value = dot(gradient, f - vec3(is_far));
        sum += weights.x * weights.y * weights.z * vec4(gradient, value);
        sum.xyz += value * mix(-rate, rate, is_far) * weights.yzx * weights.zxy;
    }
    return sum;
}

#endif
