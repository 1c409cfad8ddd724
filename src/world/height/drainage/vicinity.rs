//! Every valley and channel that bears on the ground of one square.

use std::sync::Arc;

use glam::DVec3;

use super::cache::{Bytes, Cache};
use super::channels::{Channel, bank_reach_m};
use super::network::{Network, SQUARE_SHIFT};
use super::outline::Outline;
use super::segment::{MAX_BEND_CELLS, MAX_BREADTH, Segment};
use super::valleys::{REACH_CELLS, Valley};
use crate::lattice::Square;

/// Valleys are halved this many more times than streams branch, so that they bend with them.
const SMOOTHING_LEVELS: u32 = 2;
/// Channels are halved down to the first level whose cells are no larger.
const FINEST_CELL_M: f64 = 2.5;
/// A bed narrower than this share of a cell does not show.
pub const MIN_WIDTH_CELLS: f64 = 0.005;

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
    pub finest_level: u32,
    cache: Cache<Vicinity>,
}

impl Vicinities {
    pub const MAX_BYTES: usize = 10 << 20;

    pub fn new(network: &Network) -> Self {
        let finest_level = (network.cell_m(0) / FINEST_CELL_M).log2().ceil() as u32;
        Self { finest_level, cache: Cache::new(Self::MAX_BYTES) }
    }

    pub fn get(&self, network: &Network, square: Square) -> Arc<Vicinity> {
        self.cache.get(square, || self.make(network, square))
    }

    fn make(&self, network: &Network, square: Square) -> Vicinity {
        let level = square.level + SQUARE_SHIFT;
        let (outline, cell_m) = (Outline::new(square, network.radius_m), network.cell_m(level));
        // All the bends still to come, and the filter of the coarsest samples that use this level.
        let slack_m = (MAX_BEND_CELLS + 0.5) * cell_m;
        let valley_m = REACH_CELLS * network.cell_m(level.min(network.last_level))
            + if level < network.last_level { 0.0 } else { slack_m };
        let is_valley = |it: &Segment| outline.is_within(it, valley_m);
        let is_channel_within = |it: &Segment, slack_m: f64| {
            let width_m = MAX_BREADTH * it.to.catchment.bed_width_m();
            width_m > 0.0 && outline.is_within(it, f64::from(bank_reach_m(width_m)) + slack_m)
        };
        let is_channel = |it: &Segment| is_channel_within(it, slack_m);
        let (mut valleys, mut channels) = (Vec::new(), Vec::new());
        if let Some(parent) = square.parent().filter(|_| level > network.first_level()) {
            let parent = self.get(network, parent);
            for segment in parent.channel_segments.iter().filter(|it| is_channel_within(it, 2.0 * slack_m)) {
                channels.extend(segment.finer_channel(cell_m).into_iter().filter(is_channel));
            }
            for segment in parent.valley_segments.iter().filter(|it| outline.is_within(it, valley_m + slack_m)) {
                match level <= network.last_level + SMOOTHING_LEVELS {
                    true => valleys.extend(segment.halves(cell_m).into_iter().filter(is_valley)),
                    false => valleys.extend(Some(*segment).filter(is_valley)),
                }
            }
        }
        if level <= network.last_level {
            let mut squares = Vec::from_iter(square.neighbourhood());
            squares.sort_unstable_by_key(|square| square.rank());
            squares.dedup();
            for streams in squares.into_iter().map(|square| network.streams(square)) {
                valleys.extend(streams.segments.iter().filter(|it| is_valley(it)));
                channels.extend(streams.segments[streams.inherited..].iter().filter(|it| is_channel(it)));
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
