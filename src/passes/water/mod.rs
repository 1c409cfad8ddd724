//! The sea. It is shaded with whatever lies behind it, by the terrain and the sky, so its one pass is for depth alone.
//! Rivers and lakes share its shading, and are part of the terrain's mesh.

mod sea;
#[cfg(test)]
mod tests;

use ash::vk;

use crate::Result;
use crate::base::shader_types::FEATURE_SEA;
use crate::gpu::{Commands, Depth, DescriptorSet, Pipeline, PipelineDesc, Raster, Variants};
use crate::passes::common::shaders::{INCLUDE_FULLSCREEN_VERT, WATER_SEA_DEPTH_FRAG};
use crate::passes::common::{FrameSetup, Shared, Targets, Technique, sets};

/// The beach is damp this far above the sea.
const DAMP_M: f32 = 0.5;

/// Reads the frame. Writes depth, when that is asked for.
pub struct Water {
    set: DescriptorSet,
    depth: Variants<()>,
    has_sea: bool,
}

impl Water {
    pub fn new(Shared { gpu, constants, .. }: &Shared) -> Result<Self> {
        let set =
            DescriptorSet::new(gpu, "sea depth", vk::ShaderStageFlags::FRAGMENT, sets::Frame { frame: constants })?;
        Ok(Self { set, depth: Variants::default(), has_sea: false })
    }

    pub fn prepare_depth(&mut self, shared: &Shared) -> Result<()> {
        let desc = PipelineDesc { name: "sea depth", sets: &[&self.set], ..PipelineDesc::default() };
        let raster = Raster { depth: Depth::Nearest(Targets::DEPTH), ..Raster::default() };
        let shaders = [INCLUDE_FULLSCREEN_VERT, WATER_SEA_DEPTH_FRAG];
        self.depth.prepare((), || Pipeline::graphics(&shared.gpu, desc, &shaders, raster))
    }

    /// Into a rendering that has begun.
    pub fn draw_depth(&self, commands: &Commands) {
        if self.has_sea {
            commands.bind(self.depth.get(()), &[&self.set]);
            commands.draw_fullscreen();
        }
    }
}

impl Technique for Water {
    type Inputs<'a> = ();

    fn prepare(&mut self, Shared { planet, .. }: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        let (params, level_m) = (&frame.params, planet.drawn_sea_m());
        self.has_sea = level_m.is_some();
        if let Some(level_m) = level_m {
            frame.constants.sea = sea::constants(planet, level_m, &params.eye, params.time_s);
        }
        frame.constants.wet_below_m = match level_m.filter(|_| params.settings.ground.has(FEATURE_SEA)) {
            Some(level_m) if params.eye.altitude_m >= level_m => level_m as f32 + DAMP_M,
            Some(_) => f32::MAX,
            None => f32::MIN,
        };
        Ok(())
    }
}
