//! Which lake's basin a place is in, and the rims that keep lakes apart from what is lower.

use super::chord::{Places, least, most};
use super::valleys::{REACH_CELLS, Valley};

/// The lakes round each place.
pub struct Lakes<const N: usize> {
    /// The level of the one in whose basin it is, or else far below any ground.
    pub level_m: [f32; N],
    /// The ground is at least this high, so that each basin has a rim.
    pub rim_m: [f32; N],
    /// Where another stream has cut the rim, this lets the lake spill down a slope and not stand as a wall.
    pub max_depth_m: [f32; N],
}

/// A lake's basin is the ground that is nearer to its streams than to any others, give or take some noise.
#[inline(always)]
pub fn lakes<const N: usize>(valleys: &[Valley], places: &Places<N>, cell_m: f32, noise: &[f32; N]) -> Lakes<N> {
    const FREEBOARD_M: f32 = 0.6;
    const RIM_SLOPE: f32 = 0.03;
    const SPILL_SLOPE: f32 = 1.0;
    const NONE_M: f32 = -1e6;
    let reach_m = REACH_CELLS as f32 * cell_m;
    let is_near = |valley: &Valley| !places.near(&valley.chord, reach_m).is_empty();
    let near = || valleys.iter().filter(|valley| is_near(valley));
    let (mut lakes, mut done_m) = (Lakes { level_m: [NONE_M; N], rim_m: [NONE_M; N], max_depth_m: [0.0; N] }, NONE_M);
    let next = |done_m: f32| {
        let levels_m = valleys.iter().filter_map(|valley| valley.lake_m.filter(|&it| it > done_m && is_near(valley)));
        levels_m.reduce(f32::min)
    };
    while let Some(level_m) = next(done_m) {
        // To the nearest stream that is outside it, and inside.
        let mut squares_m = [[reach_m * reach_m; N]; 2];
        for valley in near() {
            let squares_m = &mut squares_m[usize::from(valley.lake_m == Some(level_m))];
            for (lane, square_m) in squares_m.iter_mut().enumerate() {
                *square_m = least(*square_m, valley.chord.nearest(places.each_m.get(lane)).1.length_squared());
            }
        }
        for lane in 0..N {
            let (outside_m, inside_m) = (squares_m[0][lane].sqrt(), squares_m[1][lane].sqrt());
            let inside_m = inside_m * (1.0 + least(most(noise[lane], -0.8), 0.8) * (1.0 - inside_m / reach_m));
            let from_rim_m = (outside_m - inside_m).abs();
            // It falls away faster and faster, and is gone where the lake's streams are out of reach.
            let fall_m = from_rim_m * (RIM_SLOPE + from_rim_m / reach_m)
                + 1e-2 * reach_m * (inside_m / most(reach_m - inside_m, 1e-9) - 2.0).max(0.0);
            lakes.rim_m[lane] = most(lakes.rim_m[lane], level_m + FREEBOARD_M - fall_m);
            lakes.max_depth_m[lane] = most(lakes.max_depth_m[lane], SPILL_SLOPE * (outside_m - inside_m));
            lakes.level_m[lane] = if inside_m < outside_m { level_m } else { lakes.level_m[lane] };
        }
        done_m = level_m;
    }
    lakes
}
