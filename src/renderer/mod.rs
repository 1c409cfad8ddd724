//! The public renderer.

#[cfg(feature = "baselines")]
mod baselines;
mod change;
mod embed;
mod engine;
mod fit;
mod lookahead;
mod marks;
mod options;
#[cfg(feature = "window")]
mod overlay;
mod pictures;
#[cfg(feature = "shader-reload")]
mod reload;
mod streaming;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub use embed::Recorded;
pub use engine::Submission;
use glam::UVec2;
pub use options::RendererOptions;
#[cfg(feature = "window")]
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};
#[cfg(feature = "shader-reload")]
pub use reload::ShaderWatcher;

use self::engine::Engine;
use self::fit::picture;
use self::lookahead::Clock;
use crate::gpu::{Access, Capture, Gpu, GpuOptions, Image, Swapchain, Window};
use crate::passes::Assets;
use crate::passes::common::{FrameMode, FrameParams, FrameScope, Output, Targets};
use crate::passes::tone_map::MAX_SUPERSAMPLING;
use crate::world::camera::Eye;
use crate::{DeviceInfo, Error, Planet, Quality, Result, Shot, Stats, Trampler};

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
    clock: Clock,
    before_present: Option<Box<dyn Fn() + Send + Sync>>,
    /// Whether the scene had shadows and clouds when the images were last sized. `None` while they are not all of one size.
    sized_for: Option<[bool; 2]>,
    render_scale: f32,
    /// No more than this are drawn, once a window's targets have not fitted in memory.
    affordable_pixels: f32,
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
        if !(1..=MAX_SUPERSAMPLING).contains(&options.supersampling) {
            return Err(Error::input("supersampling", format!("{} is not between 1 and 4", options.supersampling)));
        }
        if options.capture {
            Capture::check_available()?;
        }
        gpu.timestamps.store(true, Ordering::Relaxed);
        options.cache_folder.iter().for_each(|folder| gpu.cache_pipelines_in(folder));
        gpu.full_barriers.store(options.full_barriers, Ordering::Relaxed);
        let swapchain = Swapchain::new(&gpu)?;
        let RendererOptions { size, supersampling, quality, .. } = *options;
        // The targets and the pools come with `fit`, which knows what to do when memory is short.
        let mut engine =
            Engine::new(&gpu, planet, Assets::load(&gpu, planet)?, Targets::new(&gpu, UVec2::ONE, quality)?)?;
        engine.is_interactive = swapchain.is_some();
        let mut renderer = Self {
            engine,
            clock: Clock::new(swapchain.is_none().then_some(Clock::USUAL_STEP_S)),
            swapchain,
            #[cfg(feature = "window")]
            overlay: None,
            before_present: None,
            picture: picture(&gpu, UVec2::ONE)?,
            is_picture_current: false,
            size: UVec2::ZERO,
            sized_for: None,
            render_scale: 1.0,
            affordable_pixels: f32::INFINITY,
            supersampling,
            quality,
        };
        renderer.resize(size)?;
        // A window's first frame is often of another size or quality, and it may start minimised.
        if renderer.swapchain.is_none() {
            renderer.fit()?;
        }
        Ok(renderer)
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.engine.gpu.info()
    }

    /// Draws one frame with whatever has streamed in so far, and asks for more. It does nothing while the
    /// window has no area.
    ///
    /// An [`Error::Input`] for a tile that cannot be read comes once; the ground there stays coarse, and
    /// drawing can go on. So it can after the [`Error::System`] of a server that has failed, which comes twice a minute
    /// until the ground recovers by itself. Only the first frame waits for a server.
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
        self.fit()?;
        // The mesh comes first, as the pixels' requests follow from it. What others wanted is forgotten.
        self.engine.passes.virtual_texture.forget_requests();
        self.engine.passes.shadows.forget_depth();
        self.engine.settled_feedback_ms = None;
        self.settle_requests(shot)?;
        let Some(FrameParams { eye, settings, .. }) = self.engine.last_frame() else { return Ok(()) };
        // A long lens's cascades follow from the depth, and need casters of their own.
        if settings.asks_for_pages() || eye.has_long_lens() {
            self.frame(shot, FrameMode::Settling, FrameScope::PageRequests)?;
            let is_settled = self.engine.read_back_last_frame()?;
            self.engine.settled_feedback_ms = self.engine.feedback_ms()?;
            if !is_settled || eye.has_long_lens() {
                self.settle_requests(shot)?;
            }
        }
        self.frame(shot, FrameMode::Settling, FrameScope::Picture)
    }

    /// Starts on the height tiles of a shot that is coming, such as the one half a second along a path. It does not wait,
    /// and no picture depends on it. Without it, `draw` guesses from how the camera has been moving.
    pub fn prefetch(&mut self, shot: &Shot) -> Result<()> {
        let eye = Eye::new(shot, self.engine.planet().radius_m(), self.scene_size())?;
        self.engine.start_prefetch(&eye, self.engine.settings_for(shot, self.quality).error_pixels);
        Ok(())
    }

    /// Sets the clock by which `draw` fades new ground in and budgets its work: so many seconds for each frame, or with
    /// `None` those that really pass. It starts as 1/60 for a headless renderer, and as `None` for the others.
    pub fn set_frame_step(&mut self, seconds: Option<f64>) -> Result<()> {
        if let Some(seconds) = seconds.filter(|seconds| !(*seconds > 0.0 && seconds.is_finite())) {
            return Err(Error::input("frame step", format!("{seconds} is not a time above 0")));
        }
        self.clock.step_s = seconds;
        Ok(())
    }

    /// Whether passes are timed on the GPU, as they are at first. Timestamps keep passes from overlapping, so a frame
    /// is a little quicker without. [`Stats::pass_ms`] is then empty.
    pub fn set_timestamps(&mut self, is_on: bool) {
        self.engine.gpu.timestamps.store(is_on, Ordering::Relaxed);
    }

    /// Has `notify` called just before each frame is presented, and at no other time. That is the place for winit's
    /// `pre_present_notify`: on Wayland, one with no present after it stops all redrawing.
    pub fn set_before_present(&mut self, notify: impl Fn() + Send + Sync + 'static) {
        self.before_present = Some(Box::new(notify));
    }

    /// Changes the size of the picture or the window. The pools grow with it.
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
        self.fit()?;
        let elapsed_s = if mode == FrameMode::RealTime { self.clock.tick() } else { 0.0 };
        let params = self.engine.begin(shot, mode, scope, elapsed_s)?;
        let streamed = match self.swapchain.as_mut().filter(|_| scope == FrameScope::Picture) {
            Some(swapchain) => {
                let Some(image) = swapchain.acquire(self.engine.ring.next_slot(), self.size)? else { return Ok(()) };
                let output = Output::new(&image.target, Access::PRESENT);
                #[cfg(feature = "window")]
                let output = Output { overlay: self.overlay.as_ref().map(|overlay| overlay as _), ..output };
                let streamed = self.engine.submit(params, output, Submission::Own(Some(&image)));
                if streamed.is_ok() {
                    self.before_present.iter().for_each(|notify| notify());
                    swapchain.present(image)?;
                } else {
                    swapchain.abandon(image);
                }
                streamed?
            }
            None => self.engine.submit(params, Output::new(&self.picture, Access::COPY_READ), Submission::Own(None))?,
        };
        self.is_picture_current = self.swapchain.is_none();
        self.checked(())?;
        streamed.map_or(Ok(()), Err::<(), Error>)
    }

    fn checked<T>(&self, value: T) -> Result<T> {
        self.engine.gpu.validation_log().check().map(|()| value)
    }
}
