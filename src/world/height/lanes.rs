//! SIMD for height functions: blocks of points, as structures of arrays.
//!
//! A kernel is plain arithmetic for one lane, with no branch or call left once it is inlined, so that the compiler
//! vectorises the loop round it. Rust neither fuses nor reorders floating-point operations. So a lane's result is the
//! same to the bit whatever its block and the instruction set, which is what keeps tiles from cracking apart.
//!
//! Everything that a [`Kernel`] calls has to be `#[inline(always)]`, or it is compiled for the baseline alone.

use glam::DVec3;
use multiversion::multiversion;

/// Enough to fill any vector unit's pipelines, and few enough that a block often lies in one cell of an octave.
const LANES: usize = 64;
/// So few points are quicker one by one than as a padded block.
const MAX_SINGLES: usize = 8;

/// A function of one point, which is evaluated for `N` at once.
pub trait Kernel {
    type Point: Copy;
    type Value: Copy;

    fn block<const N: usize>(&self, points: &[Self::Point; N], spacing_m: f64) -> [Self::Value; N];
}

/// With the widest vectors that the processor has.
#[multiversion(targets("x86_64+avx2"))]
pub fn evaluate<K: Kernel>(kernel: &K, points: &[K::Point], spacing_m: f64, values: &mut [K::Value]) {
    evaluate_inline(kernel, points, spacing_m, values);
}

/// With the instructions that its caller is compiled for.
#[inline(always)]
pub fn evaluate_inline<K: Kernel>(kernel: &K, points: &[K::Point], spacing_m: f64, values: &mut [K::Value]) {
    for (points, values) in points.chunks(LANES).zip(values.chunks_mut(LANES)) {
        if points.len() > MAX_SINGLES {
            let mut padded = [points[0]; LANES];
            padded[..points.len()].copy_from_slice(points);
            values.copy_from_slice(&kernel.block(&padded, spacing_m)[..values.len()]);
            continue;
        }
        for (point, value) in points.iter().zip(values) {
            [*value] = kernel.block(&[*point], spacing_m);
        }
    }
}

#[inline(always)]
pub fn each<T: Copy + Default, const N: usize>(value_of_lane: impl Fn(usize) -> T) -> [T; N] {
    let mut values = [T::default(); N];
    for (lane, value) in values.iter_mut().enumerate() {
        *value = value_of_lane(lane);
    }
    values
}

/// Without leaving early, which would keep the loop from being vectorised.
#[inline(always)]
pub fn any<const N: usize>(holds_for_lane: impl Fn(usize) -> bool) -> bool {
    let mut found = false;
    for lane in 0..N {
        found |= holds_for_lane(lane);
    }
    found
}

/// A vector of three components in each lane. It is aligned so that no vector load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Vectors<T, const N: usize>([[T; N]; 3]);

pub type Points<const N: usize> = Vectors<f64, N>;

impl<T: Copy + Default, const N: usize> Vectors<T, N> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self([[T::default(); N]; 3])
    }

    #[inline(always)]
    pub fn each<V: Into<[T; 3]>>(vector_of_lane: impl Fn(usize) -> V) -> Self {
        let mut vectors = Self::zero();
        for lane in 0..N {
            vectors.set(lane, vector_of_lane(lane));
        }
        vectors
    }

    #[inline(always)]
    pub fn get<V: From<[T; 3]>>(&self, lane: usize) -> V {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]].into()
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, vector: impl Into<[T; 3]>) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]] = vector.into();
    }
}

impl<const N: usize> Points<N> {
    #[inline(always)]
    pub fn at(&self, lane: usize) -> DVec3 {
        self.get(lane)
    }

    #[inline(always)]
    pub fn scaled(&self, factor: f64) -> Self {
        Self::each(|lane| self.at(lane) * factor)
    }
}

/// Runs `$body` for each lane. Where all the lanes are in one of the [`Cells`], the body is compiled a second time with
/// `$cell` fixed, so that whatever it works out from the cell alone, such as its corners' hashes, is worked out once.
macro_rules! for_each_cell {
    (($lane:ident, $cell:ident) in $cells:ident => $body:expr) => {
        if let Some($cell) = $cells.shared() {
            for $lane in 0..N {
                $body;
            }
        } else {
            for $lane in 0..N {
                let $cell = $cells.cell($lane);
                $body;
            }
        }
    };
}
pub(super) use for_each_cell;

/// The cell of the integer lattice that holds each lane's point, and the place in it. Cells wrap at 32 bits.
///
/// One serves a whole series of octaves, as clearing and moving a new one for each takes a tenth of their time.
pub struct Cells<const N: usize> {
    cells: Vectors<i32, N>,
    pub places: Points<N>,
}

impl<const N: usize> Cells<N> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { cells: Vectors::zero(), places: Points::zero() }
    }

    #[inline(always)]
    pub fn locate(&mut self, point_of_lane: impl Fn(usize) -> DVec3) {
        for lane in 0..N {
            let point = point_of_lane(lane);
            let (x, y, z) = (split(point.x), split(point.y), split(point.z));
            self.cells.set(lane, [x.0, y.0, z.0]);
            self.places.set(lane, [x.1, y.1, z.1]);
        }
    }

    #[inline(always)]
    pub fn cell(&self, lane: usize) -> glam::IVec3 {
        self.cells.get(lane)
    }

    /// The cell that every lane is in, if there is one.
    #[inline(always)]
    pub fn shared(&self) -> Option<glam::IVec3> {
        let differs = |lane| {
            let bits = self.cell(lane) ^ self.cell(0);
            bits.x | bits.y | bits.z != 0
        };
        (!any::<N>(differs)).then_some(self.cell(0))
    }
}

/// The floor and the rest. `floor` is a library call on plain x86-64, and a saturating cast has no vector form.
#[inline(always)]
fn split(x: f64) -> (i32, f64) {
    // Adding this rounds to a whole number, and leaves it in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let nearest = x + ROUNDER;
    let floor = nearest - if nearest - ROUNDER > x { 1.0 } else { 0.0 };
    (floor.to_bits() as i32, x - (floor - ROUNDER))
}
