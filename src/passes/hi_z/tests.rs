use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use super::HiZ;
use crate::gpu::{Access, Gpu, GpuOptions, Image, ImageDesc};

#[test]
fn the_pyramid_is_a_plain_reduction_at_odd_and_one_pixel_sizes() {
    let gpu = Gpu::new(GpuOptions { validate: true, ..GpuOptions::default() }).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for size in [[1, 1], [1, 9], [2, 2], [3, 1], [7, 5], [64, 64], [127, 31], [45, 99]].map(UVec2::from) {
        let depths = Vec::from_iter((0..size.element_product()).map(|_| random.f32()));
        let desc = ImageDesc::new("depth", vk::Format::R32_SFLOAT, size, Usage::SAMPLED);
        let depth = Image::holding(&gpu, desc, &[vec![bytemuck::cast_slice(&depths)]]).unwrap();
        let hi_z = HiZ::of(&gpu, &depth, false).unwrap();
        let pyramid = &hi_z.pyramid;
        gpu.run("reduce", |commands| {
            commands.barrier("it is reduced before it is laid out", [[pyramid.used(Access::COMPUTE_WRITE)]]);
            hi_z.reduce(commands);
        })
        .unwrap();

        for mip in 0..=pyramid.size.max_element().ilog2() {
            let end = (size >> (mip + 1)).max(UVec2::ONE);
            let mut expected = vec![1.0f32; end.element_product() as usize];
            for (index, &depth) in (0..).zip(&depths) {
                let texel = (UVec2::new(index % size.x, index / size.x) >> (mip + 1)).min(end - 1);
                let furthest = &mut expected[(texel.y * end.x + texel.x) as usize];
                *furthest = furthest.min(depth);
            }
            assert_eq!(pyramid.read_now::<f32>(mip, 0).unwrap(), expected, "{size} mip {mip}");
        }
    }
    gpu.validation_log().check().unwrap();
}
