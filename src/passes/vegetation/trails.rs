//! Tramplers, and the last seconds of their paths.

use bytemuck::Zeroable;
use glam::DVec3;

use crate::base::math::{direction_at, lerp, smoothstep};
use crate::base::shader_types::{MAX_TRAMPLES, Trample};
use crate::world::scene::{MAX_TRAMPLERS, TramplerSettings};
use crate::{Error, Planet, Result};

/// Plants have risen again after this many steps of a trail.
const STEPS: u32 = 12;
const STEP_S: f64 = 0.25;
const RISING_S: f64 = STEPS as f64 * STEP_S;
/// Anything faster has jumped, and leaves no trail.
const FASTEST_M_S: f64 = 100.0;

const _: () = assert!(2 * MAX_TRAMPLERS as u32 * (STEPS + 1) <= MAX_TRAMPLES);

/// Something that pushes plants away.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trampler {
    /// Where it touches the ground, in metres in the planet's own frame.
    pub position: DVec3,
    /// Its push has faded away at this distance.
    pub radius_m: f64,
    /// From 0 to 1, which lays plants flat.
    pub strength: f64,
}

impl Trampler {
    /// One at full strength.
    pub fn new(position: DVec3, radius_m: f64) -> Self {
        Self { position, radius_m, strength: 1.0 }
    }
}

/// Where a trampler is at rising times. Before the first and after the last it stands still.
struct Path(Vec<(f64, Trampler)>);

impl Path {
    fn of(settings: &TramplerSettings, planet: &Planet) -> Result<Self> {
        let steps = settings.at.map(|[latitude, longitude]| [0.0, latitude, longitude]).into_iter();
        let steps = steps.chain(settings.path.iter().copied());
        let steps =
            Vec::from_iter(steps.map(|[time_s, latitude, longitude]| (time_s, direction_at(latitude, longitude))));
        // Each leg is cut up, so that it follows the ground.
        let leg = |leg: &[(f64, DVec3)]| {
            let ((from_s, from), (to_s, to)) = (leg[0], leg[1]);
            let pieces = (0.5 * from.distance(to) * planet.radius_m()).clamp(1.0, 1000.0) as u32;
            let shares = (0..pieces).map(move |piece| f64::from(piece) / f64::from(pieces));
            shares.map(move |share| (lerp(from_s, to_s, share), from.lerp(to, share).normalize_or(from)))
        };
        let stand = |(time_s, up): (f64, DVec3)| {
            let position = up * (planet.radius_m() + planet.footing_towards(up, 0.0)?);
            let (radius_m, strength) = (settings.radius.unwrap_or(0.6), settings.strength.unwrap_or(1.0));
            Ok((time_s, Trampler { position, radius_m, strength }))
        };
        steps.windows(2).flat_map(leg).chain(steps.last().copied()).map(stand).collect::<Result<_>>().map(Self)
    }

    fn at(&self, time_s: f64) -> Trampler {
        let next = self.0.partition_point(|(then_s, _)| *then_s <= time_s);
        let ((from_s, from), (to_s, to)) = (self.0[next.max(1) - 1], self.0[next.min(self.0.len() - 1)]);
        let share = if to_s > from_s { (time_s - from_s) / (to_s - from_s) } else { 0.0 };
        Trampler {
            position: from.position.lerp(to.position, share),
            strength: lerp(from.strength, to.strength, share),
            ..from
        }
    }
}

pub struct Trails {
    scene: Vec<Path>,
    program: Vec<Path>,
}

impl Trails {
    pub fn new(planet: &Planet) -> Result<Self> {
        let scene = planet.settings().vegetation.trampler.iter().map(|settings| Path::of(settings, planet));
        Ok(Self { scene: scene.collect::<Result<_>>()?, program: Vec::new() })
    }

    pub fn record(&mut self, time_s: f64, tramplers: &[Trampler]) -> Result<()> {
        let is_sound = |it: &Trampler| {
            it.position.is_finite() && (0.01..=100.0).contains(&it.radius_m) && (0.0..=1.0).contains(&it.strength)
        };
        if tramplers.len() > MAX_TRAMPLERS || !time_s.is_finite() || !tramplers.iter().all(is_sound) {
            let cause = format!(
                "there may be {MAX_TRAMPLERS}, each with a place, a radius from 0.01 to 100 m and a strength from 0 to 1"
            );
            return Err(Error::input("tramplers", cause));
        }
        self.program.resize_with(self.program.len().max(tramplers.len()), || Path(Vec::new()));
        for (index, Path(steps)) in self.program.iter_mut().enumerate() {
            let gone = steps.last().map(|&(_, last)| Trampler { strength: 0.0, ..last });
            steps.retain(|(then_s, _)| *then_s < time_s);
            steps.drain(..steps.partition_point(|(then_s, _)| *then_s < time_s - RISING_S - STEP_S).saturating_sub(1));
            steps.extend(tramplers.get(index).copied().or(gone).map(|trampler| (time_s, trampler)));
        }
        Ok(())
    }

    /// The stretches of trail within `range_m` of the eye, relative to it.
    pub fn tramples(&self, time_s: f64, eye: DVec3, range_m: f64, tramples: &mut Vec<Trample>) {
        // Steps fall on the clock's own beats, so a trail does not shift as time goes on.
        let beat_s = (time_s / STEP_S).floor() * STEP_S;
        let left = |then_s: f64| smoothstep(RISING_S, 0.1 * RISING_S, time_s - then_s);
        tramples.clear();
        for path in self.scene.iter().chain(&self.program) {
            let (mut to_s, mut to) = (time_s, path.at(time_s));
            for step in 0..=STEPS {
                let from_s = beat_s - f64::from(step) * STEP_S;
                let from = path.at(from_s);
                let start = if from.position.distance(to.position) > FASTEST_M_S * STEP_S { to } else { from };
                let is_new = step == 0 || start != to;
                if is_new && from.strength + to.strength > 0.0 && to.position.distance(eye) < range_m + to.radius_m {
                    tramples.push(Trample {
                        from: (start.position - eye).as_vec3(),
                        from_strength: (start.strength * left(from_s)) as f32,
                        to: (to.position - eye).as_vec3(),
                        to_strength: (to.strength * left(to_s)) as f32,
                        radius_m: to.radius_m as f32,
                        ..Zeroable::zeroed()
                    });
                }
                (to_s, to) = (from_s, from);
            }
        }
    }
}
