//! How much of the sky the ground round a sample hides, from its horizon along each of the lattice's six directions.
//!
//! A tile looks one sample away, and takes all that is further from its parent. So a horizon reaches kilometres for the
//! price of six slopes a sample. That is after Nowrouzezahrai and Snyder's multi-resolution horizons (2009).

use glam::IVec2;

use super::grid::Grid;
use super::samples::Samples;
use crate::base::shader_types::TILE_APRON;
use crate::lattice::Square;

/// Tangents are kept as bytes, times this.
const STEPS_PER_TANGENT: f32 = 96.0;
/// An inherited horizon is taken to be so many samples away, when the ground turns out higher or lower.
const INHERITED_DISTANCE: f32 = 5.0;
/// The most that is counted.
const MAX_OCCLUSION: f32 = 0.75;

#[derive(Clone, Copy)]
struct Horizon {
    tangents: [u8; 6],
    /// From 0 to 255: the share of the sky that they hide, beyond what the ground's own slope does.
    occlusion: u8,
}

pub struct Horizons(Samples<Horizon>);

impl Horizons {
    /// `heights_m` have one more ring than the apron.
    pub fn generate(grid: &Grid, square: Square, heights_m: &Samples<f64>, parent: Option<&Self>) -> Self {
        let (per_m, in_parent) = (1.0 / grid.spacing_m(square.level), (square.xy & 1) * grid.tile_cells());
        Self(Samples::from_fn(grid.tile_cells(), TILE_APRON as i32, |xy| {
            let near = heights_m.around(xy).map(|height_m| ((height_m - heights_m[xy]) * per_m) as f32);
            // The parent's samples are the ends of the edge that this one halves, or both are this one.
            let along = match (xy.x & 1, xy.y & 1) {
                (1, 1) => IVec2::new(1, -1),
                odd => odd.into(),
            };
            let raised = ((heights_m[xy] - 0.5 * (heights_m[xy + along] + heights_m[xy - along])) * per_m) as f32;
            let ends =
                [along, -along].map(|step| parent.map_or([0; 6], |it| it.0[(in_parent + xy + step) >> 1].tangents));
            let (mut tangents, mut hidden) = ([0; 6], 0.0);
            for way in 0..6 {
                let far = (f32::from(ends[0][way]) + f32::from(ends[1][way])) / (2.0 * STEPS_PER_TANGENT);
                let tangent = (far - raised / INHERITED_DISTANCE).max(near[way]).max(0.0);
                let own_slope = (0.5 * (near[way] - near[(way + 3) % 6])).max(0.0);
                tangents[way] = (tangent * STEPS_PER_TANGENT + 0.5) as u8;
                hidden += (sine_of(tangent) - sine_of(own_slope)).max(0.0) / 6.0;
            }
            Horizon { tangents, occlusion: (255.0 * hidden.min(MAX_OCCLUSION) + 0.5) as u8 }
        }))
    }

    pub fn texels(&self) -> Samples<u8> {
        self.0.with(self.0.values().iter().map(|horizon| horizon.occlusion).collect())
    }
}

fn sine_of(tangent: f32) -> f32 {
    tangent / (1.0 + tangent * tangent).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::STEPS;
    use crate::testing::planet;

    /// At the origin of a chain of tiles. `height` is of lattice coordinates, and both are in the finest samples.
    fn occlusion(height: impl Fn(IVec2) -> f64) -> f64 {
        let (grid, mut last) = (planet("terrain.base = 'flat'").grid(), None);
        for level in 5..=12 {
            let sample_m = |xy: IVec2| grid.spacing_m(12) * height(xy << (12 - level));
            let heights_m = Samples::from_fn(grid.tile_cells(), TILE_APRON as i32 + 1, sample_m);
            last = Some(Horizons::generate(&grid, Square { level, ..Square::root(0) }, &heights_m, last.as_ref()));
        }
        f64::from(last.unwrap().texels()[IVec2::ZERO]) / 255.0
    }

    #[test]
    fn a_valley_hides_what_a_search_along_each_direction_finds_and_a_slope_or_a_ridge_nothing() {
        // Its floor is far wider than one sample.
        let valley = |xy: IVec2| 0.8 * (f64::from(xy.x).abs() - 12.0).clamp(0.0, 52.0);
        let steepest = |step: IVec2| (1..200).map(|count| valley(step * count) / f64::from(count)).fold(0.0, f64::max);
        let searched = STEPS.map(|step| steepest(step).atan().sin() / 6.0).iter().sum::<f64>();
        assert!(searched > 0.3 && (occlusion(valley) - searched).abs() < 0.02, "{} for {searched}", occlusion(valley));
        assert!(occlusion(|xy| 0.7 * f64::from(xy.x)) < 0.01 && occlusion(|xy| -f64::from(xy.x).abs()) == 0.0);
    }
}
