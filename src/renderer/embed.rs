//! Drawing into an application's own frame.

use glam::{DMat4, DVec3};

use super::engine::Submission;
use crate::gpu::{Access, Gpu};
use crate::passes::common::{FrameMode, FrameScope, Output};
use crate::{Error, HostDevice, HostFrame, Planet, Renderer, RendererOptions, Result, Shot};

/// What an application needs in order to draw on a frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recorded {
    /// From the world to Vulkan's clip space, with y down and depth reversed. Multiply it by a model's matrix while
    /// both are in f64, and only then round to f32.
    pub clip_from_world: DMat4,
    /// Why a tile could not be made, once for each cause. The frame is whole, and the ground there stays coarse.
    pub failed_tile: Option<Error>,
}

impl Renderer {
    /// A renderer on an application's own device. The options' `device` and `validate` are the application's affair.
    pub fn embedded(planet: &Planet, options: &RendererOptions, host: &HostDevice) -> Result<Self> {
        let mut renderer = Self::on(Gpu::of_host(host)?, planet, options)?;
        renderer.clock.step_s = None;
        Ok(renderer)
    }

    /// As [`draw`](Self::draw), but into the application's command buffer and images, whose size it takes on. It
    /// waits for the frame before last. After an error nothing has been recorded.
    pub fn record(&mut self, shot: &Shot, frame: HostFrame) -> Result<Recorded> {
        frame.check()?;
        self.resize(frame.colour.size.into())?;
        self.fit()?;
        let params = self.engine.begin(shot, FrameMode::RealTime, FrameScope::Picture, self.clock.tick())?;
        let output = Output { depth: frame.depth.as_ref(), ..Output::new(&frame.colour, Access::COLOUR_BLEND) };
        let failed_tile = self.engine.submit(params, output, Submission::Host(&frame))?;
        self.is_picture_current = false;
        // The eye may have been lifted above ground that is still coarse.
        let eye = self.engine.last_picture()?.eye;
        let planet_from_world =
            DMat4::from_quat(eye.world_from_planet.inverse()) * DMat4::from_translation(-shot.planet_position);
        Ok(Recorded {
            clip_from_world: DMat4::from_scale(DVec3::new(1.0, -1.0, 1.0))
                * eye.clip_from(DVec3::ZERO)
                * planet_from_world,
            failed_tile,
        })
    }
}
