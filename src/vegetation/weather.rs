//! The CPU's side of the plants: what each frame tells the GPU of swards, wind, trails and marks.

use std::f64::consts::PI;

use bytemuck::Zeroable;
use glam::{UVec2, Vec2};

use super::sheets::Sheets;
use super::trails::Trails;
use super::{Scatter, Vegetation};
use crate::eye::Eye;
use crate::flora::{self, Flora};
use crate::gpu::Uploads;
use crate::math::{direction_at, east_north, in_noise};
use crate::overlay::{MOST_MARKS, Marks, Placed};
use crate::scene::WindSettings;
use crate::shaders::types::{Frame, MOST_SHEETS, MOST_TRAMPLES, Sheet, Sward, Trample, Weather};
use crate::surface::{Ingredients, Layout};
use crate::{Planet, Quality, Result, shadow};

/// A field of gusts drifts for this long, swelling and dying away, and another takes its place.
const GUST_LIFE_S: f64 = 24.0;
/// Every plant swings a whole number of times in this long.
const FLUTTER_PERIOD_S: f64 = 14.0;

pub struct Gardener {
    pub trails: Trails,
    swards: Vec<flora::Sward>,
    listed_level: u32,
    sheets: Sheets,
    tramples: Vec<Trample>,
    near_marks: Vec<u32>,
    weather: Weather,
    wind: WindSettings,
}

impl Gardener {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<Weather>())
        + MOST_SHEETS as usize * size_of::<Sheet>()
        + MOST_TRAMPLES as usize * size_of::<Trample>()
        + 4 * MOST_MARKS
        + 2 * Scatter::UPLOAD_BYTES;

    pub fn new(planet: &Planet, flora: Flora) -> Result<Self> {
        let mut weather = Weather::zeroed();
        weather.kinds[..flora.kinds.len()].copy_from_slice(&flora.kinds);
        let mut gardener = Self {
            trails: Trails::new(planet)?,
            swards: flora.swards,
            listed_level: flora.listed.level,
            sheets: Sheets::new(Layout::of(planet)),
            tramples: Vec::with_capacity(MOST_TRAMPLES as usize),
            near_marks: Vec::new(),
            weather,
            wind: WindSettings::default(),
        };
        gardener.adopt(planet);
        Ok(gardener)
    }

    /// Takes the keys that may change between frames.
    pub fn adopt(&mut self, planet: &Planet) {
        self.wind = planet.settings().wind.clone();
        self.weather.culls_occluded = planet.settings().vegetation.occlusion_culling.into();
    }

    /// Works out a frame's plants, and tells `frame` what ground they need. Returns how many plots there are to look
    /// at, or `None` if the eye is too high for any.
    pub fn plan(&mut self, eye: &Eye, time_s: f64, quality: Quality, marks: &Marks, frame: &mut Frame) -> Option<u32> {
        let (near, far) = match quality {
            Quality::Low => (0.35, 0.5),
            Quality::Medium => (0.65, 0.8),
            Quality::High => (1.0, 1.0),
        };
        let range_m = far * self.swards.iter().map(|sward| sward.shared.range_m).fold(0.0, f32::max);
        // Ground that rises beside the eye may be far nearer than the ground below it.
        if eye.altitude_m - f64::from(frame.ground_m) >= 3.0 * f64::from(range_m) || self.swards.is_empty() {
            return None;
        }
        self.sheets.start_round(eye.direction);
        for ((index, sward), shared) in (0..).zip(&self.swards).zip(&mut self.weather.swards) {
            let Sward { thin_from_m, range_m, changes_m, .. } = sward.shared;
            let thin_from_m = thin_from_m * if sward.listed.is_some() { far } else { near };
            *shared = Sward { thin_from_m, range_m: far * range_m, changes_m: near * changes_m, ..sward.shared };
            match &sward.listed {
                Some(plots) => self.sheets.add_listed(index, plots, self.listed_level),
                None => self.sheets.add_sward(index, shared),
            }
        }
        self.trails.tramples(time_s, eye.position(), range_m.into(), &mut self.tramples);
        let is_near = |placed: &Placed| placed.comes_within(eye.direction, 1.1 * f64::from(range_m) / eye.radius_m);
        self.near_marks.clear();
        self.near_marks.extend((0..).zip(&marks.placed).filter(|(_, placed)| is_near(placed)).map(|(index, _)| index));
        self.blow(eye, time_s);
        (self.weather.sheets, self.weather.threads) = (self.sheets.list.len() as u32, self.sheets.threads);
        self.weather.tramples = self.tramples.len() as u32;

        frame.near_marks = UVec2::new(Ingredients::NEAR_MARKS as u32, self.near_marks.len() as u32);
        frame.plant_range_m = range_m;
        frame.plant_reach_m = self.swards.iter().map(|sward| sward.shared.reach_m).fold(0.0, f32::max);
        frame.plant_caster_m = if shadow::for_plants(&frame.shadows) > 0 { near * shadow::PLANT_REACH_M } else { 0.0 };
        Some(self.sheets.threads)
    }

    /// Stages the last plan.
    pub fn upload(&self, vegetation: &Vegetation, ingredients: &Ingredients, uploads: &mut Uploads) {
        uploads.write(&vegetation.weather, 0, std::slice::from_ref(&self.weather));
        uploads.write(&vegetation.sheets, 0, &self.sheets.list);
        uploads.write(&vegetation.tramples, 0, &self.tramples);
        uploads.write(&ingredients.mark_lists, Ingredients::NEAR_MARKS, &self.near_marks);
        vegetation.scatters.iter().for_each(|scatter| scatter.upload(uploads));
    }

    /// No field drifts for long. If one did, the turning of east and north as the eye moves would drag it about.
    fn blow(&mut self, eye: &Eye, time_s: f64) {
        let ((east, north), (sin, cos)) = (east_north(eye.direction), self.wind.direction.to_radians().sin_cos());
        let wind = -self.wind.speed * (east * sin + north * cos);
        let field = |ahead: f64, cell_m: f64| {
            let lives = time_s / GUST_LIFE_S + ahead;
            let (age, fresh) = (lives - lives.floor(), direction_at(0.0, 137.5 * lives.floor()));
            let drifted = eye.position() - wind * (age - 0.5) * GUST_LIFE_S;
            (in_noise(drifted + 100.0 * cell_m * fresh, cell_m), (PI * age).sin() as f32)
        };
        let [first, second] = [field(0.5, self.wind.gust_scale), field(0.0, 0.8 * self.wind.gust_scale)];
        self.weather.gusts = [first.0, second.0];
        self.weather.gust_weights = Vec2::new(first.1, second.1);
        self.weather.wind = wind.as_vec3();
        self.weather.flutter = (time_s / FLUTTER_PERIOD_S).rem_euclid(1.0) as f32;
    }
}
