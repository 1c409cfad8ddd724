//! Sand seas: long draa with bare corridors between them, dunes across their backs, and smaller ones askew on those.

use glam::DVec3;

use super::chord::{eased, mix, ramp};
use crate::world::height::lanes::{Points, any, each};
use crate::world::height::octave::{Octave, Octaves, fractal};

struct Size {
    length_m: f64,
    height_m: f32,
    /// Square to its crests. None is vertical anywhere in the belt of the deserts.
    across: DVec3,
    /// How far through a wave its crest is.
    brink: f32,
}

const DRAA: Size = Size { length_m: 3000.0, height_m: 110.0, across: DVec3::new(0.1, -0.42, 0.902), brink: 0.58 };
const DUNES: [Size; 2] = [
    Size { length_m: 520.0, height_m: 75.0, across: DVec3::new(0.26, 0.0, 0.966), brink: 0.72 },
    Size { length_m: 90.0, height_m: 9.0, across: DVec3::new(-0.2, 0.35, 0.915), brink: 0.72 },
];
/// Crests bend by about so many waves, over these many of their lengths.
const BEND_WAVES: f64 = 1.1;
const BEND_LENGTHS: [f64; 2] = [2.6, 0.3];
const BEND_GAIN: f64 = 0.3;
/// The mean of [`profile`].
const MEAN_PROFILE: f32 = 5.0 / 12.0;
/// A dune's height is between these shares of its size's, and changes over this distance.
const TALLNESS: [f32; 2] = [0.25, 1.0];
const TALLNESS_M: f64 = 600.0;
/// Sand covers a draa above these shares of its height: where sand is scarce, and where there is plenty.
const BARE_BELOW: [f32; 2] = [0.9, -0.12];
const BARE_EDGE: f32 = 0.3;
/// Between these supplies, draa go from covering little of the ground to covering most of it.
const PATCHY_SUPPLY: [f32; 2] = [0.2, 0.8];
/// How much the supply of sand varies in a province, which gives a sand sea its bays and islands.
const SUPPLY_SPREAD: f32 = 0.8;

pub struct Dunes {
    bends: [Vec<Octave>; 3],
    tallness: Octave,
    supplies: Vec<Octave>,
}

pub struct Sand<const N: usize> {
    pub height_m: [f32; N],
    /// The share of the ground that it hides.
    pub cover: [f32; N],
}

impl Dunes {
    pub fn new(octaves: &mut Octaves) -> Self {
        let bends = |size: &Size| octaves.series(BEND_LENGTHS[0] * size.length_m, BEND_LENGTHS[1] * size.length_m, 2.6);
        Self {
            bends: [&DRAA, &DUNES[0], &DUNES[1]].map(bends),
            tallness: octaves.one(TALLNESS_M),
            supplies: octaves.series(40e3, 4e3, 2.6),
        }
    }

    /// `dunes` is the provinces'. `room` falls from 1 to 0 where streams sweep the sand away.
    #[inline(always)]
    pub fn sand<const N: usize>(
        &self,
        points_m: &Points<N>,
        dunes: &[f32; N],
        room: &[f32; N],
        spacing_m: f64,
    ) -> Sand<N> {
        if !any::<N>(|lane| dunes[lane] > 0.0) {
            return Sand { height_m: [0.0; N], cover: [0.0; N] };
        }
        let noise = fractal(&self.supplies, points_m, 0.7, spacing_m);
        let supply: [_; N] = each(|lane| supply(dunes[lane] * (1.0 + SUPPLY_SPREAD * noise[lane] as f32)));
        let (draa, kept) = DRAA.waves(&self.bends[0], points_m, spacing_m);
        let cover: [_; N] = each(|lane| {
            let bare = mix(BARE_BELOW, supply[lane]);
            let resolved = eased(bare - 0.5 * BARE_EDGE, bare + BARE_EDGE, draa[lane]);
            ramp(0.0, 0.15, supply[lane] * room[lane]) * mix([unresolved_cover(supply[lane]), resolved], kept)
        });
        let mut height_m: [_; N] =
            each(|lane| supply[lane] * room[lane] * DRAA.height_m * mix([MEAN_PROFILE, draa[lane]], kept));
        let (tallness, mean) = (self.tallness.noise(points_m), mix(TALLNESS, 0.5) * MEAN_PROFILE);
        // The small ones are tall where the large ones are low.
        for ((size, bends), sign) in DUNES.iter().zip(&self.bends[1..]).zip([1.0, -1.0]) {
            let (waves, kept) = size.waves(bends, points_m, spacing_m);
            for lane in 0..N {
                let tall = mix(TALLNESS, eased(-0.5, 0.5, sign * tallness[lane] as f32));
                let amount = cover[lane] * mix([0.4, 1.0], supply[lane]) * room[lane];
                height_m[lane] += amount * size.height_m * mix([mean, tall * waves[lane]], kept);
            }
        }
        Sand { height_m, cover }
    }
}

#[inline(always)]
fn supply(dunes: f32) -> f32 {
    ramp(0.1, 0.9, dunes)
}

/// For samples that are too far apart to hold any draa.
#[inline(always)]
fn unresolved_cover(supply: f32) -> f32 {
    eased(PATCHY_SUPPLY[0], PATCHY_SUPPLY[1], supply)
}

pub fn mean_cover(dunes: f32) -> f32 {
    unresolved_cover(supply(dunes))
}

impl Size {
    /// Each lane's height from 0 to 1, and the share of that which samples so far apart can hold.
    #[inline(always)]
    fn waves<const N: usize>(&self, bends: &[Octave], points_m: &Points<N>, spacing_m: f64) -> ([f32; N], f32) {
        let bends = fractal(bends, points_m, BEND_GAIN, spacing_m);
        let waves = each(|lane| {
            let phase = points_m.at(lane).dot(self.across) / self.length_m + BEND_WAVES * bends[lane];
            profile((phase - phase.floor()) as f32, self.brink)
        });
        (waves, (self.length_m / (2.0 * spacing_m) - 1.0).clamp(0.0, 1.0) as f32)
    }
}

/// From 0 to 1: a long rise, a sharp brink and a slip face.
#[inline(always)]
fn profile(phase: f32, brink: f32) -> f32 {
    let up = if phase < brink { phase / brink } else { (1.0 - phase) / (1.0 - brink) };
    up * up * (2.0 - up)
}
