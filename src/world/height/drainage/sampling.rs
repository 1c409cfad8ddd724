//! From a batch of directions to their ground: which level serves their spacing, and which square each is in.

use glam::DVec3;

use super::Drained;
use super::hillsides::DEEP_SEA_M;
use super::network::SQUARE_SHIFT;
use super::provinces::Province;
use super::relief::{Ground, Place, Relief};
use crate::lattice::{Square, Vertex, locate_from};
use crate::world::height::lanes::evaluate;

/// A level serves samples up to this many of its cells apart. It is just over a half, which is a tile's.
const MAX_SPACING_CELLS: f64 = 0.503;

/// The finest level whose streams samples so far apart can hold. It may be coarser than the great rivers.
pub fn level_for(coarsest_cell_m: f64, spacing_m: f64) -> u32 {
    (MAX_SPACING_CELLS * coarsest_cell_m / spacing_m).log2() as u32
}

impl Drained {
    pub(super) fn grounds(&self, directions: &[DVec3], spacing_m: f64) -> Vec<Ground> {
        let (network, nodes) = (&self.network, self.network.basins.nodes);
        let wanted = level_for(network.cell_m(0), spacing_m).min(self.vicinities.finest_level);
        let level = self.levels[(wanted.saturating_sub(nodes.level) as usize).min(self.levels.len() - 1)];
        let (mut grounds, mut run) = (Vec::with_capacity(directions.len()), Vec::new());
        // Places in one square that follow each other are worked out together.
        let finish = |square: Square, run: &mut Vec<Place>, grounds: &mut Vec<Ground>| {
            let (vicinity, first) = (&*self.vicinities.get(network, square), grounds.len());
            let relief =
                Relief { vicinity, landforms: &self.landforms, radius_m: network.radius_m, sea_m: self.sea_m, level };
            grounds.resize(first + run.len(), Ground::default());
            evaluate(&relief, run, spacing_m, &mut grounds[first..]);
            run.clear();
        };
        let (mut current, mut triangle, mut likely) = (None, None::<([Vertex; 3], _, _)>, 0);
        for &up in directions {
            let (rhombus, place) = locate_from(likely, up);
            let (corners, weights) = nodes.triangle(rhombus, place);
            likely = rhombus;
            triangle.take_if(|(known, ..)| *known != corners);
            let (_, ids, provinces) = triangle.get_or_insert_with(|| {
                let ids = corners.map(|corner| nodes.id(corner));
                (corners, ids, ids.map(|id| network.province_of(id)))
            });
            let province = Province::blend(provinces, weights);
            let has_valleys = wanted >= nodes.level && province.upland_m > DEEP_SEA_M[1];
            // Tiles have samples on the very edges of squares, which rounding should not scatter to both sides.
            let square = has_valleys.then(|| Square::holding(rhombus, place + 1e-13, wanted - SQUARE_SHIFT));
            if let Some(done) = std::mem::replace(&mut current, square).filter(|&done| Some(done) != square) {
                finish(done, &mut run, &mut grounds);
            }
            match square {
                Some(_) => run.push(Place { up, province }),
                None if wanted < nodes.level => {
                    grounds.push(self.overview.ground(*ids, weights, province, nodes.level - wanted))
                }
                None => grounds.push(Ground { height_m: province.upland_m.into(), ..Ground::default() }),
            }
        }
        current.inspect(|&square| finish(square, &mut run, &mut grounds));
        grounds
    }
}
