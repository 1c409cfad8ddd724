// Each layer of the sky is drawn as a ring round the nadir, of so many sectors.
const uint RING_SECTORS = 24u;
// The exposures over which the stars come out, as factors on that of noon.
const float FIRST_STARS_EXPOSURE = 3.0;
const float ALL_STARS_EXPOSURE = 12.0;
