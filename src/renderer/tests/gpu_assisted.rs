//! Frames under GPU-assisted validation, which checks what shaders and indirect commands do as they run.

use std::sync::Arc;

use ash::vk;
use glam::UVec3;

use crate::base::math::latitude_longitude;
use crate::gpu::{Access, Binding, Bindings, Buffer, DescriptorSet, Gpu, GpuOptions, Pipeline, PipelineDesc, Shader};
use crate::testing::{Fixtures, planet};
use crate::{Decal, Quality, Renderer, RendererOptions, Road, Trampler};

struct Words<'a>(&'a Buffer);

impl Bindings for Words<'_> {
    const SET: u32 = 0;

    fn list(&self) -> Vec<(u32, Binding<'_>)> {
        vec![(0, Binding::Storage(self.0))]
    }
}

/// What validation says of a shader that reads one word too many.
fn overrun(gpu: &Arc<Gpu>) -> Vec<String> {
    let glsl = "#version 450
        layout(binding = 0) buffer Words { uint words[]; };
        void main() { words[0] = words[words.length()]; }";
    let compiler = shaderc::Compiler::new().unwrap();
    let module = compiler.compile_into_spirv(glsl, shaderc::ShaderKind::Compute, "overrun", "main", None).unwrap();
    let shader = Shader { name: "overrun", spirv: module.as_binary_u8().to_vec().leak() };
    let words = Buffer::storage::<u32>(gpu, "words", 5).unwrap();
    let set = DescriptorSet::new(gpu, "words", vk::ShaderStageFlags::COMPUTE, Words(&words)).unwrap();
    let desc = PipelineDesc { name: "overrun", sets: &[&set], ..PipelineDesc::default() };
    let pipeline = Pipeline::compute(gpu, desc, shader).unwrap();
    let ran = gpu.run("overrun", |commands| {
        commands.barrier("words are used before they are filled", [[words.used(Access::COMPUTE_READ_WRITE)]]);
        commands.bind(&pipeline, &[&set]);
        commands.dispatch(UVec3::ONE);
    });
    ran.and_then(|()| gpu.wait_idle()).unwrap();
    gpu.validation_log().take()
}

#[test]
fn no_shader_or_indirect_command_goes_out_of_bounds() {
    let gpu = Gpu::new(GpuOptions { validate: true, gpu_assisted: true, ..GpuOptions::default() }).unwrap();
    // The layer turns off, with no more than a remark, whatever a device cannot do.
    let messages = overrun(&gpu);
    assert!(messages.iter().any(|message| message.contains("out of bounds")), "{messages:#?}");

    let (planet, fixtures) = (planet("planet.radius = 2000.0\nvegetation.density = 0.05"), Fixtures::new());
    let options = RendererOptions { size: [61, 35], ..RendererOptions::default() };
    let mut shot = planet.viewpoint("meadow").unwrap();
    let first = Renderer::on(gpu.clone(), &planet, &options).and_then(|mut it| it.draw(&shot).map(|()| it));
    // The layer needs a fifth descriptor set, which SwiftShader has not.
    if gpu.limits().max_bound_descriptor_sets <= 4 {
        return assert!(first.is_err_and(|fault| fault.to_string().contains("too many descriptor sets")));
    }

    let mut renderer = first.unwrap();
    let ahead = shot.camera.position + shot.camera.orientation * glam::DVec3::NEG_Z * 4.0;
    let ahead = planet.ground_below(ahead).unwrap().position;
    let (latitude, longitude) = latitude_longitude(ahead.normalize());
    fixtures.picture("decal.png", [9, 7], |x, _| [255, 0, 255, 255 - x as u8]);
    renderer.add_decal(&Decal::new(fixtures.0.path().join("decal.png"), [latitude, longitude], [3.0, 3.0])).unwrap();
    renderer.add_road(&Road::new([[latitude - 1.0, longitude], [latitude + 1.0, longitude]], 1.0, "gravel")).unwrap();
    renderer.set_tramplers(shot.time_s, &[Trampler::new(ahead, 5.0)]).unwrap();
    // With MSAA, and without.
    for quality in [Quality::High, Quality::Low] {
        renderer.set_quality(quality);
        renderer.settle(&shot).unwrap();
        for _ in 0..4 {
            shot.camera.position += shot.camera.orientation * glam::DVec3::X * 0.2;
            renderer.draw(&shot).unwrap();
        }
        let stats = renderer.stats().unwrap();
        assert!(
            stats.plants_drawn > 0 && stats.pages_resident > 0 && stats.pass_ms.contains_key("shadows"),
            "{stats:?}"
        );
    }
    drop(gpu);
    renderer.close().unwrap();
}
