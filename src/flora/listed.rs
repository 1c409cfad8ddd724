//! Places that a scene lists for its plants, sorted into plots.

use std::ops::Range;

use glam::IVec4;

use crate::Planet;
use crate::lattice::{LATTICE_LEVELS, Square, locate};
use crate::math::direction_at;
use crate::shaders::types::ListedPlot;
use crate::surface::Layout;

pub struct Listed {
    pub level: u32,
    pub plots: Vec<ListedPlot>,
    /// In finest steps: whole, and then the rest as the bits of two floats.
    pub places: Vec<IVec4>,
}

impl Listed {
    pub fn new(planet: &Planet) -> Self {
        Self { level: Layout::of(planet).plot_level(15.0), plots: Vec::new(), places: Vec::new() }
    }

    /// Returns their run of the plots.
    pub fn add(&mut self, positions_deg: &[[f64; 2]]) -> Range<u32> {
        let place = |&[latitude, longitude]: &[f64; 2]| {
            let (rhombus, place) = locate(direction_at(latitude, longitude));
            let finest = Square::holding(rhombus, place, LATTICE_LEVELS);
            let rest = (place * f64::from(1 << LATTICE_LEVELS) - finest.xy.as_dvec2()).as_vec2();
            (finest.ancestor(self.level), finest.xy.extend(rest.x.to_bits() as i32).extend(rest.y.to_bits() as i32))
        };
        let (mut places, first_plot) = (Vec::from_iter(positions_deg.iter().map(place)), self.plots.len() as u32);
        places.sort_by_key(|(square, _)| square.rank());
        for run in places.chunk_by(|p, q| p.0 == q.0) {
            let (Square { rhombus, xy, .. }, first) = (run[0].0, self.places.len() as u32);
            self.plots.push(ListedPlot { xy, rhombus, first, count: run.len() as u32, ..bytemuck::Zeroable::zeroed() });
            self.places.extend(run.iter().map(|(_, place)| place));
        }
        first_plot..self.plots.len() as u32
    }
}
