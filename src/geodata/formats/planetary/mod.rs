//! The planetary archives' formats, PDS3 and ISIS, which share a syntax and their projections.

pub mod isis;
mod label;
pub mod pds;

use std::path::{Path, PathBuf};

use crate::geodata::band::Outcome;
use crate::geodata::crs::{Crs, definition};

/// What both kinds of label say of a map.
struct Mapping {
    /// As `plain` has it.
    projection: String,
    /// At the equator and at the poles.
    radii_m: [f64; 2],
    is_planetographic: bool,
    /// East and north.
    centre_deg: [f64; 2],
    parallels_deg: [Option<f64>; 2],
    scale: f64,
}

impl Mapping {
    /// Planetocentric latitudes are those of a sphere.
    fn crs(&self) -> Outcome<Crs> {
        let ([major_m, minor_m], [longitude, latitude]) = (self.radii_m, self.centre_deg);
        let sphere = |radius_m: f64| format!("+R={radius_m}");
        let figure =
            |radius_m| if self.is_planetographic { format!("+a={major_m} +b={minor_m}") } else { sphere(radius_m) };
        let (method, shape, mut parameters) = match &*self.projection {
            "simplecylindrical" => ("eqc", sphere(major_m), vec![]),
            "equirectangular" | "equidistant" => ("eqc", sphere(major_m), vec![("lat_1", latitude)]),
            "sinusoidal" => ("sinu", sphere(major_m), vec![]),
            "orthographic" => ("ortho", sphere(major_m), vec![("lat_0", latitude)]),
            "stereographic" => ("stere", sphere(major_m), vec![("lat_0", latitude)]),
            "polarstereographic" => ("polar", figure(minor_m), vec![("lat_0", latitude)]),
            "mercator" => ("merc", figure(major_m), vec![("lat_1", latitude)]),
            "transversemercator" => ("tmerc", figure(major_m), vec![("lat_0", latitude), ("k_0", self.scale)]),
            "lambertazimuthalequalarea" => ("laea", figure(major_m), vec![("lat_0", latitude)]),
            "lambertconformal" | "lambertconformalconic" => {
                let [first, second] = self.parallels_deg.map(|parallel| parallel.unwrap_or(latitude));
                ("lcc", figure(major_m), vec![("lat_0", latitude), ("lat_1", first), ("lat_2", second)])
            }
            other => return Err(format!("its projection, {other}, is not supported")),
        };
        parameters.push(("lon_0", longitude));
        Crs::of_definition(&format!("{} {shape}", definition(method, &parameters)), None)
    }
}

/// The file that a label names. Archives have names in capitals, and downloads seldom do.
fn named_beside(label: &Path, name: &str) -> Outcome<PathBuf> {
    let name = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
    let cases = [name.to_string(), name.to_lowercase(), name.to_uppercase()].map(|name| label.with_file_name(name));
    cases.into_iter().find(|file| file.is_file()).ok_or_else(|| format!("its label's data, {name}, are not beside it"))
}
