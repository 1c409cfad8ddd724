// What water tells the pass that adds its reflections.
#ifndef REFLECTIONS_TYPES
#define REFLECTIONS_TYPES

// The scene's alpha is 1, plus so many times the share of a pixel that is a mirror.
const float ALPHA_PER_MIRROR = 1024.0;
// Any alpha above this is of water.
const float MIN_MIRROR_ALPHA = 1.5;

#endif
