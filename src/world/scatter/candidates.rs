//! Where a kind group's candidates are, as `find_tiles.comp` and `sprout.glsl` have them. Viewpoints keep clear of the
//! trees' by this, and the tests hold the GPU to it.

use glam::{DVec2, DVec3, IVec2, UVec2};

use super::{Band, ScatterLattice};
use crate::base::math::mix_bits;
use crate::base::shader_types::KindGroup;
use crate::lattice::{LATTICE_LEVELS, Square, Vertex, locate};

/// The steps of Roberts's R2 sequence, in 32 bits.
const R2_STEPS: UVec2 = UVec2::new(3_242_174_889, 2_447_445_414);

#[derive(Clone, Copy)]
pub struct Candidate {
    pub direction: DVec3,
    /// What all that is random about it comes from.
    #[cfg_attr(not(test), expect(dead_code))]
    pub bits: u32,
}

/// Those of every band in the vegetation tile that holds `place`, and in the tiles round that. `index` is the group's.
pub fn candidates_round(lattice: ScatterLattice, index: u32, group: &KindGroup, place: DVec3) -> Vec<Candidate> {
    let ((rhombus, within), mut all) = (locate(place), Vec::new());
    for Band { ranks, level, .. } in Band::all_of(group, lattice) {
        let mut tiles = Vec::from_iter(Square::holding(rhombus, within, level).neighbourhood());
        tiles.sort_by_key(|tile| tile.rank());
        tiles.dedup();
        for tile in tiles {
            let at = |share: DVec2| {
                let steps = (share * f64::from(1 << (LATTICE_LEVELS - level))).round().as_ivec2();
                Vertex { xy: tile.origin(LATTICE_LEVELS).xy + steps, ..tile.origin(LATTICE_LEVELS) }.point().direction()
            };
            let [p, q, r, s] =
                [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| at(corner) * lattice.grid.radius_m);
            let per_rank = 0.5 * (s - p).cross(r - q).length() * f64::from(group.density);
            let bits = bits_of(tile, lattice.seed, index);
            let count = f64::from(ranks.y - ranks.x) * per_rank - share_of(bits);
            all.extend((0..count.ceil() as u32).map(|number| {
                let own_bits = mix_bits(bits.wrapping_add(number.wrapping_mul(0x9E37_79B9)));
                let even = UVec2::new(bits, mix_bits(bits)).wrapping_add(R2_STEPS.wrapping_mul(UVec2::splat(number)));
                let jitter = UVec2::new(own_bits & 0xFFFF, own_bits >> 16).as_dvec2() / 65535.0 - 0.5;
                let share = DVec2::new(share_of(even.x), share_of(even.y)) + jitter / f64::from(number + 1).sqrt();
                Candidate { direction: at(share.fract_gl()), bits: mix_bits(own_bits) }
            }));
        }
    }
    all
}

/// From 0 up to 1.
pub fn share_of(bits: u32) -> f64 {
    f64::from(bits >> 8) / f64::from(1 << 24)
}

fn bits_of(Square { rhombus, level, xy: IVec2 { x, y } }: Square, seed: u32, group: u32) -> u32 {
    let place = mix_bits(mix_bits(x as u32 + (rhombus << 28)).wrapping_add(y as u32));
    mix_bits(place.wrapping_add(seed).wrapping_add(level + 32 * group))
}
