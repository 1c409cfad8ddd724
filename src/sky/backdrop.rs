//! The sky pass: whatever the ground and the plants left uncovered.

use std::f32::consts::PI;
use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;

use super::Tables;
use crate::Result;
use crate::gpu::{Binding, Buffer, Commands, Depth, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Variants};
use crate::shaders::types::{
    FEATURE_AIR, FEATURE_DIVE, FEATURE_MULTISAMPLED, FEATURE_SEA, FEATURE_SHADOWS, Frame, RING_SECTORS, VIEW_DEPTH,
};
use crate::shaders::{POST_FULLSCREEN_VERT, SKY_RING_VERT, SKY_SEA_DEPTH_FRAG, SKY_SKY_FRAG, Shading};
use crate::targets::Targets;

/// A shader, and the angles from straight down between which it is needed. `None` is the whole picture.
pub type Layer = (Shading, Option<[f32; 2]>);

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

    /// Space, the air and the sea, each where it may show. Each shader is dearer than the last.
    pub fn layers(shading: Shading, Frame { air, ground_angle, pixel_angle, .. }: &Frame) -> ArrayVec<Layer, 3> {
        let shading = shading.without(FEATURE_SHADOWS);
        if shading.has(FEATURE_DIVE) {
            return ArrayVec::from_iter([(shading, None)]);
        }
        let is_in_space = shading.has(FEATURE_AIR) && air.top_angle < 0.5 * PI;
        let top = if is_in_space { air.top_angle } else { PI };
        let horizon = if shading.has(FEATURE_SEA) { air.horizon_angle } else { *ground_angle };
        let margin = 0.002 + 3.0 * pixel_angle;
        // A ring cannot reach from the nadir to the zenith.
        let ring = |inner: f32, outer: f32| {
            Some([(inner - margin).max(0.0), (outer + margin).min(PI)])
                .filter(|[inner, outer]| outer - inner < 0.95 * PI)
        };
        let space = is_in_space.then_some((shading.dry().without(FEATURE_AIR), ring(top, PI)));
        let sea = shading.has(FEATURE_SEA).then_some((shading, ring(*ground_angle, horizon)));
        space.into_iter().chain([(shading.dry(), ring(horizon, top))]).chain(sea).collect()
    }

    pub fn prepare(&mut self, gpu: &Arc<Gpu>, (shading, ring): Layer, tables: &Tables) -> Result<()> {
        let (sets, constants) = ([&self.set, &tables.light_set], shading.constants([0; 3]));
        let desc = PipelineDesc {
            name: "sky",
            sets: &sets,
            push_constant_bytes: 8 * usize::from(ring.is_some()),
            constants: &constants,
        };
        let (fragment, colour_formats, depth): (_, &[_], _) = match shading.view {
            VIEW_DEPTH => (SKY_SEA_DEPTH_FRAG, &[], Depth::Nearest(Targets::DEPTH)),
            _ => (SKY_SKY_FRAG, &[Targets::COLOUR], Depth::Equal),
        };
        let raster =
            Raster { colour_formats, depth, multisampled: shading.has(FEATURE_MULTISAMPLED), ..Raster::default() };
        let shaders = [if ring.is_some() { SKY_RING_VERT } else { POST_FULLSCREEN_VERT }, fragment];
        self.pipelines.prepare((shading, ring.is_some()), || Pipeline::graphics(gpu, desc, &shaders, raster))
    }

    /// Into a rendering that has begun. With `Shading::DEPTH`, it draws the sea's depth.
    pub fn draw(&self, commands: &Commands, (shading, ring): Layer, tables: &Tables) {
        let pipeline = self.pipelines.get((shading, ring.is_some()));
        commands.bind(pipeline, &[&self.set, &tables.light_set]);
        match ring {
            Some(angles) => {
                commands.push(pipeline, &angles);
                commands.draw(6 * RING_SECTORS);
            }
            None => commands.draw_fullscreen(),
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::UVec2;
    use half::f16;

    use crate::gpu::Access;
    use crate::testing::{is_clipping_fault, planet, random_direction, renderer, shot_over};

    #[test]
    fn the_ground_and_the_rings_leave_no_sample_undrawn() {
        const PLAIN: &str = "surface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false\n";
        let mut random = fastrand::Rng::with_seed(3);
        for keys in
            ["terrain.error_pixels = 8", "terrain.base = 'flat'\nterrain.mesh_segments = 2\nplanet.radius = 3000"]
        {
            let planet = planet(&format!("{PLAIN}{keys}"));
            let (mut renderer, place) = (renderer(&planet, [96, 54]), random_direction(&mut random));
            for step in 0..16 {
                let above_m = 2.0 * 3f64.powi(step) * planet.radius_m() / 6e6 + 1.0;
                let dip_deg = (planet.radius_m() / (planet.radius_m() + above_m)).acos().to_degrees();
                let pitch_deg = (50.0 * random.f64() - 25.0 - dip_deg).max(-90.0);
                let mut shot = shot_over(&planet, place, above_m, 360.0 * random.f64(), pitch_deg);
                shot.camera.fov_deg = if step % 2 == 0 { 60.0 } else { 140.0 };
                renderer.settle(&shot).unwrap();
                // Whatever is drawn has an alpha of 1, and the picture is cleared to 0.
                let light = renderer.engine.passes.targets.light.read_now::<[f16; 4]>(0, 0, Access::FRAGMENT_SAMPLE);
                let undrawn = (0..).zip(light.unwrap()).filter(|(_, texel)| texel[3] != f16::ONE);
                let undrawn = Vec::from_iter(undrawn.map(|(index, _)| UVec2::new(index % 96, index / 96)));
                assert!(
                    undrawn.is_empty() || is_clipping_fault(&renderer, &undrawn),
                    "{undrawn:?} from {above_m} m with {keys}"
                );
            }
        }
    }
}
