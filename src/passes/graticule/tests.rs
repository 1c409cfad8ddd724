use crate::base::math::{direction_at, latitude_longitude};
use crate::testing::{colours, hits, renderer, shot_over};
use crate::{Planet, Quality, Scene};

#[test]
fn lines_lie_at_every_tenth_degree_of_the_sea_and_nowhere_else() {
    let keys = "terrain.base = 'flat'\nplanet.radius = 2000.0\nocean.level = 100.0\natmosphere.enabled = false\n\
                surface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false\nexposure.fixed = -3";
    let planet = Planet::new(&Scene::parse(&format!("{keys}\ndebug.graticule = true"), "").unwrap()).unwrap();
    let (mut renderer, shot) =
        (renderer(&planet, [96, 96]), shot_over(&planet, direction_at(33.0, -174.0), 800.0, 20.0, -90.0));
    for quality in [Quality::High, Quality::Low] {
        renderer.set_quality(quality);
        renderer.settle(&shot).unwrap();
        let mut on_lines = 0;
        for (colour, hit) in colours(&mut renderer).into_iter().zip(hits(&mut renderer)) {
            let (latitude, longitude) = latitude_longitude(hit.unwrap().0.normalize());
            let [from_parallel, from_meridian] =
                [latitude, longitude].map(|deg| (deg - 10.0 * (deg / 10.0).round()).abs());
            // A pixel is a quarter of a degree across in the middle, and half of one in the corners.
            let (aside_deg, is_orange) =
                (from_parallel.min(from_meridian * latitude.to_radians().cos()), colour.x > colour.z + 80.0);
            assert!(if is_orange { aside_deg < 0.6 } else { aside_deg > 0.1 }, "{colour} at {latitude}, {longitude}");
            on_lines += usize::from(is_orange);
        }
        assert!(on_lines > 300, "{on_lines}");
    }
}
