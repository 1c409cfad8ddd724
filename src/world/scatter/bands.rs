//! A kind group's ranks, cut into bands. The share kept falls as the square of distance, so each band is a quarter of the
//! one before, and is needed twice as far out.

use glam::Vec2;

use super::ScatterLattice;
use crate::base::shader_types::KindGroup;

const MAX_BANDS: i32 = 6;
/// A band's vegetation tiles are about this share of the distance that it is needed to.
const TILE_SHARE: f64 = 1.0 / 8.0;
/// Beyond this, that would be too many candidates for a workgroup, and too many of the height tiles that cells read.
const FAR_M: f64 = 1000.0;
/// So a far band's tiles have about so many candidates, unless they would be less than this share.
const FAR_CANDIDATES: f64 = 256.0;
const MIN_FAR_TILE_SHARE: f64 = 1.0 / 40.0;
/// And its plants are decided from height samples that are this share apart, or more than so many metres.
const FAR_SPACING_SHARE: f64 = 1.0 / 550.0;
const MIN_FAR_SPACING_M: f64 = 7.0;
/// In real time, height tiles that are so many levels coarser serve until those have come.
const FAR_STAND_IN_LEVELS: u32 = 3;

#[derive(Clone, Copy)]
pub struct Band {
    pub ranks: Vec2,
    pub reach_m: f64,
    /// Of its vegetation tiles.
    pub level: u32,
    /// Of the height tiles that its plants are decided from, and of the coarsest that may stand in for them.
    pub cell_tile_levels: [u32; 2],
}

impl Band {
    pub fn all_of(group: &KindGroup, lattice: ScatterLattice) -> impl Iterator<Item = Self> {
        let (thin_from_m, range_m) = (f64::from(group.thin_from_m), f64::from(group.range_m));
        let count = ((range_m / thin_from_m).log2().ceil() as i32).clamp(1, MAX_BANDS);
        (0..count).map(move |band| {
            let (top, is_last) = (0.25f32.powi(band), band == count - 1);
            let reach_m = if is_last { range_m } else { thin_from_m * f64::from(2 << band) };
            let edge_m_with = |candidates: f64| (candidates / f64::from(top * group.density)).sqrt();
            let edge_m = match reach_m > FAR_M {
                true => edge_m_with(FAR_CANDIDATES).clamp(MIN_FAR_TILE_SHARE * reach_m, TILE_SHARE * reach_m),
                // A vegetation tile is one workgroup's work, so a sparse kind group has larger ones.
                false => edge_m_with(100.0).clamp(TILE_SHARE * reach_m, 0.5 * reach_m),
            };
            let cell_tile_levels = Self::cell_tile_levels(reach_m, lattice);
            let level = lattice.tile_level(edge_m, cell_tile_levels[0]);
            Self { ranks: Vec2::new(if is_last { 0.0 } else { 0.25 * top }, top), reach_m, level, cell_tile_levels }
        })
    }

    pub fn cell_tile_levels(reach_m: f64, lattice: ScatterLattice) -> [u32; 2] {
        let finest = lattice.cell_tile_level;
        if reach_m <= FAR_M {
            return [finest; 2];
        }
        let samples = lattice.grid.level_with_edge((FAR_SPACING_SHARE * reach_m).max(MIN_FAR_SPACING_M));
        let level = lattice.grid.tile_level_with_samples(samples).min(finest);
        [level, level.saturating_sub(FAR_STAND_IN_LEVELS)]
    }
}
