//! Units of length, by name and by EPSG code.

pub const FOOT_M: f64 = 0.3048;
pub const US_FOOT_M: f64 = 1200.0 / 3937.0;

/// The code, the metres in one, and names with all but their letters taken out.
const UNITS: [(u32, f64, &[&str]); 22] = [
    (9001, 1.0, &["m", "metre", "meter", "masl", "mamsl"]),
    (9002, FOOT_M, &["ft", "foot", "feet", "internationalfoot", "internationalfeet", "footinternational", "ftintl"]),
    (9003, US_FOOT_M, &["usft", "ftus", "footus", "usfoot", "usfeet", "ussurveyfoot", "ussurveyfeet", "surveyfeet"]),
    (9036, 1000.0, &["km", "kilometre", "kilometer"]),
    (0, 0.1, &["dm", "decimetre", "decimeter"]),
    (1033, 0.01, &["cm", "centimetre", "centimeter"]),
    (1025, 0.001, &["mm", "millimetre", "millimeter"]),
    (0, 0.0254, &["in", "inch", "inche"]),
    (9014, 1.8288, &["fathom", "fath"]),
    (9096, 0.9144, &["yd", "yard"]),
    (9093, 1609.344, &["mi", "mile"]),
    (9005, 0.304_797_265_4, &[]),
    (9031, 1.000_013_596_5, &[]),
    (9037, 0.914_391_796_2, &[]),
    (9039, 0.201_166_195_164, &[]),
    (9040, 0.914_398_414_616, &[]),
    (9041, 0.304_799_471_539, &[]),
    (9042, 20.116_765_121_553, &[]),
    (9084, 0.914_398_530_744, &[]),
    (9094, 0.304_799_710_182, &[]),
    (9098, 0.201_168, &[]),
    (9301, 20.116_756, &[]),
];

pub fn metres_in_code(code: u32) -> Option<f64> {
    UNITS.iter().find(|unit| unit.0 == code).map(|unit| unit.1)
}

/// Of a name such as `ft`, `US survey foot` or `meters above sea level`.
pub fn metres_in(name: &str) -> Option<f64> {
    let of_whole = |name: &str| {
        let name = super::plain(name);
        let is_it = |known: &&str| name == *known || known.len() > 2 && name.strip_suffix('s') == Some(known);
        UNITS.iter().find(|unit| unit.2.iter().any(is_it)).map(|unit| unit.1)
    };
    let is_remark = |rest: &str| ["(", "above", "below", "rel", "asl", "msl"].iter().any(|it| rest.starts_with(it));
    let name = name.trim().to_lowercase();
    of_whole(&name).or_else(|| of_whole(name.split_once(' ').filter(|(_, rest)| is_remark(rest))?.0))
}
