//! The public renderer.

#[cfg(feature = "baselines")]
mod baselines;
mod change;
mod embed;
mod engine;
mod marks;
mod options;
#[cfg(feature = "window")]
mod overlay;
mod pictures;
#[cfg(feature = "shader-reload")]
mod reload;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk;
pub use embed::Recorded;
pub use engine::Submission;
use glam::UVec2;
pub use options::RendererOptions;
#[cfg(feature = "window")]
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};
#[cfg(feature = "shader-reload")]
pub use reload::ShaderWatcher;

use self::engine::Engine;
use crate::gpu::{Access, Capture, Gpu, GpuOptions, Image, ImageDesc, Swapchain, Window};
use crate::passes::common::{FrameMode, FrameScope, Output, Targets};
use crate::{DeviceInfo, Error, Planet, Quality, Result, Shot, Stats, Trampler};

const PICTURE_FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;

/// Draws one planet: to memory, to a window, or into an application's own frame.
///
/// ```no_run
/// # fn main() -> terrella::Result<()> {
/// use terrella::{Planet, Renderer, RendererOptions, Scene};
///
/// let planet = Planet::new(&Scene::default())?;
/// let mut renderer = Renderer::headless(&planet, &RendererOptions::default())?;
/// renderer.settle(&planet.viewpoint("mountains")?)?;
/// let rgba = renderer.pixels()?;
/// # Ok(()) }
/// ```
pub struct Renderer {
    // First, as dropping it waits for the frames that use the rest.
    pub(crate) engine: Engine,
    swapchain: Option<Swapchain>,
    #[cfg(feature = "window")]
    overlay: Option<crate::passes::overlay::Overlay>,
    /// The output when there is no window, and screenshots when there is.
    picture: Image,
    is_picture_current: bool,
    size: UVec2,
    /// What the pools are sized for.
    max_size: UVec2,
    /// Whether the scene had shadows when the images were last sized. `None` while they are not all of one size.
    sized_with_shadows: Option<bool>,
    render_scale: f32,
    supersampling: u32,
    quality: Quality,
}

impl Renderer {
    /// A renderer that needs no window and no display.
    pub fn headless(planet: &Planet, options: &RendererOptions) -> Result<Self> {
        Self::new(planet, options, None)
    }

    /// A renderer that presents to `window`, whose size in pixels is that of the options.
    #[cfg(feature = "window")]
    pub fn windowed(
        planet: &Planet,
        options: &RendererOptions,
        window: Arc<impl HasWindowHandle + HasDisplayHandle + Send + Sync + 'static>,
    ) -> Result<Self> {
        Self::new(planet, options, Some(window))
    }

    fn new(planet: &Planet, options: &RendererOptions, window: Option<Arc<dyn Window>>) -> Result<Self> {
        let mut gpu = GpuOptions::default();
        (gpu.device, gpu.validate, gpu.window) = (options.device.as_deref(), options.validate, window);
        Self::on(Gpu::new(gpu)?, planet, options)
    }

    pub(crate) fn on(gpu: Arc<Gpu>, planet: &Planet, options: &RendererOptions) -> Result<Self> {
        if !(1..=4).contains(&options.supersampling) {
            return Err(Error::input("supersampling", format!("{} is not between 1 and 4", options.supersampling)));
        }
        if options.capture {
            Capture::check_available()?;
        }
        gpu.full_barriers.store(options.full_barriers, Ordering::Relaxed);
        let swapchain = Swapchain::new(&gpu)?;
        let size = UVec2::from(options.size);
        // A window may start minimised, and may grow to fill the screen.
        let (first_size, max_size) = match swapchain {
            Some(_) => (size.max(UVec2::ONE), size.max(UVec2::new(1920, 1080))),
            None => (size, size),
        };
        let RendererOptions { supersampling, quality, .. } = *options;
        let scene_size = first_size.saturating_mul(UVec2::splat(supersampling));
        let targets = Targets::new(&gpu, scene_size, quality)?;
        let max_size = max_size * supersampling;
        let engine = Engine::new(&gpu, planet, targets, max_size)?;
        Ok(Self {
            engine,
            swapchain,
            #[cfg(feature = "window")]
            overlay: None,
            picture: picture(&gpu, first_size)?,
            is_picture_current: false,
            size,
            max_size,
            sized_with_shadows: Some(planet.settings().shadows.enabled),
            render_scale: 1.0,
            supersampling,
            quality,
        })
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.engine.gpu.info()
    }

    /// Draws one frame with whatever has streamed in so far, and asks for more. It does nothing while the
    /// window has no area.
    ///
    /// An [`Error::Input`] for a tile that cannot be read comes once; the ground there stays coarse, and
    /// drawing can go on.
    pub fn draw(&mut self, shot: &Shot) -> Result<()> {
        self.frame(shot, FrameMode::RealTime, FrameScope::Picture)
    }

    /// Waits for everything that the shot needs, and draws it. The picture depends on the shot and the scene
    /// alone, as long as the pools are large enough.
    #[doc(alias = "converge")]
    pub fn settle(&mut self, shot: &Shot) -> Result<()> {
        if self.size.min_element() == 0 {
            return Ok(());
        }
        self.fit_targets()?;
        // The mesh comes first, as the pixels' requests follow from it. What others wanted is forgotten.
        self.engine.passes.virtual_texture.forget_requests();
        self.settle_requests(shot)?;
        if self.engine.last_frame().is_some_and(|frame| frame.settings.asks_for_pages()) {
            self.frame(shot, FrameMode::Settling, FrameScope::PageRequests)?;
            if !self.engine.read_back_last_frame()? {
                self.settle_requests(shot)?;
            }
        }
        self.frame(shot, FrameMode::Settling, FrameScope::Picture)
    }

    /// Changes the size of the picture or the window. The pools keep the size that they started with.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        let size = UVec2::from(size);
        if self.swapchain.is_none() || size.min_element() > 0 {
            Targets::check_size(&self.engine.gpu, size.saturating_mul(UVec2::splat(self.supersampling)))?;
        }
        self.size = size;
        Ok(())
    }

    /// Draws at a share of the output's width and height, from 0.1 to 1, and scales the picture up.
    pub fn set_render_scale(&mut self, scale: f32) {
        self.render_scale = if scale.is_nan() { 1.0 } else { scale.clamp(0.1, 1.0) };
    }

    /// Changes the quality from the next frame on.
    pub fn set_quality(&mut self, quality: Quality) {
        self.quality = quality;
    }

    /// Whether a window's frames wait for the display, as they do at first.
    pub fn set_vsync(&mut self, is_on: bool) {
        self.swapchain.iter_mut().for_each(|swapchain| swapchain.set_vsync(is_on));
    }

    /// Changes [`RendererOptions::full_barriers`].
    pub fn set_full_barriers(&mut self, is_on: bool) {
        self.engine.gpu.full_barriers.store(is_on, Ordering::Relaxed);
    }

    /// Holds selection and culling at a shot, so that what they chose can be looked at from elsewhere. `None` lets go.
    pub fn freeze_culling(&mut self, at: Option<Shot>) {
        self.engine.frozen = at;
    }

    /// Drops every height tile and texture page, and keeps the pipelines. It waits for the GPU.
    pub fn clear_caches(&mut self) -> Result<()> {
        self.engine.clear()
    }

    /// Says where the program's tramplers, up to 32, are at a time on the shots' clock. They stay there until the
    /// next call. Each keeps its place in the list from call to call, and plants rise again behind it.
    pub fn set_tramplers(&mut self, time_s: f64, tramplers: &[Trampler]) -> Result<()> {
        self.engine.passes.vegetation.iter_mut().try_for_each(|vegetation| vegetation.set_tramplers(time_s, tramplers))
    }

    /// What the last frame did. Waits for it.
    pub fn stats(&mut self) -> Result<Stats> {
        let stats = self.engine.stats()?;
        self.checked(stats)
    }

    /// What the frame before last did. This costs no time, as the next frame has to wait for that one anyway.
    pub fn stats_in_flight(&mut self) -> Result<Option<Stats>> {
        self.engine.stats_in_flight()
    }

    /// Writes a RenderDoc capture of whatever `frames` draws, at exactly `path`.
    pub fn capture(&mut self, path: &Path, frames: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.engine.gpu.wait_idle()?;
        let capture = Capture::start(path)?;
        frames(self)?;
        self.engine.gpu.wait_idle()?;
        capture.finish()
    }

    /// Frees everything, as dropping does, but also reports what validation says of that.
    pub fn close(self) -> Result<()> {
        let log = self.engine.gpu.validation_log().clone();
        drop(self);
        log.check()
    }

    fn settle_requests(&mut self, shot: &Shot) -> Result<()> {
        loop {
            self.frame(shot, FrameMode::Settling, FrameScope::TileRequests)?;

            if self.engine.read_back_last_frame()? {
                return Ok(());
            }
        }
    }

    fn frame(&mut self, shot: &Shot, mode: FrameMode, scope: FrameScope) -> Result<()> {
        if self.size.min_element() == 0 {
            return Ok(());
        }
        self.fit_targets()?;
        let params = self.engine.begin(shot, mode, scope)?;
        let streamed = match self.swapchain.as_mut().filter(|_| scope == FrameScope::Picture) {
            Some(swapchain) => {
                let Some(image) = swapchain.acquire(self.engine.ring.next_slot(), self.size)? else { return Ok(()) };
                let output = Output::new(&image.target, Access::PRESENT);
                #[cfg(feature = "window")]
                let output = Output { overlay: self.overlay.as_ref().map(|overlay| overlay as _), ..output };
                let streamed = self.engine.submit(params, output, Submission::Own(Some(&image)))?;
                swapchain.present(image)?;
                streamed
            }
            None => self.engine.submit(params, Output::new(&self.picture, Access::COPY_READ), Submission::Own(None))?,
        };
        self.is_picture_current = self.swapchain.is_none();
        self.checked(())?;
        streamed.map_or(Ok(()), Err::<(), Error>)
    }

    fn fit_targets(&mut self) -> Result<()> {
        let (targets, has_shadows) =
            (&self.engine.passes.shared.targets, self.engine.planet().settings().shadows.enabled);
        let suit = (targets.size(), targets.quality, self.sized_with_shadows)
            == (self.scene_size(), self.quality, Some(has_shadows));
        if self.picture.size != self.size || !suit {
            self.engine.gpu.wait_idle()?;
            self.sized_with_shadows = None;
            self.picture = picture(&self.engine.gpu, self.size)?;
            self.engine.resize(self.new_targets()?)?;
            #[cfg(feature = "window")]
            self.rebind_overlay();
            self.sized_with_shadows = Some(has_shadows);
        }
        Ok(())
    }

    fn new_targets(&self) -> Result<Targets> {
        Targets::new(&self.engine.gpu, self.scene_size(), self.quality)
    }

    fn scene_size(&self) -> UVec2 {
        (self.size.as_vec2() * self.render_scale).round().as_uvec2().max(UVec2::ONE) * self.supersampling
    }

    fn checked<T>(&self, value: T) -> Result<T> {
        self.engine.gpu.validation_log().check().map(|()| value)
    }
}

fn picture(gpu: &Arc<Gpu>, size: UVec2) -> Result<Image> {
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    Image::new(gpu, ImageDesc::new("picture", PICTURE_FORMAT, size, usage))
}
