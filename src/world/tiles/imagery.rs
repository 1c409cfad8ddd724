//! A tile's imagery. It has twice the density of the heights, as near pages have two texels for each of those.

use glam::{DVec2, DVec3, IVec2, Vec4, ivec2};

use super::grid::{Grid, SHARP_TEXEL_M};
use super::samples::Samples;
use crate::base::bitmap::{Content, encode};
use crate::base::math::{lerp, smoothstep};
use crate::base::shader_types::TILE_APRON;
use crate::geodata::{Imagery, ImagerySampler, StreamedColours};
use crate::{Region, Result};

/// Imagery gives way to the materials as samples get far finer than its pixels. These are log2 of their spacing in
/// pixels where it is gone, and where it is whole.
const FADE_LOG2_PIXELS: [f64; 2] = [-13.0, -3.0];
/// Over land cover it only tints the materials, and so never goes. Between these two it falls to a share.
const TINT_LOG2_PIXELS: [f64; 2] = [-4.0, 0.0];
/// That is less for pixels so large that they mix many kinds of cover.
const TINT_SHARES: [f64; 2] = [0.7, 0.4];
const MIXED_LOG2_M: [f64; 2] = [5.0, 9.0];
/// Tiles that are magnified by more than this are not sampled between the heights.
const SMOOTH_LOG2_PIXELS: f64 = -3.0;

pub enum ImageryLayer {
    Files(Box<Imagery>),
    Tiles(Box<StreamedColours>),
}

/// A scene's imagery, from the lowest layer up.
#[derive(Default)]
pub struct ImageryLayers {
    pub layers: Vec<ImageryLayer>,
    pub is_a_tint: bool,
}

/// Where one tile's texels are.
struct Texels<'a> {
    directions: &'a Samples<DVec3>,
    /// For each, the two samples that it lies between.
    ends: Vec<[IVec2; 2]>,
    spacing_rad: f64,
    radius_m: f64,
    /// Whether those between two samples are looked up, or are just the mean of the two.
    is_dense: bool,
}

impl ImageryLayers {
    /// Row by row, `2 * grid.tile_texels()` a side: sRGB that has been multiplied by its alpha in linear light.
    /// `directions` have one more ring than the apron.
    pub fn texels(&self, grid: &Grid, level: u32, directions: &Samples<DVec3>) -> Result<Vec<[u8; 4]>> {
        let (side, apron, cells) = (2 * grid.tile_texels() as i32, TILE_APRON as i32, grid.tile_cells());
        let spacing_rad = grid.spacing_m(level) / grid.radius_m;
        let is_dense = grid.longest_edge_m(grid.sample_level(level)) <= 2.0 * SHARP_TEXEL_M;
        let region = Region::new(directions[IVec2::splat(cells / 2)], 1.5 * f64::from(cells + apron) * spacing_rad);
        let ends = (0..side * side).map(|index| ends(ivec2(index % side, index / side) - 2 * apron)).collect();
        let texels = Texels {
            directions,
            ends,
            spacing_rad: if is_dense { 0.5 * spacing_rad } else { spacing_rad },
            radius_m: grid.radius_m,
            is_dense,
        };
        // Each with the share that is left to the layers below, which are only read if they show.
        let mut colours = vec![(Vec4::ZERO, 1.0); texels.ends.len()];
        for layer in self.layers.iter().rev() {
            let own = match layer {
                _ if colours.iter().all(|(_, left)| *left < 1e-3) => break,
                ImageryLayer::Files(files) if files.touches(region) => self.of_files(files, &texels)?,
                ImageryLayer::Files(_) => continue,
                ImageryLayer::Tiles(tiles) => self.of_tiles(tiles, &texels)?,
            };
            for ((colour, left), (own, hidden)) in colours.iter_mut().zip(own) {
                (*colour, *left) = (*colour + *left * own, *left * (1.0 - hidden));
            }
        }
        Ok(colours.into_iter().map(|(colour, _)| encode(colour, Content::ColourAndData)).collect())
    }

    /// By log2 of the spacing in pixels.
    fn fade(&self, log2_pixels: f64, spacing_m: f64) -> f32 {
        (if self.is_a_tint {
            let mixed = smoothstep(MIXED_LOG2_M[0], MIXED_LOG2_M[1], spacing_m.log2() - log2_pixels);
            lerp(
                lerp(TINT_SHARES[0], TINT_SHARES[1], mixed),
                1.0,
                smoothstep(TINT_LOG2_PIXELS[0], TINT_LOG2_PIXELS[1], log2_pixels),
            )
        } else {
            smoothstep(FADE_LOG2_PIXELS[0], FADE_LOG2_PIXELS[1], log2_pixels)
        }) as f32
    }

    /// Each texel's colour, and how much it hides what is below.
    fn of_files(
        &self,
        layer: &Imagery,
        &Texels { directions, ref ends, spacing_rad, radius_m, is_dense }: &Texels,
    ) -> Result<Vec<(Vec4, f32)>> {
        let mut sampler = layer.sampler(spacing_rad);
        let fade = self.fade(sampler.spacing_pixels().log2(), spacing_rad * radius_m);
        if fade == 0.0 {
            return Ok(Vec::new());
        }
        let pixels = directions.with(directions.values().iter().map(|&up| sampler.pixel(up)).collect());
        let own = pixels.with(pixels.values().iter().map(|&pixel| sampler.colour(pixel)).collect::<Result<_>>()?);
        let texel = |&[p, q]: &[IVec2; 2]| {
            let colour = match is_dense && p != q {
                true => sampler.colour(halfway(&sampler, [pixels[p], pixels[q]], [directions[p], directions[q]]))?,
                false => 0.5 * (own[p] + own[q]),
            };
            Ok((fade * colour, colour.w * if self.is_a_tint { 1.0 } else { fade }))
        };
        ends.iter().map(texel).collect()
    }

    fn of_tiles(
        &self,
        layer: &StreamedColours,
        &Texels { directions, ref ends, spacing_rad, radius_m, is_dense }: &Texels,
    ) -> Result<Vec<(Vec4, f32)>> {
        let faded =
            |(colour, log2_pixels): (Vec4, f64)| (self.fade(log2_pixels, spacing_rad * radius_m) * colour, colour.w);
        let own = layer.samples(directions.values(), spacing_rad)?;
        let is_dense =
            is_dense && own.iter().any(|(colour, log2_pixels)| colour.w > 0.0 && *log2_pixels > SMOOTH_LOG2_PIXELS);
        let between =
            ends.iter().filter(|[p, q]| is_dense && p != q).map(|&[p, q]| (directions[p] + directions[q]).normalize());
        let mut between = layer.samples(&Vec::from_iter(between), spacing_rad)?.into_iter().map(faded);
        let own = directions.with(own.into_iter().map(faded).collect());
        let texel = |&[p, q]: &[IVec2; 2]| {
            let looked_up = if p != q { between.next() } else { None };
            looked_up.unwrap_or_else(|| (0.5 * (own[p].0 + own[q].0), 0.5 * (own[p].1 + own[q].1)))
        };
        Ok(ends.iter().map(texel).collect())
    }
}

impl ImageryLayer {
    /// As lines of a report, and what was assumed of it.
    pub fn description(&self) -> (String, Vec<String>) {
        match self {
            Self::Files(files) => (format!("imagery      {}", files.description()), files.assumptions.clone()),
            Self::Tiles(tiles) => (format!("imagery      {}", tiles.pyramid.format), tiles.assumptions.clone()),
        }
    }
}

/// The samples at the ends of the lattice's edge that a point of twice their density halves, or else its own twice.
fn ends(doubled: IVec2) -> [IVec2; 2] {
    let along = if doubled & 1 == IVec2::ONE { ivec2(-1, 1) } else { doubled & 1 };
    [(doubled - along) >> 1, (doubled + along) >> 1]
}

/// The projection is only asked where the two are either side of one of its seams.
fn halfway(sampler: &ImagerySampler, [p, q]: [DVec2; 2], ups: [DVec3; 2]) -> DVec2 {
    if p.distance(q) < 8.0 * sampler.spacing_pixels() {
        p.midpoint(q)
    } else {
        sampler.pixel((ups[0] + ups[1]).normalize())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::math::{direction_at, latitude_longitude};
    use crate::lattice::{Square, locate};
    use crate::testing::Fixtures;

    #[test]
    fn each_texel_has_the_colour_at_its_own_point_of_the_finer_lattice() {
        let fixtures = Fixtures::new();
        // Triangle waves, which are steep enough for half a texel to show.
        let wave = |at: f64| 250.0 - 5.0 * (at.rem_euclid(80.0) - 40.0).abs();
        fixtures.picture("a.png", [800, 800], |x, y| [wave(x.into()) as u8, wave(y.into()) as u8, 0, 255]);
        let planet = fixtures.planet("", "[[surface.imagery]]\nfile = 'a.png'\nbounds = [10, 5, 10.08, 5.08]");
        let (grid, imagery, apron) = (planet.grid(), planet.imagery(&|_, _| {}).unwrap(), TILE_APRON as i32);
        let (rhombus, place) = locate(direction_at(5.04, 10.04));
        let square = Square::holding(rhombus, place, 13);
        let point = |level, xy| square.origin(level).moved(xy).point().direction();
        let directions = Samples::from_fn(grid.tile_cells(), apron + 1, |xy| point(grid.sample_level(13), xy));
        let side = 2 * grid.tile_texels() as i32;
        for (index, texel) in (0..).zip(imagery.texels(&grid, 13, &directions).unwrap()) {
            let up = point(grid.sample_level(13) + 1, ivec2(index % side, index / side) - 2 * apron);
            let (latitude, longitude) = latitude_longitude(up);
            let expected = [longitude - 10.0, 5.08 - latitude].map(|degrees| wave(1e4 * degrees - 0.5));
            // Rounding to eight bits costs up to 0.7 of a step, and blending in linear light 0.1.
            assert!(
                (0..2).all(|channel| (f64::from(texel[channel]) - expected[channel]).abs() < 1.0),
                "{texel:?} {expected:?}"
            );
        }
    }
}
