//! Imagery from tiles.

use std::path::Path;

use glam::{DVec2, DVec3, DVec4, Vec4};
use image::DynamicImage;

use super::corner_grid::GridReader;
use super::cursor::{Channels, Cursor, Filter};
use super::origin::Tiled;
use super::tile_pyramid::TilePyramid;
use crate::base::bitmap::{Content, decode};
use crate::geodata::ImagerySettings;
use crate::geodata::band::Band;
use crate::geodata::formats::{self, Request};
use crate::geodata::info::Assumptions;
use crate::geodata::pixel::{Pixel, Rgba};
use crate::geodata::plane::{Plane, split};
use crate::{Error, Result};

pub struct StreamedColours {
    pub pyramid: TilePyramid<Rgba>,
    pub assumptions: Vec<String>,
    /// Whether it goes on to the poles from where Web Mercator ends.
    pub has_caps: bool,
}

impl StreamedColours {
    pub fn open(tiled: Tiled, own: &ImagerySettings) -> Result<Self> {
        let (settings, colour_bands, mut notes) = (own.as_layer(), own.colour_bands(), Assumptions::default());
        let (nodata, for_files) = (own.nodata, settings.clone());
        let picture = move |picture: DynamicImage| {
            let is_void = |pixel: Rgba| pixel[..3].iter().all(|&channel| Some(f64::from(channel)) == nodata);
            Ok(picture.into_rgba8().pixels().map(|pixel| if is_void(pixel.0) { Rgba::VOID } else { pixel.0 }).collect())
        };
        let open = move |file: &Path, remote: Option<&_>| {
            let request = Request { remote, colour_bands, ..Request::new(&for_files) };
            let decoded = formats::colours(file, &request).map_err(|cause| Error::input(file.display(), cause))?;
            let images = [decoded.chunks].into_iter().chain(decoded.overviews);
            Ok((images.map(|chunks| Band::new(file.to_owned(), chunks)).collect(), decoded.said))
        };
        let resample = |window: &Plane<Rgba>, pixel| Rgba::mean(window.taps(pixel).into_iter());
        let reader = GridReader { open: Box::new(open), resample, is_smooth: false };
        let pyramid = tiled.into_pyramid(&settings, &mut notes, picture, reader)?;
        Ok(Self { pyramid, assumptions: notes.into(), has_caps: true })
    }

    /// Each in linear light and multiplied by its alpha, with log2 of the spacing in the pixels that were found.
    pub fn samples(&self, directions: &[DVec3], spacing_rad: f64) -> Result<Vec<(Vec4, f64)>> {
        let sample = |cursor: &mut Cursor<Rgba>, up| {
            let wanted = cursor.scheme().wanted_level(up, spacing_rad);
            let Channels([red, green, blue, alpha, level]) = cursor.sample(self, up, wanted, self.has_caps)?;
            let colour = DVec4::new(red, green, blue, alpha).as_vec4().clamp(Vec4::ZERO, Vec4::ONE);
            Some((colour, level / alpha.max(1e-9) - wanted))
        };
        self.pyramid.batch(|cursor| directions.iter().map(|&up| sample(cursor, up).unwrap_or_default()).collect())
    }
}

/// The colour, and the level.
impl Filter<Rgba, 5> for StreamedColours {
    /// Any wider would draw streaks.
    const FEATHER_PIXELS: f64 = 2.0;

    fn at(&self, cursor: &mut Cursor<Rgba>, level: u32, pixel: DVec2) -> Option<(Channels<5>, f64)> {
        let ((cell, t), mut sum, mut weights) = (split(pixel), Vec4::ZERO, 1e-12);
        let (along_x, along_y) = ([1.0 - t.x, t.x], [1.0 - t.y, t.y]);
        for (index, tap) in cursor.pixels::<2>(level, cell)?.as_flattened().iter().enumerate() {
            let Some(tap) = tap else { continue };
            let weight = (along_x[index % 2] * along_y[index / 2]) as f32;
            (sum, weights) = (sum + weight * decode(*tap, Content::ColourAndAlpha), weights + weight);
        }
        let [red, green, blue, alpha] = (sum / weights).as_dvec4().into();
        Some((Channels([red, green, blue, alpha, alpha * f64::from(level)]), 0.0))
    }
}
