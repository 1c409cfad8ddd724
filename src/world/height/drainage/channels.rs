//! Rivers' beds and banks, which are cut into whatever the valleys and hillsides have made.

use glam::{DVec3, Vec3};

use super::chord::{Chord, Places, eased, least, mix, most, ramp};
use super::segment::Segment;
use super::vicinity::MIN_WIDTH_CELLS;
use crate::world::height::lanes::{Vectors, each};

/// Cover is the share of a box this many samples wide, which leaves no gap in a river however narrow it is.
pub const FILTER_SAMPLES: f32 = 1.5;

#[derive(Clone, Copy)]
pub struct Channel {
    chord: Chord,
    /// Each at the upper end and at the lower.
    level_m: [f32; 2],
    width_m: [f32; 2],
    bed_width_m: [f32; 2],
    depth_m: [f32; 2],
    bar: [f32; 2],
    /// A unit vector.
    left: Vec3,
    flow: Vec3,
}

impl Channel {
    pub fn new(segment: &Segment, origin_m: DVec3) -> Self {
        let (ends, chord) = ([segment.from, segment.to], Chord::new(segment, origin_m));
        let slope = (ends[0].node.water_m - ends[1].node.water_m) / chord.along_m.length();
        let width_m = ends.map(|end| end.breadth * end.catchment.width_m());
        // Rivers run faster the steeper and the deeper they are, as in Chézy's formula.
        let speed = least(0.2 + 2.2 * (slope * depth_m(width_m[1])).sqrt() + 1.2 * slope, 1.0);
        Self {
            chord,
            level_m: ends.map(|end| end.node.bed_m),
            width_m,
            bed_width_m: ends.map(|end| end.breadth * end.catchment.bed_width_m()),
            bar: ends.map(|end| end.bar),
            left: origin_m.as_vec3().cross(chord.along_m).normalize(),
            depth_m: width_m.map(depth_m),
            flow: chord.along_m.normalize() * speed,
        }
    }
}

/// In the middle of a river.
pub fn depth_m(width_m: f32) -> f32 {
    0.2 * width_m.powf(0.6)
}

/// From the middle of a bed to where the ground is the valley's own.
#[inline(always)]
pub fn bank_reach_m(bed_width_m: f32) -> f32 {
    1.4 * bed_width_m + least(12.0 * bed_width_m, 22.0)
}

/// What the channels round each place come to.
pub struct Beds<const N: usize> {
    /// How far the ground is theirs, from 0 to 1.
    pub hold: [f32; N],
    /// The top of the water or of the bank, where it is.
    pub top_m: [f32; N],
    /// From the water's edge, and negative in it.
    pub ashore_m: [f32; N],
    pub depth_m: [f32; N],
    pub river_depth_m: [f32; N],
    pub cover: [f32; N],
    pub resolved: [f32; N],
    pub bank: [f32; N],
    pub flow: Vectors<f32, N>,
}

#[inline(always)]
pub fn beds<const N: usize>(channels: &[Channel], places: &Places<N>, spacing_m: f32) -> Beds<N> {
    let filter_m = FILTER_SAMPLES * most(spacing_m, 0.02);
    let per_filter = 1.0 / filter_m;
    let [mut hold, mut depth_m, mut cover, mut resolved, mut bank, mut levels_m, mut widths_m, mut river_depth_m] =
        [[0.0; N]; 8];
    let ([mut weights, mut pulls], mut ashore_m, mut flows) = ([[1e-30; N]; 2], [1e4; N], Vectors::<f32, N>::zero());
    for channel in channels {
        let widest_m = most(channel.bed_width_m[0], channel.bed_width_m[1]);
        let groups = places.near(&channel.chord, bank_reach_m(widest_m) + filter_m);
        if groups.is_empty() {
            continue;
        }
        // One that is too narrow for this level fades in, and one too narrow for the samples leaves the ground alone.
        let shown = ramp(2.7, 6.0, widest_m / (MIN_WIDTH_CELLS as f32 * filter_m));
        let shaping = ramp(0.7, 2.0, bank_reach_m(widest_m) / filter_m);
        let is_wide = ramp(1.0, 2.0, channel.width_m[1] / filter_m);
        if shaping == 0.0 {
            // It is no more than a share of each sample, which takes far less work.
            for lanes in groups {
                for lane in lanes {
                    let (along, away_m) = channel.chord.nearest(places.each_m.get(lane));
                    let (width_m, bed_width_m) = (mix(channel.width_m, along), mix(channel.bed_width_m, along));
                    let filters = away_m.length() * per_filter;
                    let share = shown * per_filter * most(least(1.5 - 2.0 * filters, 1.0), 0.0);
                    river_depth_m[lane] =
                        most(river_depth_m[lane], if filters < 1.0 { channel.depth_m[1] } else { 0.0 });
                    cover[lane] = most(cover[lane], share * width_m);
                    bank[lane] = most(bank[lane], share * (1.2 * bed_width_m - width_m));
                }
            }
            continue;
        }
        for lanes in groups {
            for lane in lanes {
                let (along, away_m) = channel.chord.nearest(places.each_m.get(lane));
                let distance_m = away_m.length();
                let (half_m, bed_width_m) = (0.5 * mix(channel.width_m, along), mix(channel.bed_width_m, along) + 1e-3);
                let reach_m = bank_reach_m(bed_width_m);
                let within = |half_m: f32| {
                    most(least(half_m, distance_m + 0.5 * filter_m) - most(-half_m, distance_m - 0.5 * filter_m), 0.0)
                        * per_filter
                };
                let own_cover = shown * within(half_m);
                let is_near = distance_m < half_m + filter_m;
                resolved[lane] = most(resolved[lane], if is_near { is_wide } else { 0.0 });
                river_depth_m[lane] = most(river_depth_m[lane], if is_near { channel.depth_m[1] } else { 0.0 });
                cover[lane] = most(cover[lane], own_cover);
                let bar = most(mix(channel.bar, along) * away_m.dot(channel.left) / (distance_m + 1e-3), 0.0);
                let gravel_m = (0.5 + bar) * bed_width_m;
                let banks_m = gravel_m + 0.2 + 0.07 * bed_width_m;
                // Of what is not under water.
                let own_bank = shown * 0.5 * (within(gravel_m) + within(banks_m));
                let own_bank = mix([(own_bank - own_cover) / (1.001 - own_cover), own_bank], is_wide);
                bank[lane] = most(bank[lane], own_bank * least(bed_width_m, 1.0));
                hold[lane] = most(hold[lane], shaping * eased(reach_m, banks_m, distance_m));
                let across = distance_m / most(half_m, 1e-3);
                depth_m[lane] = most(depth_m[lane], is_wide * mix(channel.depth_m, along) * (1.0 - across * across));
                ashore_m[lane] =
                    if distance_m < reach_m { least(ashore_m[lane], distance_m - half_m) } else { ashore_m[lane] };

                let nearness = most(1.0 - distance_m / (reach_m + filter_m), 0.0) * bed_width_m
                    / (distance_m + 0.02 * bed_width_m);
                let weight = (nearness * nearness) * (nearness * nearness);
                weights[lane] += weight;
                levels_m[lane] += weight * mix(channel.level_m, along);
                widths_m[lane] += weight * bed_width_m;
                // A river's flow goes on past the mouths of brooks.
                let pull = most(half_m + filter_m - distance_m, 0.0) * half_m * half_m;
                pulls[lane] += pull;
                flows.set(lane, flows.get::<Vec3>(lane) + pull * channel.flow);
            }
        }
    }
    let top_m = each(|lane| {
        let (width_m, ashore_m) = (widths_m[lane] / weights[lane], most(ashore_m[lane], 0.0));
        let bank_m = 0.16 * width_m.sqrt();
        levels_m[lane] / weights[lane] + bank_m * ashore_m / (ashore_m + 0.4 + 0.15 * width_m)
    });
    Beds {
        hold,
        top_m,
        ashore_m,
        depth_m,
        river_depth_m,
        cover,
        resolved,
        bank,
        flow: Vectors::each(|lane| flows.get::<Vec3>(lane) / pulls[lane]),
    }
}
