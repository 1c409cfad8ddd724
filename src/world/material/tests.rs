use glam::{UVec2, Vec3};

use super::*;
use crate::testing::planet;

#[test]
fn the_built_in_materials_tile_have_structure_and_fit_in_32_mebibytes() {
    let materials = Materials::load(&SurfaceSettings::default()).unwrap().0;
    let maps = || materials.iter().flat_map(|material| [&material.colour, &material.shape]).chain(landscapes());
    assert!(materials.len() == 10 && maps().map(|map| map.pixels.len() * 4 * 4 / 3).sum::<usize>() <= 32 << 20);
    for (index, map) in maps().enumerate() {
        let step = |p: UVec2, q: UVec2| {
            (decode(map.at(p), Content::Data) - decode(map.at(q), Content::Data)).abs().element_sum()
        };
        let between = |from: u32, to: u32| {
            (0..map.size.x)
                .map(|i| step(UVec2::new(from, i), UVec2::new(to, i)) + step(UVec2::new(i, from), UVec2::new(i, to)))
                .sum::<f32>()
        };
        let inside = (1..map.size.x).map(|line| between(line - 1, line)).fold(0.0, f32::max);
        assert!(between(map.size.x - 1, 0) <= 1.1 * inside && between(0, 200) > 30.0, "map {index}");
    }
}

#[test]
fn every_set_of_rules_names_built_in_materials() {
    for toml in ["", "terrain.base = 'flat'", "terrain.base = 'cratered'"] {
        let planet = planet(toml);
        let rules = rules(&planet, &Materials::load(&planet.settings().surface).unwrap()).unwrap();
        // The rest of the shaders' places are promised to scenes.
        assert!((4..=28).contains(&rules.rules.len()) && rules.conditions.len() <= 52);
    }
}

#[test]
fn a_scene_can_recolour_a_built_in_material_and_mix_sizes_of_map() {
    let folder = tempfile::tempdir().unwrap();
    image::GrayImage::from_pixel(3, 5, [51].into()).save(folder.path().join("rough.png")).unwrap();
    image::RgbImage::from_pixel(700, 20, [200, 100, 50].into()).save(folder.path().join("albedo.jpg")).unwrap();
    let toml = "[[surface.material]]\nname = 'soil'\ncolour = [0.5, 0.3, 0.2]\n\
                [[surface.material]]\nname = 'clay'\nalbedo = 'albedo.jpg'\nroughness = 'rough.png'";
    let materials = Materials::load(&crate::Scene::parse(toml, folder.path()).unwrap().settings.surface).unwrap();
    let summaries = materials.summaries();
    assert!(
        materials.0.iter().all(|material| material.colour.size == UVec2::splat(1024) && material.shape.size.x == 1024)
    );
    assert!(summaries[2].mean_albedo.abs_diff_eq(Vec3::new(0.214, 0.073, 0.033), 0.003));
    assert!(
        summaries[10].mean_albedo.abs_diff_eq(Vec3::new(0.578, 0.127, 0.032), 0.01)
            && (summaries[10].traits.z - 0.2).abs() < 1e-3
    );
}
