use glam::Vec4;

use super::{Texels, compressed};
use crate::testing::{BARE, mean_difference, planet, renderer, settled};
use crate::{Shot, View};

#[test]
fn blocks_that_lie_along_a_line_come_back_from_another_decoder_within_a_step() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut block = |index: usize| {
        let mut colour = || Vec4::from_array([0; 4].map(|_| 255.0 * random.f32()));
        // Some are plain, and some nearly so.
        let (from, spread) = (colour(), [0.0, 0.05, 1.0][index % 3]);
        let to = from.lerp(colour(), spread);
        let texels: Texels = std::array::from_fn(|_| from.lerp(to, random.f32()).to_array().map(|it| it.round() as u8));
        (texels, (to - from).abs().max_element())
    };
    let (blocks, spans): (Vec<_>, Vec<_>) = (0..300).map(&mut block).unzip();
    let renderer = renderer(&planet(&format!("{BARE}terrain.base = 'flat'")), [1, 1]);
    for ((words, texels), span) in compressed(&renderer.engine.gpu, &blocks).unwrap().iter().zip(&blocks).zip(spans) {
        let mut decoded = [0; 64];
        bcdec_rs::bc7(bytemuck::bytes_of(words), &mut decoded, 16);
        let worst = decoded.iter().zip(texels.as_flattened()).map(|(p, q)| p.abs_diff(*q)).max().unwrap();
        // Half of the longest step, which is 5 of 64; and a level each for an end's shared bit and two roundings.
        assert!(f32::from(worst) <= span * 2.5 / 64.0 + 3.0, "{worst} for {texels:?}");
    }
}

#[test]
fn compressed_pages_and_textures_look_the_same_in_far_less_memory() {
    let keys = "planet.radius = 20000.0\nvegetation.enabled = false\nsurface.page_cache = 600\nterrain.tile_pool = 400";
    let planets = [false, true].map(|is_on| planet(&format!("{keys}\nsurface.compression = {is_on}")));
    let shot = planets[0].viewpoint("coast").unwrap();
    let [plain, packed] = planets.each_ref().map(|planet| {
        let mut renderer = renderer(planet, [96, 54]);
        let pictures =
            [View::Shaded, View::Albedo, View::Normals].map(|view| settled(&mut renderer, &Shot { view, ..shot }));
        (pictures, renderer.stats().unwrap().gpu_memory_bytes, renderer.device().name.contains("SwiftShader"))
    });
    let differences = [0, 1, 2].map(|view| mean_difference(&plain.0[view], &packed.0[view]));
    assert!(differences.iter().all(|&it| it > 0.0 && it < 1.5), "{differences:?}");
    // The pages go from 8 bytes a texel to 3, and the materials from 4 to 1. SwiftShader keeps a decoded copy as well.
    let keeps_both = packed.2;
    assert!(
        if keeps_both { packed.1 > plain.1 } else { plain.1 > packed.1 + (55 << 20) },
        "{} and {}",
        plain.1,
        packed.1
    );
}
