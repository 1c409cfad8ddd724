// The swell map, which holds the height of the sea round the eye. docs/water.md explains it.
#ifndef SWELL_TYPES
#define SWELL_TYPES

// The first trains are waves, and the last two only bend the breakers.
const uint SWELL_WAVES = 4u;
const uint SWELL_TRAINS = 6u;
// By azimuth, and by distance.
const uint SWELL_COLUMNS = 512u;
const uint SWELL_ROWS = 128u;
// The bed map is a square grid of depths, with so many along a side.
const uint BED_SIDE = 96u;
// No crest is higher, and no trough lower, than so many times the breakers' height.
const float MAX_CREST_HEIGHTS = 1.25;

struct Swell {
    vec4 trains[SWELL_TRAINS]; // cycles for each metre along each axis, and the phase at the eye in cycles
    vec4 bed_axes[2];          // a position's coordinates in the bed map are its dot products with these
    float height_m;            // of a breaker
    float scale;               // of all lengths, for a small planet
    float surge;               // from 0 to 1 as one breaker follows another
    float map_share;           // 0 if the eye is too high for the map to matter, and it is not made
    float lift;                // the share of the waves' height that moves the surface
    float doubling_m;          // the map's rows are twice as far apart at this distance as at the eye
    float octaves;             // and double so many times
};

#endif
