//! What a frame is asked to be, and what the techniques fill in as they prepare it.

use super::{Output, RenderSettings, Shared};
use crate::base::shader_types::{Frame, SHOW_LIGHT};
use crate::gpu::{Readbacks, Uploads};
use crate::world::camera::Eye;

/// A new tile or page takes this long to replace its parent.
const FADE_S: f64 = 8.0 / 60.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameMode {
    /// Never waits for tiles, reads back the frame before last, and may reuse what earlier frames made.
    RealTime,
    /// Waits for tiles, finishes fades and reuses nothing inexact. The caller reads each frame back as it ends.
    Settling,
}

/// How much of a frame to record. Settling stops early, once it has the requests that it is after.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FrameScope {
    TileRequests,
    PageRequests,
    Picture,
}

/// What a frame is drawn with, which is also what makes sense of its readbacks.
#[derive(Clone, Copy)]
pub struct FrameParams {
    pub eye: Eye,
    /// Where it is seen from, if culling is frozen at `eye`.
    pub observer: Option<Eye>,
    pub settings: RenderSettings,
    pub time_s: f64,
    /// Since the last real-time frame, on the clock of budgets and fades.
    pub elapsed_s: f64,
    /// Whether it is a real-time frame with nothing to go on: no tile but the roots, and no feedback.
    pub is_cold: bool,
    pub mode: FrameMode,
    pub scope: FrameScope,
    /// How many frames came before it.
    pub number: u64,
    /// Which of the frames in flight it is.
    pub slot: usize,
}

impl FrameParams {
    pub fn is_settling(&self) -> bool {
        self.mode == FrameMode::Settling
    }

    /// How much of a fade it covers.
    pub fn fade_share(&self) -> f32 {
        // The sum of a whole number of equal steps must not fall just short.
        if self.is_settling() || self.is_cold { 1.0 } else { (1.0001 * self.elapsed_s / FADE_S) as f32 }
    }

    pub fn is_picture(&self) -> bool {
        self.scope == FrameScope::Picture
    }
}

/// The copies at the start and the end of one frame in flight.
pub struct Transfers {
    pub uploads: Uploads,
    pub readbacks: Readbacks,
}

/// A frame that is being prepared.
pub struct FrameSetup<'a> {
    pub params: FrameParams,
    pub output: Output<'a>,
    pub uploads: &'a mut Uploads,
    pub readbacks: &'a mut Readbacks,
    /// Each technique fills in its own part. They are uploaded last.
    pub constants: Frame,
    /// How many times further than usual the lens has plants drawn. `None` if none is in range.
    pub plant_magnification: Option<f32>,
    /// How far out trees are drawn. `None` if none is in range.
    pub tree_range_m: Option<f32>,
    /// The height of the lowest ground, or of the sea if that hides it.
    pub lowest_m: f64,
    /// About the height of the ground or the sea below the eye.
    pub ground_m: f64,
}

impl<'a> FrameSetup<'a> {
    pub fn new(shared: &Shared, params: FrameParams, output: Output<'a>, transfers: &'a mut Transfers) -> Self {
        let (FrameParams { eye, settings, .. }, relief) = (&params, shared.tiles.relief());
        let sea_m = shared.planet.drawn_sea_m().filter(|level_m| eye.altitude_m > *level_m);
        let lowest_m = sea_m.unwrap_or(relief.min_m).max(relief.min_m);
        let ground_m = shared.tiles.streamer().ground_m(eye.direction, eye.altitude_m).max(lowest_m);
        let constants = Frame {
            shown_from_eye: params.observer.unwrap_or(*eye).clip_from(eye.position()).as_mat4(),
            ground_m: ground_m as f32,
            stamp: params.number as u32 % u32::MAX + 1,
            // Only the shaded view has a sea to hide its bed.
            ..eye.frame(settings.error_pixels, if settings.show == SHOW_LIGHT { lowest_m } else { relief.min_m })
        };
        let Transfers { uploads, readbacks } = transfers;
        Self {
            params,
            output,
            uploads,
            readbacks,
            constants,
            plant_magnification: None,
            tree_range_m: None,
            lowest_m,
            ground_m,
        }
    }
}
