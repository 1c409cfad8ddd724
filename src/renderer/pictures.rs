//! Reading the last frame back.

use ash::vk::ImageUsageFlags as Usage;
use glam::{UVec2, Vec3};
use half::f16;

use crate::eye::Eye;

use crate::gpu::{Access, Barrier, Image, ImageDesc};
use crate::targets::Targets;
use crate::{Renderer, Result};

impl Renderer {
    /// The last frame as sRGB red, green, blue and alpha bytes, row by row from the top. Waits for it.
    pub fn pixels(&mut self) -> Result<Vec<u8>> {
        let show = self.engine.last_picture()?.look.show;
        // The frame may have gone to a window or to a host.
        if !self.is_picture_current {
            let (gpu, passes) = (&self.engine.gpu, &mut self.engine.passes);
            passes.tone_map.prepare(gpu, &self.picture, show)?;
            let to_drawing = Barrier::image(&self.picture, Access::COPY_READ, Access::COLOUR_WRITE);
            gpu.run("screenshot", |commands| {
                commands.barrier("overwrite while in use", &[to_drawing]);
                passes.tone_map.record(commands, &self.picture, show, || {});
                commands.barrier("copy before drawn", &[to_drawing.reversed()]);
            })?;
        }
        let pixels = self.picture.read_now::<[u8; 4]>(0, 0, Access::COPY_READ)?;
        self.checked(pixels.into_flattened())
    }

    /// The last frame, at the render scale, as linear red, green and blue: exposed, but not tone mapped. Waits for it.
    pub fn light(&mut self) -> Result<Vec<[f32; 3]>> {
        let (fine, each) = (self.engine.last_picture()?.eye.size, self.supersampling);
        let texels = self.engine.passes.targets.light.read_now::<[f16; 4]>(0, 0, Access::FRAGMENT_SAMPLE)?;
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
        let (plan, size) = (self.engine.last_picture()?, self.picture.size);
        let (gpu, passes) = (&self.engine.gpu, &mut self.engine.passes);
        let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC;
        let depth =
            Image::new(gpu, ImageDesc::new("depth at centres", Targets::DEPTH, size, usage, Access::DEPTH_TEST))?;
        passes.prepare_depth(gpu)?;
        let has_sea = self.engine.planet.drawn_sea_m().is_some();
        gpu.run("depth at centres", |commands| passes.depth(commands, &depth, plan.sent.has_plants, has_sea))?;
        let (eye, depths) = (Eye { size, ..plan.eye }, depth.read_now::<f32>(0, 0, Access::DEPTH_TEST)?);
        self.checked(pixels_of(size).zip(depths).map(|(pixel, depth)| eye.distance_m(pixel, depth)).collect())
    }
}

fn pixels_of(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}
