//! The images of the clouds as the eye sees them, and the sets that follow the render targets.

use ash::vk::{ImageUsageFlags as Usage, ShaderStageFlags as Stage};
use glam::UVec2;

use crate::gpu::{DescriptorSet, Image, ImageDesc};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::{Shared, Targets, sets};
use crate::{Quality, Result};

/// What one frame marched at reduced resolution.
pub struct Marched {
    /// What to add, and the opacity.
    pub light: Image,
    /// To the surface, to the first cloud and to their mean.
    pub distances: Image,
}

impl Marched {
    pub fn images(&self) -> [&Image; 2] {
        [&self.light, &self.distances]
    }
}

/// Two of each take turns, so that a frame can read the last one's. They are numbered by the images that are written.
pub struct Views {
    pub marched: [Marched; 2],
    pub march_sets: [DescriptorSet; 2],
    pub composite_sets: [DescriptorSet; 2],
    pub shadow_set: DescriptorSet,
}

/// How many pixels a texel covers along each side, and how many times longer than the shortest the steps are.
pub fn reduction_and_coarseness(quality: Quality) -> (u32, f32) {
    match quality {
        Quality::Low => (4, 1.6),
        Quality::Medium => (3, 1.25),
        Quality::High => (2, 1.0),
    }
}

impl Views {
    pub fn new(Shared { gpu, targets, .. }: &Shared, atmosphere: &Atmosphere) -> Result<Self> {
        let reduction = reduction_and_coarseness(targets.quality).0;
        let size = UVec2::from(targets.size().to_array().map(|side| side.div_ceil(reduction)));
        let image =
            |name: &str| Image::new(gpu, ImageDesc::new(name, Targets::COLOUR, size, Usage::STORAGE | Usage::SAMPLED));
        let pair = |turn| -> Result<_> {
            Ok(Marched {
                light: image(&format!("cloud light {turn}"))?,
                distances: image(&format!("cloud distances {turn}"))?,
            })
        };
        let (marched, scene_depth) = ([pair(0)?, pair(1)?], targets.depth.view());
        let march = |written: &Marched, last: &Marched| {
            let (last_light, last_distances) = (last.light.view(), last.distances.view());
            let (light_out, distances_out) = (written.light.view(), written.distances.view());
            let bindings = sets::CloudMarch { scene_depth, last_light, last_distances, light_out, distances_out };
            DescriptorSet::new(gpu, "cloud march", Stage::COMPUTE, bindings)
        };
        let composite = |Marched { light, distances }: &Marched| {
            // Without MSAA the shader has no use for it.
            let scene = targets.msaa.as_ref().unwrap_or(light).view();
            let bindings = sets::CloudComposite {
                scene_depth,
                scene,
                marched_light: light.view(),
                marched_distances: distances.view(),
            };
            DescriptorSet::new(gpu, "cloud composite", Stage::FRAGMENT, bindings)
        };
        let shadows = sets::CloudShadows { shadow_out: atmosphere.cloud_shadows().view() };
        Ok(Self {
            march_sets: [march(&marched[0], &marched[1])?, march(&marched[1], &marched[0])?],
            composite_sets: [composite(&marched[0])?, composite(&marched[1])?],
            shadow_set: DescriptorSet::new(gpu, "cloud shadows", Stage::COMPUTE, shadows)?,
            marched,
        })
    }
}
