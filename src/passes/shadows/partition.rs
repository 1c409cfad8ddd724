//! Where a long lens's cascades end. Its view is a thin wedge, of which a few short stretches hold all that is seen. So
//! the cascades go where the samples are, after Lauritzen, Salvi and Lefohn, "Sample Distribution Shadow Maps" (2011).

use arrayvec::ArrayVec;

use crate::base::shader_types::CASCADES;

pub type Ends = ArrayVec<f64, { CASCADES as usize }>;

/// Cascades end on a ladder of distances, so that they seldom move. Its rungs are about as far apart as the view is wide,
/// but there are no more than this among the samples.
const MAX_RUNGS: f64 = 128.0;
/// In real time they only move to make the texels smaller by this much, as the natural logarithm of the mean.
const WORTH_MOVING: f64 = 0.2;

/// The part of the view that is between two distances from the eye.
#[derive(Clone, Copy)]
pub struct Cone {
    /// From the axis to a corner of the picture.
    pub half_angle_rad: f64,
    /// The share of the distance over which a cascade gives way to the next.
    pub overlap: f64,
}

impl Cone {
    /// The smallest sphere round what a cascade serves: how far ahead its middle is, and its radius.
    pub fn sphere_m(self, from_m: f64, to_m: f64) -> (f64, f64) {
        let (sin, cos) = self.half_angle_rad.sin_cos();
        let ahead_m = (0.5 * (from_m / (1.0 + self.overlap) + to_m) / cos).min(to_m * cos);
        (ahead_m, (to_m * sin).hypot(to_m * cos - ahead_m))
    }

    /// The ends that give the samples the smallest texels, in the geometric mean, or `before` if it does nearly as well.
    /// `distances_m` are in order, and there is at least one.
    pub fn partition(self, distances_m: &[f32], furthest_m: f64, before: Option<&Ends>) -> Ends {
        let depth = f64::from(distances_m[distances_m.len() - 1] / distances_m[0]).ln();
        let step = (0.5 * self.half_angle_rad).max(depth / MAX_RUNGS).log2().ceil().exp2();
        let rung = |metres: f64| (step * (metres.ln() / step).ceil()).exp();
        // Each sample offers the rung before it, and the first that leaves it clear of the next cascade.
        let offers = |&it: &f32| [rung(it.into()) / step.exp(), rung(f64::from(it) * (1.0 + self.overlap))];
        let mut rungs = Vec::from_iter(distances_m.iter().flat_map(offers));
        rungs.sort_by(f64::total_cmp);
        rungs.dedup_by(|later, earlier| *later < *earlier * (1.0 + 0.5 * step));
        // Nothing is seen from beyond it, and in octaves it seldom changes.
        let last_m = furthest_m.max(rungs.last().map_or(1.0, |last_m| 1.01 * last_m)).log2().ceil().exp2();

        let mut ends = Ends::from_iter([last_m]);
        while !ends.is_full() {
            let with = |end_m: f64| {
                let mut more = ends.clone();
                more.insert(more.partition_point(|&other_m| other_m < end_m), end_m);
                (self.cost(distances_m, &more), more)
            };
            let trials = rungs.iter().filter(|rung_m| !ends.contains(rung_m)).map(|&rung_m| with(rung_m));
            match trials.min_by(|p, q| p.0.total_cmp(&q.0)) {
                Some((cost, more)) if cost < self.cost(distances_m, &ends) => ends = more,
                _ => break,
            }
        }
        let still_does = |before: &&Ends| {
            before.last() >= Some(&last_m)
                && self.cost(distances_m, before) < self.cost(distances_m, &ends) + WORTH_MOVING
        };
        before.filter(still_does).unwrap_or(&ends).clone()
    }

    /// The mean logarithm of the radius of the cascades that the samples are in. Half of each one's taps are taken to
    /// be at the far side of the overlap.
    fn cost(self, distances_m: &[f32], ends: &Ends) -> f64 {
        let within = |metres: f64| distances_m.partition_point(|&it| f64::from(it) <= metres);
        let (mut from_m, mut before, mut sum) = (0.0, 0, 0.0);
        for &end_m in ends {
            let taps = within(end_m) + within(end_m / (1.0 + self.overlap));
            sum += (taps - before) as f64 * self.sphere_m(from_m, end_m).1.ln();
            (from_m, before) = (end_m, taps);
        }
        sum / (2 * distances_m.len()) as f64
    }
}
