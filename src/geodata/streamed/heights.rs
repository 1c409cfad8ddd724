//! Heights from tiles.

use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2, ivec2};
use image::DynamicImage;

use super::corner_grid::GridReader;
use super::cursor::{Channels, Cursor, Filter};
use super::origin::Tiled;
use super::roughness::{CELL, Roughness, cells_across};
use super::tile_pyramid::{MERCATOR_EDGE, Projection, TilePyramid};
use crate::base::math::{east_north, smoothstep};
use crate::geodata::band::Band;
use crate::geodata::cache::Shelf;
use crate::geodata::formats::{self, Request, packed_colour};
use crate::geodata::info::Assumptions;
use crate::geodata::pixel::{Pixel, Units, WILDEST_M};
use crate::geodata::plane::{Plane, bicubic, split};
use crate::geodata::sentinels::Sentinels;
use crate::geodata::{ElevationInfo, Encoding, LayerSettings, units};
use crate::{Error, Region, Result};

/// Nothing is known of tiles that have not been read, so heights are held to what the Earth has, or any planet.
const EARTH_RANGE_M: [f64; 2] = [-11_500.0, 9000.0];
const OTHER_RANGE_M: [f64; 2] = [-12_000.0, 22_000.0];
/// A region is surveyed at a level where its radius is no more than this.
const MAX_SURVEY_PIXELS: f64 = 64.0;
/// Land is rough alike at every scale: finer levels add about this share of a level's bends.
const UNREAD_SHARE: f64 = 0.5;
/// And the relief over a distance grows as this power of it.
const RELIEF_EXPONENT: f64 = 0.72;

pub struct StreamedHeights {
    pub info: ElevationInfo,
    pub pyramid: TilePyramid<f32>,
    /// Whether it goes on to the poles from where Web Mercator ends.
    pub has_caps: bool,
    pub is_of_the_earth: bool,
    /// The height that stands for the sea, where the bed is the layer below.
    sea_m: Option<f32>,
    /// By level.
    roughness: Vec<Shelf>,
}

#[derive(Clone, Copy, Default)]
pub struct StreamedSample {
    pub height_m: f64,
    /// Uphill.
    pub metres_per_radian: DVec3,
    /// 1 over the data, falling to 0 beyond it.
    pub cover: f64,
    /// That of the tiles that were found, and how far relief has to be invented below it: 1 if finer ones were wanted.
    pub level: f64,
    pub lacks_detail: f64,
    /// 1 over the sea, and the same a little further from its shore.
    pub sea: [f64; 2],
}

/// What a region holds.
#[derive(Clone, Copy, Default)]
pub struct Relief {
    pub omitted_m: f64,
    pub metres_per_radian: f64,
    /// The coarsest that was found in place of a finer one.
    pub level: Option<u32>,
    pub shows_under: bool,
    /// Samples are too far apart for it to be shown.
    pub is_hidden: bool,
}

impl StreamedHeights {
    pub fn open(tiled: Tiled, settings: &LayerSettings, is_of_the_earth: bool) -> Result<Self> {
        let (mut notes, range_m) =
            (Assumptions::default(), if is_of_the_earth { EARTH_RANGE_M } else { OTHER_RANGE_M });
        let encoding = match &tiled {
            Tiled::Web(tiles) if let Some(encoding) = settings.encoding.or(tiles.encoding) => encoding,
            Tiled::Web(tiles) => {
                let has_data = |zoom, picture| {
                    Some((zoom, colours(picture))).filter(|it| it.1.values.iter().any(|value| !value.is_nan()))
                };
                let (found, blame) = (tiles.probe(settings, true, has_data)?, |cause| tiles.location.blame(cause));
                let (zoom, found) = found
                    .ok_or_else(|| blame("no tile was found to tell its encoding by. Give `encoding`, or `bounds`"))?;
                let unknown = || {
                    blame("its tiles are pictures, and not heights. If their colours do encode them, give `encoding`")
                };
                // Pixels that are tens of kilometres wide differ by more.
                let max_step_m = units::MAX_STEP_M * if zoom < 4 { 4.0 } else { 1.0 };
                let (encoding, name) = units::encoding_of(&found, max_step_m).ok_or_else(unknown)?;
                notes.add(format!("its colours are {name}; `encoding` sets that"));
                encoding
            }
            Tiled::Grid(_) => Encoding::Terrarium,
        };
        let ((scale, offset), by) = (units::decoding(encoding), settings.scale.unwrap_or(1.0));
        let (decoded, nodata) =
            (Units { scale, offset, nodata: None, wildest: WILDEST_M }, settings.nodata.map(|it| it as f32));
        let own = Units { scale: by, offset: settings.offset.unwrap_or(0.0), nodata, wildest: WILDEST_M };
        let picture = move |picture| {
            Ok(colours(picture).values.into_iter().map(|it| it.in_units(&decoded).in_units(&own)).collect())
        };
        let pyramid = tiled.into_pyramid(settings, &mut notes, picture, grid_reader(settings.clone()))?;

        let (scheme, reach) = (&pyramid.scheme, MERCATOR_EDGE.asin().to_degrees());
        let is_mercator = scheme.projection == Projection::WebMercator;
        let whole = scheme.count(*scheme.levels.end()) * scheme.side;
        let info = ElevationInfo {
            format: format!("{}, whose heights and voids are not counted", pyramid.format),
            size: scheme.placement().map_or(whole, |it| it.size).as_uvec2().into(),
            coordinate_system: if is_mercator { "Web Mercator" } else { "degrees" }.into(),
            bounds: scheme.bounds.unwrap_or(if is_mercator {
                [-180.0, -reach, 180.0, reach]
            } else {
                [-180.0, -90.0, 180.0, 90.0]
            }),
            range_m: range_m.map(|end| end * by.abs().max(1.0) + own.offset.abs().copysign(end)),
            voids: 0,
            radius_m: None,
            assumptions: notes.into(),
        };
        let roughness = (0..=*scheme.levels.end()).map(|_| Shelf::streamed()).collect();
        Ok(Self { info, pyramid, has_caps: false, is_of_the_earth, sea_m: settings.sea.map(|it| it as f32), roughness })
    }

    /// About the size of a pixel of data at a level, in the middle latitudes.
    pub fn pixel_rad(&self, level: u32) -> f64 {
        let scheme = &self.pyramid.scheme;
        let oversampling = if scheme.projection == Projection::WebMercator { 1.0 } else { 2.0 };
        oversampling * scheme.projection.tile_rad(DVec3::Z * 0.66).y / scheme.pixels(level)
    }

    pub fn samples(&self, directions: &[DVec3], spacing_rad: f64) -> Result<Vec<StreamedSample>> {
        let sample = |cursor: &mut Cursor<f32>, up: DVec3| {
            let (scheme, [low_m, high_m]) = (cursor.scheme(), self.info.range_m);
            let wanted = scheme.wanted_level(up, spacing_rad);
            let sum = cursor.sample(self, up, wanted, self.has_caps).filter(|sum| sum.0[0] > 1e-9)?;
            let Channels([_, height_m, per_x, per_y, level, shore, offshore]) = sum * (1.0 / sum.0[0]);
            let ((east, north), per_radian) =
                (east_north(up), DVec2::new(per_x, per_y) / scheme.projection.tile_rad(up));
            Some(StreamedSample {
                height_m: height_m.clamp(low_m, high_m),
                metres_per_radian: east * per_radian.x - north * per_radian.y,
                cover: if sum.0[0] > 1.0 - 1e-9 { 1.0 } else { sum.0[0] },
                level: level.clamp(0.0, f64::from(*scheme.levels.end())),
                lacks_detail: smoothstep(0.6, 1.2, wanted - level),
                sea: [shore, offshore].map(|it| it.clamp(0.0, 1.0)),
            })
        };
        self.pyramid.batch(|cursor| directions.iter().map(|&up| sample(cursor, up).unwrap_or_default()).collect())
    }

    /// It reads the tiles that samples so far apart would, and so does not depend on what else has been read.
    pub fn relief(&self, region: Region, spacing_rad: f64) -> Result<Relief> {
        self.pyramid.batch(|cursor| self.survey(cursor, region, spacing_rad).unwrap_or_default())
    }

    /// What samples `spacing_rad` apart would omit round each place, judged from the tiles for samples `known_rad` apart.
    /// It changes smoothly, and is `None` where there are no data.
    pub fn omitted_at(&self, directions: &[DVec3], spacing_rad: f64, known_rad: f64) -> Result<Vec<Option<f64>>> {
        let at = |cursor: &mut Cursor<f32>, up: DVec3| {
            let scheme = cursor.scheme();
            let (place, (level, _)) = (
                scheme.projection.place(up),
                heaviest(scheme.blend(scheme.wanted_level(up, known_rad.max(spacing_rad))))?,
            );
            let level = cursor.level_at(level, place)??;
            let ((cell, t), mut sum) = (split(place * scheme.pixels(level) / f64::from(CELL)), DVec2::ZERO);
            for step in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
                let weight = (1.0 - step.as_dvec2() - t).abs().element_product();
                sum += self
                    .cell(cursor, level, (cell + step) * CELL)?
                    .map_or(DVec2::ZERO, |it| weight * DVec2::new(it.bend_m.into(), 1.0));
            }
            let pixel_rad = scheme.projection.tile_rad(up).y / scheme.pixels(level);
            Some(UNREAD_SHARE * sum.x / sum.y.max(1e-9) * (spacing_rad / pixel_rad).powf(RELIEF_EXPONENT))
        };
        self.pyramid.batch(|cursor| directions.iter().map(|&up| at(cursor, up)).collect())
    }

    fn survey(&self, cursor: &mut Cursor<f32>, region: Region, spacing_rad: f64) -> Option<Relief> {
        let (scheme, up) = (cursor.scheme(), region.centre);
        let (wanted, tile_rad) = (scheme.wanted_level(up, spacing_rad), scheme.projection.tile_rad(up));
        let blend = scheme.blend(wanted.min(scheme.wanted_level(up, region.radius_rad / MAX_SURVEY_PIXELS)));
        let is_polar = scheme.projection == Projection::WebMercator && up.z.abs() + 0.1 * region.radius_rad > 0.995;
        let is_hidden = blend[0].1 + blend[1].1 < 0.999;
        let mut relief = Relief { shows_under: is_hidden || is_polar, is_hidden, ..Relief::default() };
        let Some((first_level, _)) = heaviest(blend) else { return Some(relief) };
        let (place, reach) =
            (scheme.projection.place(up), region.radius_rad / tile_rad.max(DVec2::splat(0.25 * tile_rad.y)));
        for level in (*scheme.levels.start()..=first_level).rev() {
            let whole = [-1.0, 1.0].map(|way| (place + way * reach) * scheme.pixels(level));
            let part = scheme.clipped(level, whole);
            let [first, last] = part.map(|corner| (corner / f64::from(CELL)).floor().as_ivec2());
            let (mut roughest, mut has_some, mut lacks_some) =
                (Roughness::default(), false, scheme.bounds.is_some() && part != whole);
            let cells = (first.y..=last.y)
                .filter(|_| first.x <= last.x)
                .flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y)));
            for cell in Vec::from_iter(cells.map(|cell| self.cell(cursor, level, cell * CELL))) {
                (has_some, lacks_some) = (has_some || cell?.is_some(), lacks_some || cell?.is_none());
                roughest = roughest.max(cell?.unwrap_or_default());
            }
            let pixel_rad = tile_rad.y / scheme.pixels(level);
            let (spacing, is_last) = (spacing_rad / pixel_rad, level == *scheme.levels.end() || level < first_level);
            let unread =
                if is_last && spacing < 2.0 { 0.0 } else { UNREAD_SHARE * spacing.max(1.0).powf(RELIEF_EXPONENT) };
            relief.omitted_m =
                relief.omitted_m.max(f64::from(roughest.bend_m) * (unread + (0.5 * spacing * spacing).min(0.4)));
            relief.metres_per_radian = relief.metres_per_radian.max(f64::from(roughest.step_m) / pixel_rad);
            relief.level = if has_some && is_last { Some(level) } else { relief.level };
            relief.shows_under |= roughest.has_gaps;
            if !lacks_some {
                return Some(relief);
            }
        }
        Some(Relief { shows_under: true, ..relief })
    }

    /// The cell that holds a pixel, unless its tile is absent.
    fn cell(&self, cursor: &mut Cursor<f32>, level: u32, xy: IVec2) -> Option<Option<Roughness>> {
        let (side, count) = (cursor.scheme().side, cursor.scheme().count(level));
        let xy = ivec2(xy.x.rem_euclid(count.x * side), xy.y.clamp(0, count.y * side - 1));
        let Some(tile) = cursor.tile(level, xy / side)? else { return Some(None) };
        let measure = || Ok(Roughness::of(tile, self.sea_m));
        let cells =
            self.roughness[level as usize].get_any(xy / side, |it: &Vec<Roughness>| size_of_val(&**it), measure);
        let (cells, within) = (cells.unwrap_or_else(|_| Arc::new(Roughness::of(tile, self.sea_m))), xy % side / CELL);
        Some(Some(cells[(within.y * cells_across(side) + within.x) as usize]))
    }
}

fn heaviest([coarse, fine]: [(u32, f64); 2]) -> Option<(u32, f64)> {
    Some(if fine.1 > coarse.1 { fine } else { coarse }).filter(|it| it.1 > 0.0)
}

/// The cover, the height, its gradient by place, the level, and the two shares of sea.
impl Filter<f32, 7> for StreamedHeights {
    const FEATHER_PIXELS: f64 = 16.0;

    fn at(&self, cursor: &mut Cursor<f32>, level: u32, pixel: DVec2) -> Option<(Channels<7>, f64)> {
        let ((cell, t), pixels) = (split(pixel), cursor.scheme().pixels(level));
        let taps = cursor.pixels::<4>(level, cell - 1)?;
        let is_plain = |tap: &Option<f32>| tap.is_some_and(|it| !it.is_nan() && Some(it) != self.sea_m);
        let (mut cover, mut stand_in_m, mut sea) = (1.0, 0.0, [0.0; 2]);
        if !taps.as_flattened().iter().all(is_plain) {
            // The shares of data, of voids and of sea, and the sum of the heights: by a tent, and by a wider B-spline.
            let tent = |t: f64| [0.0, 1.0 - t, t, 0.0];
            let spline = |t: f64| {
                [(1.0 - t).powi(3), 4.0 - t * t * (6.0 - 3.0 * t), 1.0 + 3.0 * t * (1.0 + t - t * t), t.powi(3)]
            };
            let [near, wide] = [[tent(t.x), tent(t.y)], [spline(t.x), spline(t.y)]].map(|[along_x, along_y]| {
                (0..16)
                    .fold(Channels::ZERO, |sum, index| {
                        let parts = match taps[index / 4][index % 4] {
                            None => [0.0; 4],
                            Some(tap) if tap.is_nan() => [0.0, 1.0, 0.0, 0.0],
                            Some(tap) => [1.0, 0.0, f64::from(u8::from(Some(tap) == self.sea_m)), tap.into()],
                        };
                        sum + Channels(parts) * (along_x[index % 4] * along_y[index / 4])
                    })
                    .0
            });
            if near[0] < 1e-9 {
                return Some((Channels::ZERO, 1.0));
            }
            (cover, stand_in_m) = (near[0] / (near[0] + near[1]), (wide[3] / wide[0]) as f32);
            sea = [near[2] / near[0], smoothstep(0.7, 1.0, wide[2] / wide[0])];
        }
        let tap =
            |xy: IVec2| taps[(xy.y - cell.y + 1) as usize][(xy.x - cell.x + 1) as usize].filter(|it| !it.is_nan());
        let (height_m, gradient) = bicubic(pixel, |xy| tap(xy).unwrap_or(stand_in_m));
        let channels = [1.0, height_m, gradient.x * pixels, gradient.y * pixels, level.into(), sea[0], sea[1]];
        Some((Channels(channels) * cover, 1.0 - cover))
    }
}

/// Red, green and blue as one number. Black, white and what is transparent are voids.
fn colours(picture: DynamicImage) -> Plane {
    let picture = picture.into_rgba8();
    let value = |&image::Rgba([red, green, blue, alpha]): &image::Rgba<u8>| match [red, green, blue] {
        [0, 0, 0] | [255, 255, 255] => f32::NAN,
        _ if alpha == 0 => f32::NAN,
        colour => packed_colour(colour.map(f32::from)),
    };
    Plane {
        size: ivec2(picture.width() as i32, picture.height() as i32),
        values: picture.pixels().map(value).collect(),
        wraps: false,
    }
}

fn grid_reader(settings: LayerSettings) -> GridReader<f32> {
    let open = move |file: &std::path::Path, remote: Option<&_>| {
        let decoded = formats::heights(file, &Request { remote, ..Request::new(&settings) })
            .map_err(|cause| Error::input(file.display(), cause))?;
        let (said, sentinels) = (decoded.said, Sentinels::default());
        let voided = |chunks| sentinels.voided(chunks, said.nodata.map(|it| it as f32), true);
        let images = [decoded.chunks].into_iter().chain(decoded.overviews);
        let mut bands = Vec::from_iter(images.map(|chunks| Band::new(file.to_owned(), voided(chunks))));
        let units = units::of(&mut bands[0], &said, &settings, &mut Assumptions::default())?;
        bands.iter_mut().for_each(|band| band.units = units);
        Ok((bands, said))
    };
    let resample = |window: &Plane, pixel: DVec2| match bicubic(pixel, |xy| window.at(xy)).0 as f32 {
        beside_a_void if beside_a_void.is_nan() => window.at(pixel.as_ivec2()),
        height_m => height_m,
    };
    GridReader { open: Box::new(open), resample, is_smooth: true }
}
