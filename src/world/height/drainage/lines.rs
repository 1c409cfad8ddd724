//! Segments on a plane, which are searched four at a time.

use glam::{BVec4A, Vec2, Vec4};

use super::chord::{least, most};

#[derive(Clone, Copy)]
pub struct Line {
    pub ends: [Vec2; 2],
    /// One over the square of its length.
    inverse_square: f32,
    /// The unit way that it sets off from each end.
    pub setting_off: [Vec2; 2],
}

impl Line {
    pub fn curved(ends: [Vec2; 2], setting_off: [Vec2; 2]) -> Self {
        Self { ends, inverse_square: ends[0].distance_squared(ends[1]).recip(), setting_off }
    }

    pub fn straight(ends: [Vec2; 2]) -> Self {
        let heading = (ends[1] - ends[0]).normalize();
        Self::curved(ends, [heading, -heading])
    }

    /// How far along it the nearest point to a place is, and the square of the distance to that.
    pub fn nearest(&self, place: Vec2) -> (f32, f32) {
        let (whole, way) = (self.ends[1] - self.ends[0], place - self.ends[0]);
        let along = least(most(way.dot(whole) * self.inverse_square, 0.0), 1.0);
        (along, way.distance_squared(along * whole))
    }

    pub fn crosses(&self, other: &Self) -> bool {
        let straddles = |[start, end]: [Vec2; 2], [p, q]: [Vec2; 2]| {
            (end - start).perp_dot(p - start) * (end - start).perp_dot(q - start) < 0.0
        };
        straddles(self.ends, other.ends) & straddles(other.ends, self.ends)
    }
}

/// Four lines' middles, as x and y.
type Middles = [Vec4; 2];

pub struct Lines {
    pub all: Vec<Line>,
    middles: Vec<Middles>,
}

impl Lines {
    pub fn with_capacity(count: usize) -> Self {
        Self { all: Vec::with_capacity(count), middles: Vec::with_capacity(count.div_ceil(4)) }
    }

    pub fn push(&mut self, line: Line) {
        let (block, lane) = (self.all.len() / 4, self.all.len() % 4);
        self.middles.resize(block + 1, [Vec4::INFINITY; 2]);
        let [x, y] = &mut self.middles[block];
        (x[lane], y[lane]) = (0.5 * (line.ends[0] + line.ends[1])).into();
        self.all.push(line);
    }

    /// The numbers of those whose middles are within a distance of a place.
    pub fn near(&self, place: Vec2, distance: f32) -> impl Iterator<Item = usize> {
        let is_near = move |&[x, y]: &Middles| -> BVec4A {
            let (x, y) = (x - place.x, y - place.y);
            (x * x + y * y).cmplt(Vec4::splat(distance * distance))
        };
        // A bit for each, as a processor could not predict a branch for each.
        self.middles.chunks(16).enumerate().flat_map(move |(chunk, blocks)| {
            let bits = blocks.iter().rev().fold(0, |bits, block| bits << 4 | u64::from(is_near(block).bitmask()));
            let rests = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            rests.take_while(|&bits| bits != 0).map(move |bits| 64 * chunk + bits.trailing_zeros() as usize)
        })
    }
}
