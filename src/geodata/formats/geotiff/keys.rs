//! Where a GeoTIFF says that it is. The tag and key numbers are those of the OGC GeoTIFF standard, 1.1.

use glam::{DAffine2, DVec2};
use tiff_reader::Ifd;

use super::{numbers, text};
use crate::geodata::band::Outcome;
use crate::geodata::crs::{Crs, Stated, codes, definition, lengths};
use crate::geodata::formats::{BY_CONTROL_POINTS, Said};
use crate::geodata::placement::upright;

const PIXEL_SCALE_TAG: u16 = 33_550;
const TIE_POINT_TAG: u16 = 33_922;
const TRANSFORMATION_TAG: u16 = 34_264;
const DIRECTORY_TAG: u16 = 34_735;
const DOUBLES_TAG: u16 = 34_736;
const TEXT_TAG: u16 = 34_737;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEODETIC_CRS: u16 = 2048;
const ANGULAR_UNITS: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const PROJECTED_CRS: u16 = 3072;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;
const USER_DEFINED: f64 = 32767.0;

/// PROJ's name for each parameter, and the keys that may hold it.
const PARAMETERS: [(&str, &[u16]); 9] = [
    ("lat_1", &[3078]),
    ("lat_2", &[3079]),
    ("lon_0", &[3080, 3084, 3088, 3095]),
    ("lat_0", &[3081, 3085, 3089]),
    ("x_0", &[3082, 3086, 3090]),
    ("y_0", &[3083, 3087, 3091]),
    ("k_0", &[3092, 3093]),
    ("alpha", &[3094]),
    ("gamma", &[3096]),
];

struct Keys {
    directory: Vec<u16>,
    doubles: Vec<f64>,
    text: String,
}

/// Fills in the map, the coordinate system, and any scale of heights that goes with them.
pub fn read(ifd: &Ifd, said: &mut Said) {
    let keys = Keys {
        directory: numbers(ifd, DIRECTORY_TAG).into_iter().map(|word| word as u16).collect(),
        doubles: numbers(ifd, DOUBLES_TAG),
        text: text(ifd, TEXT_TAG).into(),
    };
    let [scale, tie, matrix] = [PIXEL_SCALE_TAG, TIE_POINT_TAG, TRANSFORMATION_TAG].map(|tag| numbers(ifd, tag));
    let map = match (&scale[..], &tie[..], &matrix[..]) {
        // GDAL takes a negative scale for a slip of the sign.
        (&[x, y, ..], &[column, row, _, east, north, ..], _) => {
            Some(upright(DVec2::new(east - column * x, north + row * y.abs()), DVec2::new(x, -y.abs())))
        }
        (_, _, &[xx, xy, _, east, yx, yy, _, north, ..]) => {
            Some(DAffine2::from_cols_array(&[xx, yx, xy, yy, east, north]))
        }
        _ => None,
    };
    let to_corner = if keys.get(RASTER_TYPE) == Some(2.0) { -0.5 } else { 0.0 };
    said.map = map.map(|map| map * DAffine2::from_translation(DVec2::splat(to_corner)));
    let crs = if map.is_none() && tie.len() > 6 { Some(Err(BY_CONTROL_POINTS.into())) } else { keys.crs() };
    said.system = Stated { crs, vertical_m: keys.vertical_m() };

    // Without a vertical system, programs put anything in the third place, and GDAL passes it over.
    if let (&[_, _, by, ..], &[_, _, stored, _, _, height, ..]) = (&scale[..], &tie[..]) {
        let (by, has_system) = (if by == 0.0 { 1.0 } else { by }, keys.get(VERTICAL_CRS).is_some());
        match (by, height - stored * by) {
            (1.0, 0.0) => {}
            (by, offset) if has_system => said.scale_offset = Some((by, offset)),
            (by, offset) => said.assumptions.push(format!(
                "its Z scale of {by} and offset of {offset} count for nothing, as it has no vertical system; `scale` and `offset` set them"
            )),
        }
    }
}

impl Keys {
    fn get(&self, key: u16) -> Option<f64> {
        match *self.directory.chunks_exact(4).skip(1).find(|entry| entry[0] == key)? {
            [_, 0, _, value] => Some(f64::from(value)),
            [_, DOUBLES_TAG, _, index] => self.doubles.get(usize::from(index)).copied(),
            _ => None,
        }
    }

    fn code(&self, key: u16) -> Option<u32> {
        self.get(key).filter(|&code| code > 0.0 && code != USER_DEFINED).map(|code| code as u32)
    }

    /// A unit of its own overrides that of its system.
    fn vertical_m(&self) -> Option<f64> {
        let by_system = self.code(VERTICAL_CRS).and_then(codes::vertical_m);
        let by_unit = self.code(VERTICAL_UNITS).and_then(lengths::metres_in_code);
        let by_esri = || Stated::parse(self.esri()?).vertical_m;
        by_unit.map(|unit_m| unit_m.copysign(by_system.unwrap_or(1.0))).or(by_system).or_else(by_esri)
    }

    fn esri(&self) -> Option<&str> {
        self.text.split_once("ESRI PE String = ").and_then(|(_, rest)| rest.split('|').next())
    }

    fn crs(&self) -> Option<Outcome<Crs>> {
        let esri = self.esri();
        let unit_m = self.code(LINEAR_UNITS).and_then(lengths::metres_in_code).or(self.get(LINEAR_UNIT_SIZE));
        let or_esri = |cause| esri.and_then(|wkt| Stated::parse(wkt).crs).and_then(Outcome::ok).ok_or(cause);
        let in_units = |definition: &str, name| {
            let words = definition
                .split(' ')
                .filter(|word| unit_m.is_none() || !word.starts_with("+units") && !word.starts_with("+to_meter"));
            let unit = unit_m.filter(|unit_m| *unit_m != 1.0).map(|unit_m| format!("+to_meter={unit_m}"));
            Crs::of_definition(&Vec::from_iter(words.chain(unit.as_deref())).join(" "), name)
        };
        Some(match (self.code(MODEL_TYPE), self.code(PROJECTED_CRS)) {
            (Some(2), _)
                if self.get(PRIME_MERIDIAN).unwrap_or(0.0) != 0.0
                    || !matches!(self.code(ANGULAR_UNITS), None | Some(9102 | 9122)) =>
            {
                Err("its angles are not degrees from Greenwich".into())
            }
            (Some(2), _) => Crs::of_definition(&format!("+proj=longlat {}", self.ellipsoid()), None),
            (_, Some(code)) => codes::definition(code)
                .and_then(|definition| in_units(&definition, Some(format!("EPSG:{code}"))))
                .or_else(or_esri),
            _ if let (Some(code), None) = (self.code(LINEAR_UNITS), unit_m) => {
                or_esri(format!("its map's unit, number {code}, is not known here"))
            }
            _ if self.code(METHOD).or(self.code(PROJECTION)).is_some()
                && !esri.is_some_and(|wkt| wkt.contains("Auxiliary_Sphere")) =>
            {
                self.projection(unit_m.unwrap_or(1.0))
                    .and_then(|projection| in_units(&format!("{projection} {}", self.ellipsoid()), None))
                    .or_else(or_esri)
            }
            _ => Stated::parse(esri?).crs?,
        })
    }

    /// With the prime meridian.
    fn ellipsoid(&self) -> String {
        let is_shape = |word: &&str| {
            ["+datum", "+ellps", "+a=", "+b=", "+rf=", "+R=", "+pm="].iter().any(|key| word.starts_with(key))
        };
        let known = self.code(GEODETIC_CRS).and_then(|code| codes::definition(code).ok());
        let named =
            [(7001, "airy"), (7004, "bessel"), (7008, "clrk66"), (7019, "GRS80"), (7022, "intl"), (7024, "krass")];
        let named = named.into_iter().find(|(code, _)| Some(*code) == self.code(ELLIPSOID)).map_or("WGS84", |it| it.1);
        let shape = match (known, self.get(SEMI_MAJOR_AXIS), self.get(SEMI_MINOR_AXIS), self.get(INVERSE_FLATTENING)) {
            (Some(definition), ..) => return Vec::from_iter(definition.split(' ').filter(is_shape)).join(" "),
            (_, Some(major_m), _, Some(inverse)) if inverse > 0.0 => format!("+a={major_m} +rf={inverse}"),
            (_, Some(major_m), minor_m, _) => format!("+a={major_m} +b={}", minor_m.unwrap_or(major_m)),
            _ => format!("+ellps={named}"),
        };
        self.get(PRIME_MERIDIAN)
            .filter(|degrees| *degrees != 0.0)
            .map_or(shape.clone(), |degrees| format!("{shape} +pm={degrees}"))
    }

    fn projection(&self, unit_m: f64) -> Outcome<String> {
        let name = match (self.code(METHOD), self.code(PROJECTION)) {
            (None, Some(code @ 16001..=16060)) => return Ok(format!("+proj=utm +zone={}", code - 16000)),
            (None, Some(code @ 16101..=16160)) => return Ok(format!("+proj=utm +zone={} +south", code - 16100)),
            (Some(1), _) => "tmerc",
            (Some(3), _) => "omerc +no_uoff",
            (Some(9815), _) => "omerc",
            (Some(7), _) => "merc",
            (Some(8 | 9), _) => "lcc",
            (Some(10), _) => "laea",
            (Some(11), _) => "aea",
            (Some(12), _) => "aeqd",
            (Some(13), _) => "eqdc",
            (Some(14), _) => "stere",
            (Some(15), _) => "polar",
            (Some(16), _) => "sterea",
            (Some(17), _) => "eqc",
            (Some(18), _) => "cass",
            (Some(21), _) => "ortho",
            (Some(22), _) => "poly",
            (Some(24), _) => "sinu",
            (Some(26), _) => "nzmg",
            (Some(27), _) => "tmerc +axis=wsu",
            (Some(28), _) => "cea",
            (method, code) => {
                return Err(format!("its projection, number {}, is not supported", method.or(code).unwrap_or(0)));
            }
        };
        let value = |(name, keys): (&'static str, &[u16])| {
            let value = keys.iter().find_map(|&key| self.get(key))?;
            Some((name, if name.starts_with(['x', 'y']) { value * unit_m } else { value }))
        };
        Ok(definition(name, &Vec::from_iter(PARAMETERS.into_iter().filter_map(value))))
    }
}
