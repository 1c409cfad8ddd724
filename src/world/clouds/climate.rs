//! The climate map: what the ground does to the clouds, or the user's own cover. It does not drift.

use std::path::Path;

use glam::{DVec3, UVec2};
use image::imageops::{self, FilterType};

use super::map::{GlobeMap, deviations_byte, share_byte};
use crate::base::bitmap;
use crate::base::math::{lerp, smoothstep};
use crate::base::shader_types::MAX_CLOUD_LIFT;
use crate::{Error, Result};

const ROWS: u32 = 128;
const MAX_OWN_ROWS: u32 = 1024;
/// The sea is cloudier than any land.
const LAND_CLOUDINESS: f64 = -0.6;
const DESERT_CLOUDINESS: f64 = -1.8;
/// The moisture of a desert, and of land that is not.
const DESERT_MOISTURE: [f64; 2] = [0.12, 0.42];
/// That of the noise which breaks up the user's cover, over the logistic distribution's scale for a deviation of 1.
const OWN_COVER_DEVIATION: f64 = 0.8 / 1.7;

/// The mean of the ground over about a hundred kilometres.
#[derive(Clone, Copy)]
pub struct Lowland {
    /// Above the sea, in cloud space.
    pub height: f64,
    /// `None` over the sea.
    pub moisture: Option<f64>,
}

/// Gives the lowlands at directions that are so many radians apart.
pub type Lowlands<'a> = &'a (dyn Fn(&[DVec3], f64) -> Result<Vec<Lowland>> + Sync);

/// Its channels are what is added to the cloudiness, and the lift of the base.
pub fn climate_map(lowlands: Lowlands, own_cover: Option<&Path>) -> Result<GlobeMap> {
    let of_the_ground = GlobeMap::from_rows(ROWS, |directions, _| {
        let texel = |Lowland { height, moisture }| {
            let of_land =
                |it| lerp(DESERT_CLOUDINESS, LAND_CLOUDINESS, smoothstep(DESERT_MOISTURE[0], DESERT_MOISTURE[1], it));
            [deviations_byte(moisture.map_or(0.0, of_land)), share_byte(height / f64::from(MAX_CLOUD_LIFT)), 0, 0]
        };
        Ok(lowlands(directions, std::f64::consts::PI / f64::from(ROWS))?.into_iter().map(texel).collect())
    })?;
    let Some(path) = own_cover else { return Ok(of_the_ground) };
    let cover = open_cover(path).map_err(|fault| Error::input("clouds.map", fault))?;
    GlobeMap::from_rows(cover.height(), |directions, y| {
        let texel = |(x, &up)| {
            let share = lerp(1e-4, 1.0 - 1e-4, cover.get_pixel(x, y).0[0].clamp(0.0, 1.0).into());
            [
                deviations_byte(OWN_COVER_DEVIATION * (share / (1.0 - share)).ln()),
                share_byte(of_the_ground.at(up).y),
                0,
                0,
            ]
        };
        Ok((0..).zip(directions).map(texel).collect())
    })
}

/// Its brightness times its alpha, at a size that has whole mips.
fn open_cover(path: &Path) -> Result<image::ImageBuffer<image::Luma<f32>, Vec<f32>>> {
    let picture = bitmap::open(path)?.into_luma_alpha8();
    let UVec2 { x: width, y: height } = picture.dimensions().into();
    // A grid with centres on the poles has one more row and column.
    if width.abs_diff(2 * height) > 2.max(width / 100) {
        let cause = format!("it is {width} x {height}, but a map of the whole globe is twice as wide as it is high");
        return Err(Error::input(path.display(), cause));
    }
    let cover = image::GrayImage::from_fn(width, height, |x, y| {
        let [brightness, alpha] = picture.get_pixel(x, y).0.map(u16::from);
        [(brightness * alpha / 255) as u8].into()
    });
    let rows = height.next_power_of_two().clamp(ROWS, MAX_OWN_ROWS);
    Ok(image::DynamicImage::from(imageops::resize(&cover, 2 * rows, rows, FilterType::Triangle)).to_luma32f())
}
