//! One level of streams, and what stands in on it for those that are finer.

use super::hydraulics::Grade;
use super::network::Network;
use super::provinces::Province;

/// A hillside is so many times as steep as the finest streams, when young and when old. And as those of a coarser level.
const HILLSIDE: [f32; 2] = [1.05, 2.3];
const COARSE_HILLSIDE: [f32; 2] = [0.8, 1.3];
/// The mean of what a level adds to the ground, as a share of its cell times its streams' slope.
const RISE_PER_LEVEL: f32 = 0.26;
/// The same for `Node::upland`.
const UPLAND_PER_LEVEL: f32 = 0.3;

#[derive(Clone, Copy)]
pub struct Level {
    pub cell_m: f32,
    /// Of the ground as it rises from the streams.
    pub hillside: Grade,
    /// The mean of what finer levels add to the ground, in metres.
    pub rise: Grade,
    /// The mean of `Node::upland` on its hillsides.
    pub upland: f32,
}

impl Level {
    pub fn new(network: &Network, level: u32) -> Self {
        let level = level.min(network.last_level);
        let cell_m = network.cell_m(level) as f32;
        let cells_m = (level + 1..=network.last_level).map(|finer| network.cell_m(finer) as f32);
        let rise_m =
            |age: usize| cells_m.clone().map(|cell_m| RISE_PER_LEVEL * cell_m * Grade::of_cell(cell_m).0[age]).sum();
        let steepening = if level < network.last_level { COARSE_HILLSIDE } else { HILLSIDE };
        Self {
            cell_m,
            hillside: Grade([0, 1].map(|age| steepening[age] * Grade::of_cell(cell_m).0[age])),
            rise: Grade([0, 1].map(rise_m)),
            upland: UPLAND_PER_LEVEL * (level + 1 - network.first_level()) as f32,
        }
    }

    /// How far the ground between its streams is above them, on average.
    pub fn mean_rise_m(self, province: Province) -> f32 {
        self.rise.slope(province) + 0.15 * self.cell_m * self.hillside.slope(province)
    }
}
