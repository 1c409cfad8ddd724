//! A colour for each pass, the same in the overlay and in a benchmark's plot.

const COLOURS: [(&str, [u8; 3]); 17] = [
    ("terrain", [196, 142, 72]),
    ("reveal", [136, 92, 44]),
    ("plants", [92, 176, 80]),
    ("scatter", [176, 216, 104]),
    ("casters", [48, 120, 96]),
    ("near trees", [24, 104, 40]),
    ("far trees", [112, 140, 48]),
    ("far scatter", [208, 232, 168]),
    ("tree casters", [80, 168, 152]),
    ("shadows", [132, 108, 196]),
    ("sky", [88, 160, 232]),
    ("sky tables", [160, 212, 240]),
    ("bake", [228, 84, 76]),
    ("feedback", [240, 160, 176]),
    ("select", [244, 212, 72]),
    ("hi-z", [216, 104, 200]),
    ("tone map", [200, 200, 200]),
];

/// The rest are small, and grey.
pub fn colour_of(pass: &str) -> [u8; 3] {
    COLOURS.iter().find(|(name, _)| *name == pass).map_or([128; 3], |(_, colour)| *colour)
}
