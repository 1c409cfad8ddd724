//! Which pages there are.

use std::collections::HashMap;

use glam::{IVec2, UVec4, Vec3, ivec2};

use crate::base::shader_types::{REQUEST_BITS, REQUEST_VALID};
use crate::lattice::{Square, locate};
use crate::passes::virtual_texture::cache::Cache;
use crate::passes::virtual_texture::{RequestWindows, table};
use crate::testing::{
    BARE, Fixtures, colours, grey, mean_difference, overhead, planet, random_direction, renderer, settled,
};

#[test]
fn the_table_agrees_with_a_plain_model_under_random_requests_and_evictions() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut cache, mut owners, mut places) = (Cache::new(60), HashMap::new(), Vec::new());
    let mut eye = random_direction(&mut random);
    for round in 0..300 {
        eye = (eye + random_direction(&mut random) * if round % 50 == 0 { 2.0 } else { 1e-3 }).normalize();
        let capacity = if round < 100 { 60 } else { 90 };
        if round == 100 {
            cache.grow(capacity);
        }
        let mut request = || {
            let (level, aside) = (random.u32(..=12), random_direction(&mut random));
            let (rhombus, place) = locate((eye + aside * 3.0 / f64::from(1 << level)).normalize());
            (Square::holding(rhombus, place, level), random.u32(1..100))
        };
        let requests = Vec::from_iter((0..20).map(|_| request()));
        cache.take_feedback(requests.iter().copied(), round % 3 > 0);
        for page in cache.pending.clone().into_iter().take(12) {
            owners.extend(cache.admit(page).map(|slot| (slot, page)));
        }
        cache.advance_fades(0.3);
        if std::mem::take(&mut cache.has_changed) {
            places.resize(table::size_for(capacity).element_product() as usize, UVec4::ZERO);
            table::fill(&mut places, &cache);
        }

        assert_eq!(cache.len(), owners.len());
        for page in requests.iter().map(|request| request.0).chain(owners.values().copied()) {
            let probes = places.iter().cycle().skip(table::first_place(page) % places.len());
            let key_in = |held: &UVec4| [held.x, held.y, held.z & 0xFFFF];
            let found = probes.take_while(|held| held.z != 0).find(|held| key_in(held) == table::key_of(page));
            let entry = found.map(|held| (owners[&(held.w & 0xFFFF)], owners[&(held.z >> 16)], held.w >> 16));
            let fade_steps = || (255.0 * cache.get(page).unwrap().fade).ceil() as u32;
            assert_eq!(
                entry,
                owners.values().any(|owner| *owner == page).then(|| (
                    page,
                    page.parent().unwrap_or(page),
                    fade_steps()
                ))
            );
        }
    }
}

#[test]
fn a_request_names_any_page_within_a_thousand_of_the_eye() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..5000 {
        let (eye, level) = (random_direction(&mut random), random.u32(..=28));
        let (rhombus, place) = locate(eye);
        let xy = Square::holding(rhombus, place, level).xy + ivec2(random.i32(-1022..=1022), random.i32(-1022..=1022));
        let page = Square { rhombus, level, xy: xy.clamp(IVec2::ZERO, IVec2::splat((1 << level) - 1)) };
        let low = (page.xy & ((1 << REQUEST_BITS) - 1)).as_uvec2();
        let request = REQUEST_VALID | rhombus << 27 | level << 22 | low.y << 11 | low.x;
        assert_eq!(RequestWindows::around(eye).requested(request), Some(page));
    }
}

#[test]
fn the_least_recently_used_page_goes_first() {
    let mut cache = Cache::new(12);
    let [first, second, third, _] = Square::root(0).children();
    for page in [first, second, first, third] {
        cache.take_feedback([(page, 1)].into_iter(), true);
        cache.pending.clone().into_iter().for_each(|page| assert!(cache.admit(page).is_some()));
    }
    assert_eq!([first, second, third].map(|page| cache.get(page).is_some()), [true, false, true]);
}

#[test]
fn a_cache_far_too_small_stays_right_and_does_not_thrash() {
    let mut pictures = Vec::new();
    for pages in [40, 400] {
        let planet = planet(&format!("{BARE}planet.radius = 2000.0\nsurface.page_cache = {pages}"));
        let mut renderer = renderer(&planet, [320, 180]);
        let shot = planet.viewpoint("mountains").unwrap();
        renderer.settle(&planet.viewpoint("orbit").unwrap()).unwrap();
        pictures.push(settled(&mut renderer, &shot));
        assert_eq!(renderer.stats().unwrap().pages_refused > 0, pages == 40);
        // In real time the feedback is of other pixels, which can tip the last few places in a full cache.
        let (frames, steady_from) = if pages == 40 { (48, 24) } else { (4, 0) };
        for frame in 0..frames {
            renderer.draw(&shot).unwrap();
            assert!(frame < steady_from || renderer.stats().unwrap().pages_baked == 0, "frame {frame}");
        }
        // Which pages go without does not depend on what was drawn before.
        let fresh = settled(&mut crate::testing::renderer(&planet, [320, 180]), &shot);
        assert_eq!(mean_difference(&fresh, &pictures[pictures.len() - 1]), 0.0, "with {pages} pages");
    }
    let difference = mean_difference(&pictures[0], &pictures[1]);
    assert!(difference > 0.0 && difference < 6.0, "{difference}");
}

#[test]
fn jumps_never_show_another_places_page_and_keep_to_the_budget() {
    let fixtures = Fixtures::new();
    fixtures.picture("ids.png", [360, 2], |x, _| grey((x / 120) as u8));
    let paint = "[[surface.paint]]\nids = 'ids.png'\nbounds = [0, -90, 360, 90]";
    let planet = fixtures.planet("planet.radius = 500.0\nsurface.page_cache = 30\nsurface.pages_per_frame = 3", paint);
    let mut renderer = renderer(&planet, [32, 18]);
    let mut random = fastrand::Rng::with_seed(2);
    for jump in 0..9 {
        let shot = overhead(&planet, 60.0 * random.f64() - 30.0, f64::from(jump % 3) * 120.0 + 60.0, 2.0);
        for frame in 0..25 {
            renderer.draw(&shot).unwrap();
            assert!(
                colours(&mut renderer)
                    .iter()
                    .all(|colour| colour.abs_diff_eq(252.0 * Vec3::AXES[jump as usize % 3], 6.0))
            );
            assert!(renderer.stats().unwrap().pages_baked <= 3 || (jump, frame) == (0, 0));
        }
    }
}

#[test]
fn a_new_page_fades_in() {
    let planet = planet(&format!("{BARE}terrain.base = 'flat'\nplanet.radius = 500.0\nsurface.pages_per_frame = 128"));
    let mut renderer = renderer(&planet, [48, 48]);
    let shot = overhead(&planet, 45.0, 10.0, 2.0);
    // With the tiles at hand, all the pages come at once.
    renderer.settle(&crate::Shot { view: crate::View::Materials, ..shot }).unwrap();
    let mut frames = Vec::new();
    for _ in 0..16 {
        renderer.draw(&shot).unwrap();
        frames.push(colours(&mut renderer));
    }
    let last = settled(&mut renderer, &shot);
    let to_go = Vec::from_iter(frames.iter().map(|frame| mean_difference(frame, &last)));
    assert!(to_go.windows(2).filter(|pair| pair[1] < pair[0]).count() >= 4 && to_go[15] < 0.05, "{to_go:?}");
}
