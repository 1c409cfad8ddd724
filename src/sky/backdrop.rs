//! The sky pass: whatever the ground and the plants left uncovered.

use std::sync::Arc;

use ash::vk;

use super::Tables;
use crate::Result;
use crate::gpu::{
    Attachment, Binding, Buffer, Commands, Depth, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Variants,
};
use crate::shaders::types::{FEATURE_MULTISAMPLED, VIEW_DEPTH, VIEW_SHADED};
use crate::shaders::{POST_FULLSCREEN_VERT, SKY_SEA_DEPTH_FRAG, SKY_SKY_FRAG, Shading};
use crate::targets::Targets;

/// Reads the frame, the light and depth. Writes colour, and resolves its samples.
pub struct Backdrop {
    set: DescriptorSet,
    pipelines: Variants<Shading>,
}

impl Backdrop {
    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer) -> Result<Self> {
        let set = DescriptorSet::new(gpu, "sky", vk::ShaderStageFlags::FRAGMENT, &[Binding::Uniform(frame)])?;
        Ok(Self { set, pipelines: Variants::default() })
    }

    pub fn prepare(&mut self, gpu: &Arc<Gpu>, shading: Shading, tables: &Tables) -> Result<()> {
        let (sets, constants) = ([&self.set, &tables.light_set], shading.constants([0; 3]));
        let desc = PipelineDesc { name: "sky", sets: &sets, push_constant_bytes: 0, constants: &constants };
        let (fragment, colour_formats, depth): (_, &[_], _) = match shading.view {
            VIEW_SHADED => (SKY_SKY_FRAG, &[Targets::COLOUR], Depth::Equal),
            VIEW_DEPTH => (SKY_SEA_DEPTH_FRAG, &[], Depth::Nearest(Targets::DEPTH)),
            _ => return Ok(()),
        };
        let multisampled = shading.has(FEATURE_MULTISAMPLED);
        let raster = Raster { colour_formats, depth, multisampled, ..Raster::default() };
        self.pipelines.prepare(shading, || Pipeline::graphics(gpu, desc, &[POST_FULLSCREEN_VERT, fragment], raster))
    }

    /// The debugging views have no sky, and are only resolved.
    pub fn record(&self, commands: &Commands, shading: Option<Shading>, tables: &Tables, targets: &Targets) {
        let colour = Attachment::kept(targets.colour());
        let colour = if targets.samples.is_some() { colour.resolved_into(&targets.light) } else { colour };
        commands.render(&[colour], Some(Attachment::kept(&targets.depth)), || {
            if let Some(shading) = shading {
                commands.bind(self.pipelines.get(shading), &[&self.set, &tables.light_set]);
                commands.draw_fullscreen();
            }
        });
    }

    /// Into a rendering that has begun.
    pub fn draw_sea_depth(&self, commands: &Commands) {
        commands.bind(self.pipelines.get(Shading::DEPTH), &[&self.set]);
        commands.draw_fullscreen();
    }
}
