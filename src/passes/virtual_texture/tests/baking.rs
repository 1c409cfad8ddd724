//! What is in the pages.

use glam::{DVec3, IVec2, UVec2, Vec3, ivec2};

use crate::base::math::{latitude_longitude, mix_bits};
use crate::base::shader_types::{PAGE_BORDER, PAGE_SIDE, PAGE_TEXELS, PAGES_ACROSS};
use crate::gpu::Image;
use crate::lattice::short_diagonal;
use crate::lattice::{Square, Vertex};
use crate::passes::virtual_texture::{Pages, oracle};
use crate::testing::{BARE, Fixtures, mean_difference, overhead, planet, renderer, settled, texels};
use crate::world::surface::SurfaceLevels;
use crate::{Renderer, Shot, View};

fn read(renderer: &Renderer, cache: &Image, page: Square) -> Vec<Vec3> {
    let corner =
        Pages::corner_of(renderer.engine.passes.virtual_texture.streamer.cache.get(page).expect("it is resident").slot);
    let layer = cache.read_now::<[u8; 4]>(0, corner.z).unwrap();
    let own =
        texels(PAGE_SIDE).map(|xy| layer[((corner.y + xy.y) * PAGES_ACROSS * PAGE_SIDE + corner.x + xy.x) as usize]);
    own.map(|texel| Vec3::new(texel[0].into(), texel[1].into(), texel[2].into()) / 255.0).collect()
}

fn noise(x: u32, y: u32, salt: u32) -> [u8; 4] {
    let [r, g, b, _] = mix_bits(mix_bits(x + 1000 * y + 1_000_000 * salt)).to_le_bytes();
    [r / 2 + 60, g / 2 + 60, b / 2 + 60, 255]
}

/// Places within a face, on a rhombus's diagonal, and on each of its rims.
fn places(rhombus: u32) -> [Vertex; 6] {
    let (n, along) = (1 << 22, 1_234_567);
    [(along, 99_999), (along, n - along), (along, 0), (0, along), (n, along), (along, n)].map(|(x, y)| Vertex {
        rhombus,
        level: 22,
        xy: ivec2(x, y),
    })
}

#[test]
fn pages_and_their_borders_match_the_oracle_on_faces_and_across_their_edges() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [16, 16], |x, y| noise(x, y, 1)).picture("b.png", [8, 16], |x, y| noise(x, y, 2));
    fixtures.picture("n.png", [16, 16], |x, y| [noise(x, y, 3)[0], noise(x, y, 3)[1], 240, 255]);
    let material = |name| {
        format!("[[surface.material]]\nname = '{name}'\nalbedo = '{name}.png'\nnormal = 'n.png'\nvariation = 0\n")
    };
    let tables = material("a") + &material("b") + "[[surface.rule]]\nmaterial = 'b'\ncover = 0.5";
    let planet = fixtures.planet_without_materials(
        "surface.compression = false\nsurface.rotation = 0.7\nsurface.shape = 0.6\nsurface.exponent = 3",
        &tables,
    );
    let mut renderer = renderer(&planet, [48, 48]);
    for vertex in places(7) {
        let (latitude, longitude) = latitude_longitude(vertex.point().direction());
        renderer.settle(&overhead(&planet, latitude, longitude, 1.0)).unwrap();
        let page = vertex.squares_around(22).into_iter().find(|page| page.rhombus == vertex.rhombus).unwrap();
        let pages = &renderer.engine.passes.virtual_texture.pages;
        let [colours, shapes] = [0, 1].map(|array| read(&renderer, &pages.arrays[array], page));
        let up = vertex.point().direction();
        let first_axis = short_diagonal(page.rhombus).cross(up).normalize();
        for ((texel, colour), shape) in texels(PAGE_SIDE).zip(colours).zip(shapes).step_by(3) {
            let (albedo, normal) =
                oracle::texel(&renderer.engine.passes.virtual_texture.material_set, planet.radius_m(), page, texel);
            assert!(
                colour.as_dvec3().abs_diff_eq(albedo.map(f64::sqrt), 0.016),
                "{colour} for {albedo} at {texel} of {page:?}"
            );
            assert!(
                ((255.0 * shape.as_dvec3().truncate() - 128.0) / 127.0)
                    .abs_diff_eq([first_axis, up.cross(first_axis)].map(|axis| axis.dot(normal)).into(), 0.03),
                "{shape} for {normal} at {texel} of {page:?}"
            );
        }
    }
}

#[test]
fn borders_continue_into_the_next_page_and_parents_have_their_childrens_mean() {
    let planet = planet(&format!("{BARE}surface.compression = false"));
    let mut renderer = renderer(&planet, [320, 180]);
    renderer.settle(&planet.viewpoint("meadow").unwrap()).unwrap();
    renderer.settle(&planet.viewpoint("flight").unwrap()).unwrap();
    let (cache, colours) = (
        &renderer.engine.passes.virtual_texture.streamer.cache,
        &renderer.engine.passes.virtual_texture.pages.arrays[0],
    );
    let (mut pairs, mut errors_by_level) = (0, vec![Vec::new(); 25]);
    for page in cache.resident().map(|(page, _)| page).filter(|page| page.level > 0) {
        let own = read(&renderer, colours, page);
        let next = Square { xy: page.xy + IVec2::X, ..page };
        if cache.get(next).is_some() {
            let next = read(&renderer, colours, next);
            let overlap = |page: &[Vec3], first: u32| {
                Vec::from_iter(
                    page.chunks(PAGE_SIDE as usize)
                        .flat_map(|row| row[first as usize..][..2 * PAGE_BORDER as usize].to_vec()),
                )
            };
            assert!(mean_difference(&overlap(&own, PAGE_TEXELS), &overlap(&next, 0)) < 0.001, "{page:?}");
            pairs += 1;
        }
        let (above, first) = (
            read(&renderer, colours, page.parent().unwrap()),
            (page.xy & 1).as_uvec2() * PAGE_TEXELS / 2 + PAGE_BORDER / 2,
        );
        let quarter = Vec::from_iter(
            texels(PAGE_SIDE / 2).map(|xy| above[((first.y + xy.y) * PAGE_SIDE + first.x + xy.x) as usize]),
        );
        let mean = |texels: &[Vec3]| texels.iter().map(|root| root * root).sum::<Vec3>() / texels.len() as f32;
        let (child, parent) = (mean(&own), mean(&quarter));
        errors_by_level[page.level as usize].push((child - parent) / child);
    }
    assert!(pairs > 30);
    // What would show as a ring round the camera is a whole level that is lighter or darker.
    let errors = errors_by_level
        .iter()
        .filter(|errors| !errors.is_empty())
        .map(|errors| errors.iter().sum::<Vec3>().abs().max_element() / errors.len() as f32);
    let errors = Vec::from_iter(errors);
    // Pages of 50 km and more are up to 9% from their parents, and the rest 3%.
    let limit = |level: usize| if level < 8 { 0.11 } else { 0.04 };
    assert!(
        errors.len() >= 20 && errors.iter().enumerate().all(|(level, &error)| error < limit(level)),
        "{errors:.3?}"
    );
}

#[test]
fn pages_look_like_direct_blending_over_edges_and_corners() {
    let [paged, direct] =
        [true, false].map(|on| planet(&format!("{BARE}planet.radius = 2000.0\nsurface.virtual_texture = {on}")));
    let mut renderers = [&paged, &direct].map(|planet| renderer(planet, [96, 96]));
    let corner = Vertex { rhombus: 3, level: 0, xy: IVec2::X };
    for (vertex, span_m) in
        [(corner, 2.0), (corner, 100.0), (places(2)[1], 5.0), (places(8)[2], 20.0), (places(5)[4], 600.0)]
    {
        let (latitude, longitude) = latitude_longitude(vertex.point().direction());
        let shot = overhead(&paged, latitude, longitude, span_m);
        let [through_pages, blended] = renderers.each_mut().map(|renderer| settled(renderer, &shot));
        // No row of the picture, and so no seam that crosses it, stands out.
        let worst =
            through_pages.chunks(96).zip(blended.chunks(96)).map(|(p, q)| mean_difference(p, q)).fold(0.0, f32::max);
        assert!(mean_difference(&through_pages, &blended) < 3.0 && worst < 6.0, "{worst} at {vertex:?}");
    }
    assert!(renderers[1].stats().unwrap().pages_resident <= 10);
}

#[test]
fn autocorrelation_finds_the_repeat_in_plain_tiling_and_none_in_hex_tiling() {
    const SIDE: u32 = 128;
    /// The strongest likeness of a picture to itself moved by 8 to 40 pixels.
    fn repeat(greys: &[f32]) -> f32 {
        let mean = greys.iter().sum::<f32>() / greys.len() as f32;
        let at = |xy: UVec2| greys[(xy.y * SIDE + xy.x) as usize] - mean;
        let likeness = |by: UVec2| texels(SIDE - 40).map(|xy| at(xy) * at(xy + by)).sum::<f32>();
        texels(41).filter(|by| by.max_element() >= 8).map(likeness).fold(0.0, f32::max) / likeness(UVec2::ZERO)
    }
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [16, 16], |x, y| noise(x, y, 1));
    let planet = fixtures.planet_without_materials(
        "surface.rotation = 0",
        "[[surface.material]]\nname = 'a'\nalbedo = 'a.png'\nsize = 1\nvariation = 0",
    );
    // Both have 16 pixels to a repeat.
    let plain = Vec::from_iter(texels(SIDE).map(|xy| f32::from(noise(xy.x % 16, xy.y % 16, 1)[1])));
    let hex = settled(&mut renderer(&planet, [SIDE; 2]), &overhead(&planet, 12.0, 34.0, 8.0));
    let (plain, hex) = (repeat(&plain), repeat(&Vec::from_iter(hex.iter().map(|colour| colour.y))));
    assert!(plain > 0.99 && hex < 0.15, "{plain} and {hex}");
}

#[test]
fn both_conventions_of_normal_map_tilt_the_right_way() {
    let fixtures = Fixtures::new();
    // Leaning right, and towards the top of the picture.
    fixtures
        .picture("up.png", [4, 4], |_, _| [160, 180, 238, 255])
        .picture("down.png", [2, 2], |_, _| [160, 75, 238, 255]);
    for green in ["up", "down"] {
        let material = format!("[[surface.material]]\nname = 'a'\nnormal = '{green}.png'\nnormal_green = '{green}'");
        let planet = fixtures.planet_without_materials("surface.rotation = 0\nplanet.radius = 500.0", &material);
        let shot = Shot { view: View::Normals, ..overhead(&planet, 20.0, 30.0, 1.0) };
        let normals = settled(&mut renderer(&planet, [16, 16]), &shot);
        assert!(normals.iter().all(|normal| normal.abs_diff_eq(Vec3::new(160.0, 180.0, 238.0), 4.0)), "{}", normals[0]);
    }
}

#[test]
fn the_finest_pages_have_two_texels_a_centimetre_everywhere() {
    let levels = SurfaceLevels::of(&planet("terrain.base = 'flat'"));
    let mut random = fastrand::Rng::with_seed(1);
    // The lattice is widest in the middle of a face.
    for direction in (0..200).map(|_| crate::testing::random_direction(&mut random)).chain([DVec3::ONE.normalize()]) {
        let vertex = Vertex::near(direction, levels.finest_page_level);
        let edge_m = 6_371_000.0 * vertex.point().direction().distance(vertex.moved(IVec2::X).point().direction());
        assert!(f64::from(PAGE_TEXELS) / edge_m >= 200.0);
    }
}
