// What the last pass shows.
const uint SHOW_LIGHT = 0u;
// A debugging view's colours, as they are.
const uint SHOW_COLOURS = 1u;
const uint SHOW_PYRAMID = 2u;
