//! The sky pass: whatever the ground and the plants left uncovered.

use std::f32::consts::PI;
use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;

use super::Tables;
use crate::Result;
use crate::gpu::{Binding, Buffer, Commands, Depth, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Variants};
use crate::shaders::types::{
    Air, CONE_SIDES, FEATURE_AIR, FEATURE_DIVE, FEATURE_MULTISAMPLED, FEATURE_SEA, FEATURE_SHADOWS, VIEW_DEPTH,
};
use crate::shaders::{POST_FULLSCREEN_VERT, SKY_CONE_VERT, SKY_SEA_DEPTH_FRAG, SKY_SKY_FRAG, Shading};
use crate::targets::Targets;

/// A shader, and the angle from straight down within which it is needed. `None` is the whole picture.
pub type Layer = (Shading, Option<f32>);

/// Reads the frame, the light and depth. Writes colour.
pub struct Backdrop {
    set: DescriptorSet,
    pipelines: Variants<(Shading, bool)>,
}

impl Backdrop {
    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer) -> Result<Self> {
        let stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        Ok(Self {
            set: DescriptorSet::new(gpu, "sky", stages, &[Binding::Uniform(frame)])?,
            pipelines: Variants::default(),
        })
    }

    /// Space, the air over that, and the sea over both. Each shader is dearer than the last, and covers less.
    pub fn layers(shading: Shading, air: &Air) -> ArrayVec<Layer, 3> {
        let shading = shading.without(FEATURE_SHADOWS);
        if shading.has(FEATURE_DIVE) {
            return ArrayVec::from_iter([(shading, None)]);
        }
        let is_in_space = shading.has(FEATURE_AIR) && air.top_angle < 0.5 * PI;
        let space = is_in_space.then_some((shading.dry().without(FEATURE_AIR), None));
        let sea = shading.has(FEATURE_SEA).then_some((shading, Some(air.horizon_angle)));
        space.into_iter().chain([(shading.dry(), is_in_space.then_some(air.top_angle))]).chain(sea).collect()
    }

    pub fn prepare(&mut self, gpu: &Arc<Gpu>, (shading, cone): Layer, tables: &Tables) -> Result<()> {
        let (sets, constants) = ([&self.set, &tables.light_set], shading.constants([0; 3]));
        let desc = PipelineDesc {
            name: "sky",
            sets: &sets,
            push_constant_bytes: 4 * usize::from(cone.is_some()),
            constants: &constants,
        };
        let (fragment, colour_formats, depth): (_, &[_], _) = match shading.view {
            VIEW_DEPTH => (SKY_SEA_DEPTH_FRAG, &[], Depth::Nearest(Targets::DEPTH)),
            _ => (SKY_SKY_FRAG, &[Targets::COLOUR], Depth::Equal),
        };
        let raster =
            Raster { colour_formats, depth, multisampled: shading.has(FEATURE_MULTISAMPLED), ..Raster::default() };
        let shaders = [if cone.is_some() { SKY_CONE_VERT } else { POST_FULLSCREEN_VERT }, fragment];
        self.pipelines.prepare((shading, cone.is_some()), || Pipeline::graphics(gpu, desc, &shaders, raster))
    }

    /// Into a rendering that has begun. With `Shading::DEPTH`, it draws the sea's depth.
    pub fn draw(&self, commands: &Commands, (shading, cone): Layer, tables: &Tables) {
        let pipeline = self.pipelines.get((shading, cone.is_some()));
        commands.bind(pipeline, &[&self.set, &tables.light_set]);
        match cone {
            Some(angle) => {
                commands.push(pipeline, &angle);
                commands.draw(3 * CONE_SIDES);
            }
            None => commands.draw_fullscreen(),
        }
    }
}
