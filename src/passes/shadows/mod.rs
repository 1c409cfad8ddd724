//! Cascaded shadow maps for the sun. The terrain and the plants draw their own casters into them.

mod cascades;
mod depth_samples;
mod partition;
#[cfg(test)]
mod tests;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

pub use self::cascades::TreeCascades;
use self::cascades::{Schedule, Span, TREE_TEXEL_M};
use self::depth_samples::DepthSamples;
use self::partition::Ends;
use crate::base::shader_types::{CASCADES, FEATURE_SHADOWS};
use crate::gpu::{Access, Attachment, Commands, Image, ImageDesc, ImageView, Uses};
use crate::passes::common::{FrameScope, FrameSetup, Shared, Technique};
use crate::{Quality, Result};

/// Below the horizon by this much more than the highest ground can see, the sun lights nothing in view.
const SUN_SLACK: f64 = 0.01;

/// Writes the shadow map.
pub struct Shadows {
    /// A layer for each cascade.
    map: Image,
    schedule: Schedule,
    /// A bit for each cascade that this frame draws.
    due: u32,
    plant_cascades: u32,
    tree_cascades: TreeCascades,
    depth_samples: DepthSamples,
    /// From the last samples that were read back, in order. `None` if there have been none for this view.
    distances_m: Option<Vec<f32>>,
    /// Where a long lens's cascades ended in the last frame.
    fitted: Option<Ends>,
}

impl Shadows {
    pub const FORMAT: vk::Format = vk::Format::D16_UNORM;

    pub fn new(shared: &Shared) -> Result<Self> {
        Ok(Self {
            map: Self::map_for(shared)?,
            schedule: Schedule::default(),
            due: 0,
            plant_cascades: 0,
            tree_cascades: TreeCascades::default(),
            depth_samples: DepthSamples::new(shared)?,
            distances_m: None,
            fitted: None,
        })
    }

    fn map_for(Shared { gpu, planet, targets, .. }: &Shared) -> Result<Image> {
        // About as many texels as the picture has pixels, so that shadows are as sharp at any size.
        let height = targets.size().y;
        let side = (height * if targets.quality == Quality::High { 7 } else { 5 } / 5)
            .min(height.max(1152))
            .next_multiple_of(128)
            .clamp(256, 2048);
        let size = UVec2::splat(if planet.settings().shadows.enabled { side } else { 1 });
        let desc = ImageDesc::new("shadow map", Self::FORMAT, size, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED);
        Image::new(gpu, ImageDesc { layers: Some(CASCADES), ..desc })
    }

    pub fn map(&self) -> ImageView<'_> {
        self.map.view()
    }

    /// Whether this frame draws any cascade.
    pub fn is_due(&self) -> bool {
        self.due != 0
    }

    /// How many of the first cascades plants cast into in this frame.
    pub fn plant_cascades(&self) -> u32 {
        self.plant_cascades
    }

    pub fn tree_cascades(&self) -> TreeCascades {
        self.tree_cascades
    }

    /// A bit for each cascade that this frame draws.
    pub fn due(&self) -> u32 {
        self.due
    }

    pub fn cast_uses(&self) -> Uses<'_> {
        Uses::of([self.map.used(Access::DEPTH_TEST)]).only_if(self.is_due())
    }

    /// Calls `draw_casters` within a rendering of each cascade that is due.
    pub fn cast(&self, commands: &Commands, draw_casters: impl Fn(u32)) {
        if self.is_due() {
            commands.pass(c"shadows", || {
                for cascade in (0..CASCADES).filter(|cascade| self.due >> cascade & 1 == 1) {
                    commands.render(&[], Some(Attachment::cleared_layer(&self.map, cascade)), || draw_casters(cascade));
                }
            });
        }
    }

    pub fn depth_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        self.depth_samples.uses(shared)
    }

    /// For the cascades of later frames.
    pub fn sample_depth(&self, commands: &Commands, shared: &Shared) {
        self.depth_samples.record(commands, shared);
    }

    /// Takes in the depth samples of a slot's finished frame.
    pub fn read_back(&mut self, slot: usize) {
        if let Some(distances_m) = self.depth_samples.read_back(slot) {
            let sorted_m = self.distances_m.get_or_insert_default();
            sorted_m.clear();
            sorted_m.extend(distances_m);
            sorted_m.sort_unstable_by(f32::total_cmp);
        }
    }

    pub fn forget_depth(&mut self) {
        self.distances_m = None;
    }

    /// Those of the passes that receive shadows.
    pub fn sample_uses(&self) -> Uses<'_> {
        Uses::of([self.map.used(Access::VERTEX_SAMPLE.and(Access::FRAGMENT_SAMPLE))])
    }
}

impl Technique for Shadows {
    type Inputs<'a> = ();

    fn resize(&mut self, shared: &Shared, (): ()) -> Result<()> {
        (self.map, self.schedule) = (Self::map_for(shared)?, Schedule::default());
        self.depth_samples.resize(shared);
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        let (params, eye) = (&frame.params, &frame.params.eye);
        let relief_m = (shared.tiles.relief().max_m - frame.lowest_m).max(0.0);
        let furthest_m = eye.horizon_m(frame.lowest_m) + (relief_m * (2.0 * eye.radius_m + relief_m)).sqrt();
        let is_night = eye.sun_direction.dot(eye.direction) < -2.0 * furthest_m / eye.radius_m - SUN_SLACK;
        // Plants cast shadows even on a planet with no relief.
        let has_trees = frame.tree_range_m.is_some();
        let relief_m = (0.3 * relief_m).max(if has_trees { TREE_TEXEL_M.into() } else { 0.3 });
        let span = Span { nearest_m: eye.altitude_m - frame.ground_m, furthest_m, relief_m, has_trees };
        let has_shadows = !is_night && params.settings.scenery.has(FEATURE_SHADOWS);
        let is_fitted = has_shadows && eye.has_long_lens();
        self.distances_m.take_if(|_| !is_fitted);
        let before = self.fitted.take().filter(|_| !params.is_settling());
        let seen_m = self.distances_m.as_deref().filter(|distances_m| !distances_m.is_empty());
        self.fitted = seen_m.map(|seen_m| cascades::cone_of(eye).partition(seen_m, furthest_m, before.as_ref()));
        let mut shadows = cascades::fit(eye, span, self.fitted.as_ref(), self.map.size.x, params.settings.error_pixels);
        // Settling asks for no casters until it knows where the cascades are.
        if !has_shadows || (is_fitted && self.distances_m.is_none() && !params.is_picture()) {
            shadows.count = 0;
        }
        self.plant_cascades = frame.plant_magnification.map_or(0, |it| cascades::for_plants(&shadows, it));
        self.tree_cascades = frame.tree_range_m.map(|it| cascades::for_trees(&shadows, it)).unwrap_or_default();
        // The first picture makes do with the mean of the far trees' shadows.
        if params.is_cold {
            self.tree_cascades = self.tree_cascades.only_with_meshes();
        }
        let moving = self.plant_cascades.max(self.tree_cascades.with_meshes);
        let takes_samples = is_fitted && params.scope >= FrameScope::PageRequests && params.observer.is_none();
        self.due = match params.is_picture() {
            true => self.schedule.update(&mut shadows, eye, [moving, self.tree_cascades.all], params.is_settling()),
            false => 0,
        };
        (frame.constants.shadows, frame.constants.tree_cascades) = (shadows, self.tree_cascades.all as f32);
        self.depth_samples.prepare(frame, takes_samples);
        Ok(())
    }

    #[cfg(any(test, feature = "shader-reload"))]
    fn invalidate(&mut self) {
        self.schedule = Schedule::default();
    }
}
