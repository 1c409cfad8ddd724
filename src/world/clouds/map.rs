//! A map of the whole globe in longitude and latitude, with its mips.

use glam::{DVec2, DVec3, DVec4, I64Vec2, U8Vec4, UVec2};
use rayon::prelude::*;

use crate::base::bitmap::{Bitmap, Content};
use crate::base::math::{direction_at, latitude_longitude};
use crate::base::shader_types::CLOUD_MAP_SPAN;

/// As many as `map_at` in `weather.glsl` reads.
const MIPS: usize = 5;

/// Its first row is the north's, and its first column that of 180° west.
pub struct GlobeMap(pub Vec<Bitmap>);

impl GlobeMap {
    /// `row` is given the directions of a row's texels, and its number.
    pub fn from_rows<E: Send>(
        rows: u32,
        row: impl Fn(&[DVec3], u32) -> Result<Vec<[u8; 4]>, E> + Sync,
    ) -> Result<Self, E> {
        let (size, step_deg) = (UVec2::new(2 * rows, rows), 180.0 / f64::from(rows));
        let equator = Vec::from_iter((0..size.x).map(|x| direction_at(0.0, (f64::from(x) + 0.5) * step_deg - 180.0)));
        let texels = (0..rows).into_par_iter().map(|y| {
            let meridian = direction_at(90.0 - (f64::from(y) + 0.5) * step_deg, 0.0);
            row(&Vec::from_iter(equator.iter().map(|it| (it * meridian.x).with_z(meridian.z))), y)
        });
        let pixels = texels.collect::<Result<Vec<_>, E>>()?.concat();
        let mut mips = Bitmap { size, pixels }.mips(Content::Data);
        mips.truncate(MIPS);
        mips.iter_mut().for_each(close_poles);
        Ok(Self(mips))
    }

    /// Bilinear in the first mip, from 0 to 1.
    pub fn at(&self, direction: DVec3) -> DVec4 {
        let ((latitude, longitude), finest) = (latitude_longitude(direction), &self.0[0]);
        let size = finest.size.as_i64vec2();
        let place = DVec2::new(longitude + 180.0, 90.0 - latitude) / 180.0 * size.y as f64 - 0.5;
        let weighted = [I64Vec2::ZERO, I64Vec2::X, I64Vec2::Y, I64Vec2::ONE].map(|step| {
            let at = place.floor().as_i64vec2() + step;
            let texel = finest.at(I64Vec2::new(at.x.rem_euclid(size.x), at.y.clamp(0, size.y - 1)).as_uvec2());
            (1.0 - step.as_dvec2() - place + place.floor()).abs().element_product() * U8Vec4::from(texel).as_dvec4()
        });
        weighted.iter().sum::<DVec4>() / 255.0
    }
}

/// Gives the rows at the poles one value each, so that the map is continuous across them.
fn close_poles(mip: &mut Bitmap) {
    let width = mip.size.x as usize;
    for first in [0, mip.pixels.len() - width] {
        let row = &mut mip.pixels[first..][..width];
        let mean = row.iter().map(|&texel| U8Vec4::from(texel).as_dvec4()).sum::<DVec4>() / width as f64;
        row.fill(mean.round().as_u8vec4().into());
    }
}

/// A number of standard deviations, as a map holds it.
pub fn deviations_byte(deviations: f64) -> u8 {
    share_byte(0.5 + deviations / f64::from(CLOUD_MAP_SPAN))
}

pub fn share_byte(share: f64) -> u8 {
    (255.0 * share + 0.5) as u8
}
