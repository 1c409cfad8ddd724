use glam::{UVec2, Vec2};

use super::species::{SPECIES, VARIANTS, grown};
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{IMPOSTOR_ACROSS, IMPOSTOR_SIDE, IMPOSTOR_VIEWS};
use crate::testing::texels;

/// Where one view passes the alpha test, from -1 to 1 with y up.
fn covered(atlas: &Bitmap, view: u32) -> Vec<Vec2> {
    let side = atlas.size.x / IMPOSTOR_ACROSS;
    let corner = side * UVec2::new(view % IMPOSTOR_ACROSS, view / IMPOSTOR_ACROSS);
    let places = texels(side).filter(|&xy| atlas.at(corner + xy)[3] >= 128);
    places.map(|xy| ((xy.as_vec2() + 0.5) * 2.0 / side as f32 - 1.0) * Vec2::new(1.0, -1.0)).collect()
}

#[test]
fn every_variant_differs_and_each_level_is_simpler_than_the_last() {
    let models = &grown().models;
    assert!(SPECIES.len() >= 6 && models.len() == SPECIES.len() * VARIANTS as usize);
    for (index, model) in models.iter().enumerate() {
        let counts = model.levels.each_ref().map(Vec::len);
        assert!(model.has_leaves && counts.is_sorted_by(|p, q| p > q), "{counts:?} of {index}");
        assert!(model.levels.iter().flatten().all(|&it| usize::from(it) < model.vertices.len()));
        assert!(models[..index].iter().all(|other| other.vertices != model.vertices));
    }
}

#[test]
fn every_view_is_inside_its_polygons_and_keeps_its_cover_through_its_mips() {
    for (model, view) in grown().models.iter().flat_map(|model| (0..IMPOSTOR_VIEWS).map(move |view| (model, view))) {
        let (outline, places) =
            (model.impostor.shape.outlines[view as usize], covered(&model.impostor.colours[0], view));
        for place in &places {
            let mut sides =
                (0..8).map(|way| Vec2::from_angle(way as f32 * std::f32::consts::FRAC_PI_4)).zip(outline.reaches);
            assert!(place.length() < 1.0 && sides.all(|(way, reach)| place.dot(way) < reach));
            let [p, q, r] = outline.triangle;
            assert!([(p, q), (q, r), (r, p)].iter().all(|(from, to)| (to - from).perp_dot(place - from) > 0.0));
        }
        assert!(places.len() as u32 > IMPOSTOR_SIDE * IMPOSTOR_SIDE / 40);
        for mip in 1..4 {
            let share = (covered(&model.impostor.colours[mip], view).len() << (2 * mip)) as f32 / places.len() as f32;
            // Texels of one alpha pass together, and the first mip has only four kinds.
            assert!((0.9..1.5).contains(&share), "{share} in mip {mip}");
        }
    }
}
