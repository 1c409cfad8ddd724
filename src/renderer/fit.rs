//! Keeping the render targets and the pools in step with the size, the quality and the view, within the GPU's memory.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use crate::gpu::{Gpu, Image, ImageDesc, is_out_of_memory};
use crate::passes::common::Targets;
use crate::{Renderer, Result};

const PICTURE_FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
/// A window that does not fit in memory is drawn with half as many pixels at a time, down to this.
const MIN_PIXELS: f32 = 1e4;

impl Renderer {
    /// Where the picture falls short for want of room, a sentence each, with the key to raise if there is one. Those
    /// of the pools are of the last frame that has been read back, as by [`stats`](Self::stats).
    pub fn warnings(&self) -> Vec<String> {
        let (scale, percent) = (self.scale(), 100.0 * self.scale());
        let scaled = || format!("The GPU is short of memory, so the picture is drawn at {percent:.0}% of its size.");
        (scale < self.render_scale)
            .then(scaled)
            .into_iter()
            .chain(self.engine.passes.warnings())
            .chain(self.engine.planet().stream_warnings())
            .collect()
    }

    /// Before each frame. It waits for the GPU if anything has to change.
    pub(super) fn fit(&mut self) -> Result<()> {
        if self.are_targets_fit() && !self.engine.passes.wants_larger_pools() {
            return Ok(());
        }
        self.engine.gpu.wait_idle()?;
        let mut outcome = self.refit();
        // The targets matter most. So first the old ones make way, with the pools; then the pools stay smaller; and
        // then, where someone is watching rather than asking for a picture of that size, so do the targets.
        for attempt in 0.. {
            let pixels = (self.size.as_vec2() * self.scale()).element_product();
            let may_scale = self.engine.is_interactive && pixels > MIN_PIXELS;
            if !outcome.as_ref().is_err_and(is_out_of_memory) || (attempt >= 2 && !may_scale) {
                break;
            }
            if attempt >= 2 {
                self.affordable_pixels = 0.5 * pixels;
            }
            outcome = self.release(attempt > 0).and_then(|()| self.refit());
        }
        if outcome.as_ref().is_err_and(is_out_of_memory) {
            // Smaller pools did not help, so they need not stay small for a picture that does fit.
            outcome = self.release(false).and(outcome);
        }
        #[cfg(feature = "window")]
        self.rebind_overlay();
        outcome
    }

    /// Frees all that `fit` can make again: the targets, and the pools with what is in them. The device must be idle.
    pub(super) fn release(&mut self, has_run_out: bool) -> Result<()> {
        self.sized_for = None;
        self.engine.shrink_pools(has_run_out)?;
        self.engine.resize(Targets::new(&self.engine.gpu, UVec2::ONE, self.quality)?)
    }

    fn refit(&mut self) -> Result<()> {
        if !self.are_targets_fit() {
            self.sized_for = None;
            if self.picture.size != self.size {
                self.picture = picture(&self.engine.gpu, self.size)?;
            }
            self.engine.resize(Targets::new(&self.engine.gpu, self.scene_size(), self.quality)?)?;
        }
        self.sized_for = None;
        self.engine.grow_pools()?;
        self.engine.reserve_uploads()?;
        self.sized_for = Some(self.shadows_and_clouds());
        Ok(())
    }

    fn are_targets_fit(&self) -> bool {
        let targets = &self.engine.passes.shared.targets;
        (self.picture.size, targets.size(), targets.quality, self.sized_for)
            == (self.size, self.scene_size(), self.quality, Some(self.shadows_and_clouds()))
    }

    /// Whether the planet has each. They have images only while it does.
    fn shadows_and_clouds(&self) -> [bool; 2] {
        [self.engine.planet().settings().shadows.enabled, self.engine.planet().has_clouds()]
    }

    pub(super) fn scene_size(&self) -> UVec2 {
        (self.size.as_vec2() * self.scale()).round().as_uvec2().max(UVec2::ONE) * self.supersampling
    }

    fn scale(&self) -> f32 {
        self.render_scale.min((self.affordable_pixels / self.size.as_vec2().element_product()).sqrt())
    }
}

pub fn picture(gpu: &Arc<Gpu>, size: UVec2) -> Result<Image> {
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    Image::new(gpu, ImageDesc::new("picture", PICTURE_FORMAT, size, usage))
}
