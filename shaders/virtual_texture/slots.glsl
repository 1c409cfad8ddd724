// Where the pages are in the cache's layers.
#ifndef SLOTS
#define SLOTS

#include "virtual_texture/virtual_texture.types.glsl"

// In pages across its layer, and the layer.
uvec3 place_of_slot(uint slot) {
    return uvec3(slot % PAGES_ACROSS, slot / PAGES_ACROSS % PAGES_ACROSS, slot / (PAGES_ACROSS * PAGES_ACROSS));
}

ivec3 texel_of_slot(uint slot, ivec2 texel) {
    uvec3 place = place_of_slot(slot);
    return ivec3(ivec2(place.xy * PAGE_SIDE) + texel, place.z);
}

#endif
