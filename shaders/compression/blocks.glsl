// Real-time block compression, after van Waveren, "Real-Time DXT Compression" (2006): the ends of a line through a
// block's 4 x 4 texels, and each texel's place along it. Whoever includes this defines `block_texel(block, index)`.
#ifndef BLOCKS
#define BLOCKS

// Puts `value` at `first_bit` of a block.
void put_bits(inout uvec4 words, uint first_bit, uint value) {
    uint word = first_bit >> 5, shift = first_bit & 31u;
    words |= uvec4(equal(uvec4(0u, 1u, 2u, 3u), uvec4(word))) * (value << shift);
    words |= uvec4(equal(uvec4(0u, 1u, 2u, 3u), uvec4(word + 1u))) * (value >> 1 >> (31u - shift));
}

// Two channels, each with eight steps from its least to its greatest: the first two, or else the last two.
uvec4 bc5_block(uint block, bool takes_last) {
    vec2 least = vec2(1.0), most = vec2(0.0);
    [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) {
        vec2 texel = takes_last ? block_texel(block, index).zw : block_texel(block, index).xy;
        least = min(least, texel);
        most = max(most, texel);
    }
    uvec4 words =
        uvec4(packUnorm4x8(vec4(most.x, least.x, 0.0, 0.0)), 0u, packUnorm4x8(vec4(most.y, least.y, 0.0, 0.0)), 0u);
    [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) {
        vec2 texel = takes_last ? block_texel(block, index).zw : block_texel(block, index).xy;
        uvec2 steps = uvec2(7.0 * (most - texel) / max(most - least, 1e-6) + 0.5);
        // The two ends come first, and then the steps between them.
        uvec2 codes = uvec2(0x17654320u) >> 4u * steps & 7u;
        put_bits(words, 16u + 3u * index, codes.x);
        put_bits(words, 80u + 3u * index, codes.y);
    }
    return words;
}

const int POWER_ITERATIONS = 3;

// The way in which a block's texels vary most about their mean.
vec4 principal_axis(uint block, vec4 mean) {
    vec4 axis = vec4(0.0);
    [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) {
        vec4 apart = block_texel(block, index) - mean;
        if (dot(apart, apart) > dot(axis, axis)) axis = apart;
    }
    [[dont_unroll]] for (int round = 0; round < POWER_ITERATIONS; ++round) {
        vec4 next = vec4(0.0);
        [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) {
            vec4 apart = block_texel(block, index) - mean;
            next += apart * dot(apart, axis);
        }
        axis = next * inversesqrt(max(dot(next, next), 1e-24));
    }
    return axis;
}

// An end has eight bits a channel, of which all four share the last.
uvec4 nearest_end(vec4 colour) {
    colour *= 255.0;
    vec4 even = 2.0 * clamp(round(0.5 * colour), 0.0, 127.0), odd = 2.0 * clamp(floor(0.5 * colour), 0.0, 127.0) + 1.0;
    return uvec4(distance(even, colour) <= distance(odd, colour) ? even : odd);
}

// Mode 6: four channels, with 16 steps along one line.
uvec4 bc7_block(uint block) {
    vec4 mean = vec4(0.0);
    [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) mean += block_texel(block, index) / 16.0;
    vec4 axis = principal_axis(block, mean);
    vec2 span = vec2(0.0);
    [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) {
        float along = dot(block_texel(block, index) - mean, axis);
        span = vec2(min(span.x, along), max(span.y, along));
    }
    // The first texel's step has no top bit, so it has to be in the first half.
    if (dot(block_texel(block, 0u) - mean, axis) > 0.5 * (span.x + span.y)) span = span.yx;
    uvec4 from = nearest_end(mean + span.x * axis), to = nearest_end(mean + span.y * axis);

    const uint MODE_6 = 64u;
    uvec4 pairs = from >> 1 | (to >> 1) << 7;
    uvec4 words = uvec4(MODE_6, (from.x & 1u) << 31, to.x & 1u, 0u);
    [[unroll]] for (uint channel = 0u; channel < 4u; ++channel) put_bits(words, 7u + 14u * channel, pairs[channel]);
    vec4 way = vec4(to) - vec4(from);
    way *= 15.0 / max(dot(way, way), 1.0);
    [[dont_unroll]] for (uint index = 0u; index < 16u; ++index) {
        float steps = clamp(dot(255.0 * block_texel(block, index) - vec4(from), way), 0.0, index == 0u ? 7.0 : 15.0);
        put_bits(words, 64u + max(4u * index, 1u), uint(steps + 0.5));
    }
    return words;
}

#endif
