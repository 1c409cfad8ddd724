//! Users' maps, imagery, decals and roads.

use glam::Vec3;

use crate::testing::{Fixtures, grey, overhead, renderer, settled};
use crate::world::surface::MaterialSet;
use crate::{Decal, Road};

const METRES_A_DEGREE: f64 = 111_194.926_644_6;
const RED: Vec3 = Vec3::new(250.0, 0.0, 0.0);
const GREEN: Vec3 = Vec3::new(0.0, 250.0, 0.0);
const BLUE: Vec3 = Vec3::new(0.0, 0.0, 250.0);

fn assert_colour(picture: &[Vec3], [x, y]: [usize; 2], expected: Vec3) {
    let found = picture[y * picture.len().isqrt() + x];
    assert!(found.abs_diff_eq(expected, 20.0), "{found} for {expected} at {x}, {y}");
}

#[test]
fn a_straight_painted_border_stays_straight_and_in_its_place() {
    let fixtures = Fixtures::new();
    // Pixels of 14 m, and of a third of a metre.
    for side in [8, 320] {
        fixtures.picture("ids.png", [side; 2], |x, _| grey(u8::from(x >= side / 2)));
        let planet = fixtures.planet("", "[[surface.paint]]\nids = 'ids.png'\nbounds = [30, 10, 30.001, 10.001]");
        let picture = settled(&mut renderer(&planet, [128, 128]), &overhead(&planet, 10.0005, 30.0005, 8.0));
        for row in picture.chunks(128) {
            let border_m = (row.iter().filter(|colour| colour.x > colour.y).count() as f64 - 64.0) / 16.0;
            assert!(border_m.abs() <= 0.13, "{border_m} m off, with cells of 0.9 m");
        }
    }
}

#[test]
fn control_channels_are_data_whatever_their_alpha() {
    let fixtures = Fixtures::new();
    fixtures.picture("first.png", [16, 16], |x, _| if x < 8 { [64, 191, 0, 0] } else { [0; 4] });
    fixtures.picture("second.png", [4, 4], |x, y| [0, 0, 0, if x >= 2 && y < 2 { 255 } else { 0 }]);
    let paint = "[[surface.paint]]\ncontrol = ['first.png', 'second.png']\nbounds = [0, 0, 1, 1]\n\
                 materials = ['blue', 'green', '', '', '', '', '', 'blue']";
    let planet = fixtures.planet("", paint);
    let mut renderer = renderer(&planet, [64, 64]);
    let afar = settled(&mut renderer, &overhead(&planet, 0.5, 0.5, METRES_A_DEGREE));
    // A quarter and three quarters of the light, in sRGB.
    assert_colour(&afar, [12, 32], Vec3::new(0.0, 225.0, 137.0));
    assert_colour(&afar, [56, 8], BLUE);
    assert_colour(&afar, [56, 56], RED);
    let near = settled(&mut renderer, &overhead(&planet, 0.5, 0.2, 6.0));
    let blue = near.iter().filter(|colour| colour.z > colour.y).count() as f64 / near.len() as f64;
    assert!((0.1..0.4).contains(&blue) && near.iter().all(|colour| colour.x < 5.0), "{blue}");
}

#[test]
fn imagery_covers_the_globe_and_gives_way_close_up() {
    let fixtures = Fixtures::new();
    fixtures.picture("globe.png", [360, 180], |x, y| [0, 250 * u8::from(x < 180), 250 * u8::from(y < 90), 255]);
    let planet = fixtures.planet("planet.radius = 1e5", "[[surface.imagery]]\nfile = 'globe.png'");
    let mut renderer = renderer(&planet, [32, 32]);
    for (longitude, west, east) in [(0.0, GREEN, Vec3::ZERO), (180.0, Vec3::ZERO, GREEN)] {
        let picture = settled(&mut renderer, &overhead(&planet, 0.0, longitude, 8e4));
        for (place, colour) in [([10, 10], west + BLUE), ([22, 10], east + BLUE), ([10, 22], west), ([22, 22], east)] {
            assert_colour(&picture, place, colour);
        }
    }
    assert!(
        settled(&mut renderer, &overhead(&planet, 90.0, 0.0, 2e4))
            .iter()
            .all(|colour| colour.z > 235.0 && colour.x < 40.0)
    );
    assert_colour(&settled(&mut renderer, &overhead(&planet, 40.0, -40.0, 2.0)), [16, 16], RED);
}

#[test]
fn decals_and_roads_come_and_go_by_rebaking_only_the_pages_that_they_touch() {
    let fixtures = Fixtures::new();
    // Green at the top, white at the bottom left, and clear at the bottom right.
    fixtures.picture("decal.png", [32, 32], |x, y| {
        if y < 16 { [0, 250, 0, 255] } else { [250, 250, 250, 255 * u8::from(x < 16)] }
    });
    let planet = fixtures.planet("surface.pages_per_frame = 128", "");
    let mut renderer = renderer(&planet, [320, 320]);
    let (shot, at) = (overhead(&planet, 0.0, 50.0, 32.0), |east_m: f64, north_m: f64| {
        [north_m / METRES_A_DEGREE, 50.0 + east_m / METRES_A_DEGREE]
    });
    let before = settled(&mut renderer, &shot);

    let decal =
        Decal { heading_deg: 90.0, ..Decal::new(fixtures.0.path().join("decal.png"), at(8.0, 8.0), [2.0, 4.0]) };
    let decal = renderer.add_decal(&decal).unwrap();
    renderer.draw(&shot).unwrap();
    let stats = renderer.stats().unwrap();
    assert!(stats.pages_baked > 0 && stats.pages_baked * 3 < stats.pages_resident, "{stats:?}");

    let road = renderer.add_road(&Road::new([at(-3e4, -8.0), at(0.0, -8.0), at(0.0, -20.0)], 3.0, "blue")).unwrap();
    let marked = settled(&mut renderer, &shot);
    let expected =
        [([250, 80], GREEN), ([230, 75], Vec3::splat(250.0)), ([230, 85], RED), ([265, 80], RED), ([250, 95], RED)];
    let roadside = [([20, 240], BLUE), ([20, 230], BLUE), ([20, 220], RED), ([160, 300], BLUE), ([185, 240], RED)];
    expected.into_iter().chain(roadside).for_each(|(place, colour)| assert_colour(&marked, place, colour));

    [decal, road, road].into_iter().for_each(|id| renderer.remove_mark(id).unwrap());
    assert!(settled(&mut renderer, &shot) == before);
}

#[test]
fn bad_surfaces_are_refused_by_name() {
    let fixtures = Fixtures::new();
    fixtures.picture("ids.png", [4, 4], |x, y| grey(if (x, y) == (2, 1) { 7 } else { 0 })).picture(
        "photo.png",
        [2, 2],
        |_, _| [90, 60, 30, 255],
    );
    std::fs::write(fixtures.0.path().join("text.png"), "not a picture").unwrap();
    let thirty_more: String = (4..=33).map(|number| format!("[[surface.material]]\nname = 'm{number}'\n")).collect();
    let paint = |file: &str| format!("[[surface.paint]]\nids = '{file}'\nbounds = [0, 0, 1, 1]");
    for (tables, words) in [
        ("[[surface.material]]\nname = 'a'\nalbedo = 'absent.png'", "absent.png: cannot read it"),
        ("[[surface.material]]\nname = 'a'\nroughness = 'text.png'", "text.png: it is not a PNG, a JPEG or a WebP"),
        ("[[surface.material]]\nname = 'a'\nnormal = 'photo.png'", "photo.png: it is not a tangent-space normal map"),
        (&thirty_more, "`m33` would be the 33rd material"),
        (&paint("ids.png"), "ids.png: the ID 7 at pixel 2, 1 has no material"),
        (&paint("photo.png"), "photo.png: pixel 0, 0 is a colour"),
        ("[[surface.rule]]\nmaterial = 'gren'", "surface.rule[0].material: there is no `gren`. Did you mean `green`?"),
        ("[[surface.road]]\npoints = [[0, 0], [1, 1]]\nwidth = 3\nmaterial = 'tar'", "surface.road[0].material"),
    ] {
        let fault = MaterialSet::load(&fixtures.planet("", tables), u32::MAX).err().expect(words).to_string();
        assert!(fault.contains(words), "{fault}");
    }
    let fault =
        MaterialSet::load(&fixtures.planet("", "[[surface.decal]]\nfile = 'ids.png'\nat = [0, 0]\nsize = [1, 1]"), 32)
            .err()
            .unwrap()
            .to_string();
    assert!(fault.contains("ids.png: it needs 1 MiB"), "{fault}");
}
