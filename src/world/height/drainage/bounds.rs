//! Limits on the relief, from its provinces alone. The figures are fitted to samples, and the tests hold them to that.

use super::basins::Basins;
use super::hillsides::DEEP_SEA_M;
use super::network::Network;
use super::provinces::{MAX_STEEPNESS, Province};
use super::sampling::level_for;
use crate::Region;
use crate::base::math::smoothstep;
use crate::lattice::locate;

/// The most that all the tributaries add to a great river at a steepness of 1, and that anything else adds or takes.
const RISE_M: f32 = 7500.0;
const SLACK_M: f32 = 500.0;

/// What samples miss as a share of their spacing: anywhere on land, at a steepness of 1, and in each kind of province.
const MISSED: f64 = 0.05;
const MISSED_BY_STEEPNESS: f64 = 1.15;
const MISSED_ON_PLATEAUS: f64 = 0.8;
const MISSED_IN_DUNES: f64 = 0.2;
const MISSED_BY_CLIFF_M: f64 = 0.006;
const MISSED_IN_THE_DEEP: f64 = 0.012;
/// Above this the sea's bed has all the land's relief. Beyond it, it falls by at most so much in a cell.
const SHELF_M: f64 = -100.0;
const FALL_M_PER_CELL: f64 = 1000.0;
/// How much steeper the land can be a cell away.
const STEEPNESS_PER_CELL: f64 = 0.06;

pub fn range_m(basins: &Basins, provinces: &[Province]) -> [f32; 2] {
    let spans = basins.all.iter().zip(provinces).map(|(node, province)| {
        [node.bed_m.min(province.upland_m), node.bed_m.max(province.upland_m) + RISE_M * province.steepness]
    });
    let [low_m, high_m] = spans.fold([0.0f32; 2], |all, one| [all[0].min(one[0]), all[1].max(one[1])]);
    [low_m - SLACK_M, high_m + SLACK_M]
}

pub fn omitted_m(network: &Network, region: Region, spacing_m: f64) -> f64 {
    let (rhombus, place) = locate(region.centre);
    let Province { steepness, upland_m, plateau, dunes, cliff_m, .. } = network.province_at(rhombus, place);
    // Over several cells, any kind of land may turn up.
    let cells = region.radius_rad * network.radius_m / network.cell_m(network.first_level());
    let steepness = (f64::from(steepness) + STEEPNESS_PER_CELL * cells).min(MAX_STEEPNESS);
    let shallow = smoothstep(DEEP_SEA_M[1].into(), SHELF_M, f64::from(upland_m) + FALL_M_PER_CELL * cells);
    let missed = MISSED
        + MISSED_BY_STEEPNESS * steepness
        + MISSED_ON_PLATEAUS * f64::from(plateau)
        + MISSED_IN_DUNES * f64::from(dunes)
        + MISSED_BY_CLIFF_M * f64::from(cliff_m);
    // Samples that are only just too far apart for one level miss as much as those of the next.
    let coarsest_m = network.cell_m(0);
    let served_m = spacing_m.max(0.5 * coarsest_m / 2f64.powi(level_for(coarsest_m, spacing_m).min(60) as i32));
    // The ground is smooth within a metre or two, and its relief levels off beyond a valley's width.
    let share = (0.15 + 0.85 * smoothstep(0.3, 2.0, served_m)) / (1.0 + served_m / 1500.0).powf(0.85);
    shallow * missed * share * served_m + MISSED_IN_THE_DEEP * spacing_m
}
