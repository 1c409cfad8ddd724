// Each layer of the sky is drawn as a ring round the nadir, of so many sectors.
const uint RING_SECTORS = 24u;
