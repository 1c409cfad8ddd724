//! Every valley and channel that bears on the ground of one square.

use std::sync::Arc;

use glam::DVec3;

use super::cache::{Bytes, Cache};
use super::channels::{Channel, bank_reach_m};
use super::network::{Network, Outline, SQUARE_SHIFT};
use super::segment::{MAX_BEND_CELLS, Segment};
use super::valleys::{REACH_CELLS, Valley};
use crate::lattice::Square;

/// Valleys are halved this many more times than streams branch, so that they bend with them.
const SMOOTHING_LEVELS: u32 = 2;
/// Channels are halved down to the first level whose cells are no larger.
const FINEST_CELL_M: f64 = 2.5;
/// A bed narrower than this share of a cell does not show.
pub const MIN_WIDTH_CELLS: f64 = 0.002;
const CACHE_BYTES: usize = 10 << 20;

pub struct Vicinity {
    /// What the valleys and channels are measured from.
    pub origin_m: DVec3,
    pub valleys: Box<[Valley]>,
    pub channels: Box<[Channel]>,
    /// What those of finer squares are made from.
    valley_segments: Box<[Segment]>,
    channel_segments: Box<[Segment]>,
}

impl Bytes for Vicinity {
    fn bytes(&self) -> usize {
        let Self { valleys, channels, valley_segments, channel_segments, .. } = self;
        size_of_val(&**valleys)
            + size_of_val(&**channels)
            + size_of_val(&**valley_segments)
            + size_of_val(&**channel_segments)
    }
}

pub struct Vicinities {
    pub network: Network,
    pub finest_level: u32,
    cache: Cache<Vicinity>,
}

impl Vicinities {
    pub fn new(network: Network) -> Self {
        let finest_level = (network.cell_m(0) / FINEST_CELL_M).log2().ceil() as u32;
        Self { network, finest_level, cache: Cache::new(CACHE_BYTES) }
    }

    pub fn get(&self, square: Square) -> Arc<Vicinity> {
        self.cache.get(square, || self.make(square))
    }

    fn make(&self, square: Square) -> Vicinity {
        let (network, level) = (&self.network, square.level + SQUARE_SHIFT);
        let (outline, cell_m) = (Outline::new(square, network.radius_m), network.cell_m(level));
        // All the bends still to come, and the filter of the coarsest samples that use this level.
        let slack_m = (MAX_BEND_CELLS + 0.5) * cell_m;
        let valley_m = REACH_CELLS * network.cell_m(level.min(network.last_level));
        let is_valley =
            |it: &Segment| outline.is_within(it, valley_m + if level < network.last_level { 0.0 } else { slack_m });
        let is_channel = |it: &Segment| {
            let width_m = it.to.catchment.bed_width_m();
            width_m > 0.0 && outline.is_within(it, f64::from(bank_reach_m(width_m)) + slack_m)
        };
        let (mut valleys, mut channels) = (Vec::new(), Vec::new());
        if let Some(parent) = square.parent().filter(|_| level > network.first_level()).map(|parent| self.get(parent)) {
            for segment in parent.channel_segments.iter().filter(|it| {
                outline.is_within(it, f64::from(bank_reach_m(it.to.catchment.bed_width_m())) + 2.0 * slack_m)
            }) {
                // One that is shorter than it is wide is smooth already.
                match segment.length_m() < 0.6 * f64::from(segment.to.catchment.bed_width_m()) {
                    true => channels.extend(Some(*segment).filter(is_channel)),
                    false => channels.extend(segment.halves(cell_m).into_iter().filter(is_channel)),
                }
            }
            for segment in &parent.valley_segments {
                match level > network.last_level + SMOOTHING_LEVELS {
                    true => valleys.extend(Some(*segment).filter(is_valley)),
                    false => valleys.extend(segment.halves(cell_m).into_iter().filter(is_valley)),
                }
            }
        }
        if level <= network.last_level {
            let mut squares = Vec::from_iter(square.neighbourhood());
            squares.sort_unstable_by_key(|square| square.rank());
            squares.dedup();
            for streams in squares.into_iter().map(|square| network.streams(square)) {
                valleys.extend(streams.segments.iter().copied().filter(is_valley));
                channels.extend(streams.segments[streams.inherited..].iter().copied().filter(is_channel));
            }
        }
        let shows = |it: &&Segment| f64::from(it.to.catchment.bed_width_m()) > MIN_WIDTH_CELLS * cell_m;
        Vicinity {
            origin_m: outline.centre_m,
            valleys: valleys.iter().map(|segment| Valley::new(segment, outline.centre_m)).collect(),
            channels: channels.iter().filter(shows).map(|segment| Channel::new(segment, outline.centre_m)).collect(),
            valley_segments: if level < network.last_level { Box::default() } else { valleys.into() },
            channel_segments: channels.into(),
        }
    }
}
