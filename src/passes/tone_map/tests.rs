use ash::vk::{self, ImageUsageFlags as Usage};
use glam::DVec3;

use crate::gpu::{Access, Image, ImageDesc};
use crate::passes::Passes;
use crate::passes::common::Output;
use crate::testing::{BARE, planet, renderer, shot_over};
use crate::{Shot, View};

#[test]
fn an_srgb_output_holds_the_same_bytes_as_a_plain_one() {
    let planet = planet(&format!("{BARE}planet.radius = 2000.0"));
    let mut renderer = renderer(&planet, [16, 16]);
    renderer.draw(&Shot { view: View::Lod, ..shot_over(&planet, DVec3::X, 2000.0, 0.0, -90.0) }).unwrap();
    let plain = renderer.pixels().unwrap();

    let Passes { shared, hi_z, taa, tone_map, .. } = &mut renderer.engine.passes;
    let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
    let srgb =
        Image::new(&shared.gpu, ImageDesc::new("sRGB", vk::Format::R8G8B8A8_SRGB, [16, 16].into(), usage)).unwrap();
    let output = Output::new(&srgb, Access::COPY_READ);
    tone_map.compile(shared, &srgb).unwrap();
    let drawn = shared.gpu.run("tone map", |commands| {
        commands.barrier(
            "it is drawn before it is laid out",
            [tone_map.draw_uses(shared, super::ToneMapInputs { hi_z, taa }, output)],
        );
        tone_map.draw(commands, shared, output);
    });
    let encoded = drawn.and_then(|()| srgb.read_now::<[u8; 4]>(0, 0)).unwrap().into_flattened();
    assert!(plain.iter().filter(|byte| (40..200).contains(*byte)).count() > 100);
    assert!(plain.iter().zip(&encoded).all(|(plain, encoded)| plain.abs_diff(*encoded) <= 1));
    renderer.engine.gpu.validation_log().check().unwrap();
}
