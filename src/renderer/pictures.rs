//! Reading the last frame back.

use ash::vk::ImageUsageFlags as Usage;
use glam::{UVec2, Vec3};
use half::f16;

use crate::gpu::{Access, Image, ImageDesc};
use crate::passes::Passes;
use crate::passes::common::{Output, Targets};
use crate::passes::tone_map::ToneMapInputs;
use crate::world::camera::Eye;
use crate::{Renderer, Result};

impl Renderer {
    /// The last frame as sRGB red, green, blue and alpha bytes, row by row from the top. Waits for it.
    pub fn pixels(&mut self) -> Result<Vec<u8>> {
        self.engine.last_picture()?;
        // The frame may have gone to a window or to a host.
        if !self.is_picture_current {
            let (Passes { shared, hi_z, taa, tone_map, .. }, output) =
                (&mut self.engine.passes, Output::new(&self.picture, Access::COPY_READ));
            tone_map.compile(shared, &self.picture)?;
            self.engine.gpu.run("screenshot", |commands| {
                commands.barrier(
                    "the picture is overwritten while in use",
                    [tone_map.draw_uses(shared, ToneMapInputs { hi_z, taa }, output)],
                );
                tone_map.draw(commands, shared, output);
            })?;
        }
        let pixels = self.picture.read_now::<[u8; 4]>(0, 0)?;
        self.checked(pixels.into_flattened())
    }

    /// The last frame, at the render scale, as linear red, green and blue: exposed, but not tone mapped. Waits for it.
    pub fn light(&mut self) -> Result<Vec<[f32; 3]>> {
        let (fine, each) = (self.engine.last_picture()?.eye.size, self.supersampling);
        let Passes { shared, taa, .. } = &self.engine.passes;
        let texels = taa.output(shared).read_now::<[f16; 4]>(0, 0)?;
        let at =
            |xy: UVec2| Vec3::from_slice(&texels[xy.y as usize * fine.x as usize + xy.x as usize].map(f16::to_f32));
        let mean = |pixel| {
            pixels_of(UVec2::splat(each)).map(|within| at(pixel * each + within)).sum::<Vec3>() / (each * each) as f32
        };
        self.checked(pixels_of(fine / each).map(|pixel| mean(pixel).into()).collect())
    }

    /// For each pixel of the last frame, the metres along the ray through its centre to the first surface, or
    /// infinity for sky. Waits for it.
    pub fn depth_m(&mut self) -> Result<Vec<f32>> {
        let (eye, size) = (self.engine.last_picture()?.eye, self.picture.size);
        let (gpu, passes) = (&self.engine.gpu, &mut self.engine.passes);
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC;
        let depth = Image::new(gpu, ImageDesc::new("depth at centres", Targets::DEPTH, size, usage))?;
        passes.prepare_depth()?;
        gpu.run("depth at centres", |commands| {
            commands.barrier("depth is drawn before it is laid out", [passes.depth_uses(&depth)]);
            passes.record_depth(commands, &depth);
        })?;
        let (eye, depths) = (Eye { size, ..eye }, depth.read_now::<f32>(0, 0)?);
        self.checked(pixels_of(size).zip(depths).map(|(pixel, depth)| eye.distance_m(pixel, depth)).collect())
    }
}

fn pixels_of(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}
