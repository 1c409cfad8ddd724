//! What the benchmarks measure the renderer against. It may change in any release.

use crate::base::shader_types::{FILTER_ANISOTROPIC, FILTER_TAPS};
use crate::gpu::trace::{Entry, Trace};
use crate::gpu::{Gpu, GpuOptions, ShaderCost};
use crate::passes::common::ShaderVariant;
use crate::{Error, Planet, Renderer, RendererOptions, Result};

#[doc(hidden)]
impl Renderer {
    /// A headless one that keeps a command trace, and draws each frame by itself.
    pub fn traced(planet: &Planet, options: &RendererOptions) -> Result<Self> {
        let device = options.device.as_deref();
        Self::on(Gpu::new(GpuOptions { device, trace: true, ..GpuOptions::default() })?, planet, options)
    }

    /// What it has made and recorded since this was last asked.
    pub fn take_trace(&self) -> Vec<Entry> {
        self.engine.gpu.trace.as_ref().map(Trace::take).unwrap_or_default()
    }

    /// Whether a traced one runs cached secondary command buffers, as it does at first.
    pub fn keep_commands(&self, is_on: bool) {
        let trace = self.engine.gpu.trace.iter();
        trace.for_each(|trace| trace.keeps_nothing.store(!is_on, std::sync::atomic::Ordering::Relaxed));
    }

    /// What the compiler of the device with this name makes of the pipelines so far, as a GPU would specialise them.
    pub fn shader_costs(&self, device: &str) -> Result<Vec<ShaderCost>> {
        self.engine.gpu.shader_costs(device, |constants| {
            if let Some(filter @ &mut FILTER_TAPS) = constants.get_mut(ShaderVariant::FILTER_ID) {
                *filter = FILTER_ANISOTROPIC;
            }
        })
    }

    /// Has frames in real time selected on the CPU, and drawn as instances. Only the view's patches are selected,
    /// so there can be no shadows and no plants.
    pub fn select_on_cpu(&mut self) -> Result<()> {
        if self.engine.passes.vegetation.is_some() || self.engine.planet().settings().shadows.enabled {
            return Err(Error::input("selection", "on the CPU, it needs shadows and vegetation to be off"));
        }
        self.engine.passes.terrain.select_on_cpu();
        Ok(())
    }
}
