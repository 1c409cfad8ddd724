//! Places that a scene lists for its plants, sorted into vegetation tiles.

use std::ops::Range;

use glam::IVec4;

use crate::Planet;
use crate::base::math::direction_at;
use crate::base::shader_types::ListedTile;
use crate::lattice::{LATTICE_LEVELS, Square, locate};

pub struct Listed {
    pub level: u32,
    pub veg_tiles: Vec<ListedTile>,
    /// In finest steps: whole, and then the rest as the bits of two floats.
    pub places: Vec<IVec4>,
}

impl Listed {
    pub fn new(planet: &Planet) -> Self {
        let lattice = planet.scatter_lattice();
        let level = lattice.tile_level(15.0, lattice.cell_tile_level);
        Self { level, veg_tiles: Vec::new(), places: Vec::new() }
    }

    /// Returns their run of the vegetation tiles.
    pub fn add(&mut self, positions_deg: &[[f64; 2]]) -> Range<u32> {
        let place = |&[latitude, longitude]: &[f64; 2]| {
            let (rhombus, place) = locate(direction_at(latitude, longitude));
            let finest = Square::holding(rhombus, place, LATTICE_LEVELS);
            let rest = (place * f64::from(1 << LATTICE_LEVELS) - finest.xy.as_dvec2()).as_vec2();
            (finest.ancestor(self.level), finest.xy.extend(rest.x.to_bits() as i32).extend(rest.y.to_bits() as i32))
        };
        let (mut places, first_tile) = (Vec::from_iter(positions_deg.iter().map(place)), self.veg_tiles.len() as u32);
        places.sort_by_key(|(square, _)| square.rank());
        for run in places.chunk_by(|p, q| p.0 == q.0) {
            let (Square { rhombus, xy, .. }, first) = (run[0].0, self.places.len() as u32);
            self.veg_tiles.push(ListedTile {
                xy,
                rhombus,
                first,
                count: run.len() as u32,
                ..bytemuck::Zeroable::zeroed()
            });
            self.places.extend(run.iter().map(|(_, place)| place));
        }
        first_tile..self.veg_tiles.len() as u32
    }
}
