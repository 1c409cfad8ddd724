//! What the crate's own program and benchmarks need of a renderer beyond its API. It may change in any release.

use std::sync::atomic::Ordering;

use crate::gpu::journal::{Entry, Journal};
use crate::gpu::{Gpu, GpuOptions};
use crate::{Planet, Renderer, RendererOptions, Result, Shot};

#[doc(hidden)]
impl Renderer {
    /// A headless one that keeps a journal, and draws each frame by itself.
    pub fn journalled(planet: &Planet, options: &RendererOptions) -> Result<Self> {
        let device = options.device.as_deref();
        Self::on(Gpu::new(GpuOptions { device, journal: true, ..GpuOptions::default() })?, planet, options)
    }

    /// What it has made and done since this was last asked.
    pub fn journal(&self) -> Vec<Entry> {
        self.engine.gpu.journal.as_ref().map(Journal::take).unwrap_or_default()
    }

    /// Has the frames in flight selected on the CPU, with a draw for each patch.
    pub fn select_on_cpu(&mut self) -> Result<()> {
        self.engine.select_on_cpu()
    }

    /// Changes [`RendererOptions::full_barriers`].
    pub fn set_full_barriers(&mut self, is_on: bool) {
        self.engine.gpu.full_barriers.store(is_on, Ordering::Relaxed);
    }

    /// Holds selection and culling at a shot, so that what they chose can be looked at from elsewhere.
    pub fn freeze(&mut self, at: Option<Shot>) {
        self.engine.frozen = at;
    }

    /// Drops every tile and page, and keeps the pipelines.
    pub fn forget(&mut self) -> Result<()> {
        self.engine.forget()
    }
}
