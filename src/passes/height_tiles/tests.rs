use std::sync::Arc;

use glam::{DVec3, UVec2};

use super::{TileStreamer, Urgency, Wait};
use crate::lattice::{Square, locate};
use crate::testing::planet;
use crate::world::tiles::Tile;
use crate::{Error, HeightBounds, HeightSource, Planet, Region, Result, Scene};

fn square_at(direction: DVec3, level: u32) -> Square {
    let (rhombus, place) = locate(direction);
    Square::holding(rhombus, place, level)
}

/// One round, with no frame.
fn fetch(streamer: &mut TileStreamer, square: Square, urgency: Urgency) {
    streamer.start_round();
    streamer.want(square, urgency);
    streamer.start_wanted(DVec3::X);
    let forever = std::time::Instant::now() + std::time::Duration::from_secs(3600);
    streamer.collect(Wait::ForAllUntil(forever), usize::MAX, |_, _| {});
}

#[test]
fn a_whole_chain_comes_in_one_round_and_is_what_one_level_at_a_time_makes() {
    let (planet, place) = (planet(""), DVec3::new(0.3, -0.5, 0.8).normalize());
    let (mut streamer, grid) = (TileStreamer::new(&planet, 400).unwrap(), planet.grid());
    fetch(&mut streamer, square_at(place, grid.finest_tile_level), Urgency::Needed);
    let mut parent: Option<Arc<Tile>> = None;
    for square in (0..=grid.finest_tile_level).map(|level| square_at(place, level)) {
        let (alone, _) = Tile::generate(&planet.tile_source(), &grid, square, parent.as_deref()).unwrap();
        let chained = &streamer.residency().get(square).expect("it has come").tile;
        assert!(alone.heights_m.values() == chained.heights_m.values());
        assert!(alone.attributes.texels().values() == chained.attributes.texels().values());
        parent = Some(Arc::new(alone));
    }
}

/// Has no heights for one level.
struct Gap(f64);

impl HeightSource for Gap {
    fn heights(&self, _: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        heights_m.fill(0.0);
        if spacing_m == self.0 { Err(Error::input("my source", "it broke")) } else { Ok(()) }
    }

    fn bounds(&self, _: Region, _: f64) -> HeightBounds {
        HeightBounds::new(0.0, 0.0, 0.0)
    }
}

#[test]
fn a_failure_takes_the_rest_of_its_chain_and_is_only_reported_once_a_frame_needs_it() {
    let planet = Planet::with_base(&Scene::default(), Gap(planet("").grid().spacing_m(4))).unwrap();
    let (mut streamer, square) = (TileStreamer::new(&planet, 100).unwrap(), square_at(DVec3::ONE.normalize(), 8));
    fetch(&mut streamer, square, Urgency::Prefetched);
    let levels = Vec::from_iter((0..=8).filter(|&level| streamer.residency().get(square.ancestor(level)).is_some()));
    assert!(levels == [0, 1, 2, 3] && streamer.take_failure(false).is_none() && !streamer.is_busy());
    for expected in [Some("my source: it broke".into()), None] {
        fetch(&mut streamer, square, Urgency::Needed);
        assert_eq!(streamer.take_failure(false).map(|error| error.to_string()), expected);
    }
}

#[test]
fn prefetching_never_evicts_what_was_wanted_lately_or_counts_as_refused() {
    let planet = planet("terrain.base = 'flat'");
    let (mut streamer, [near, far]) = (TileStreamer::new(&planet, 60).unwrap(), [DVec3::ONE, -DVec3::ONE]);
    let (near, far) = (square_at(near.normalize(), 4), square_at(far.normalize(), 19));
    fetch(&mut streamer, near, Urgency::Needed);
    (0..3).for_each(|_| fetch(&mut streamer, far, Urgency::Prefetched));
    assert!(streamer.residency().get(near).is_some() && streamer.residency().len() == 60 && streamer.refused() == 0);
    (0..3).for_each(|_| fetch(&mut streamer, far, Urgency::Needed));
    assert!(streamer.residency().get(near).is_none() && streamer.refused() > 0);
}

#[test]
fn a_guess_at_a_view_is_mostly_what_the_gpu_asks_for() {
    let planet = planet(&format!("{}surface.enabled = false", crate::testing::BARE));
    for name in ["flight", "mountains"] {
        let (shot, mut renderer) = (planet.viewpoint(name).unwrap(), crate::testing::renderer(&planet, [320, 180]));
        renderer.settle(&shot).unwrap();
        let asked = renderer.engine.passes.shared.tiles.streamer().residency();
        let eye = crate::world::camera::Eye::new(&shot, planet.radius_m(), UVec2::new(320, 180)).unwrap();
        let mut guessed = TileStreamer::new(&planet, 2000).unwrap();
        for _ in 0..8 {
            guessed.prefetch_view(&eye, planet.settings().terrain.error_pixels, guessed.relief.min_m);
            guessed.start_wanted(eye.direction);
            fetch(&mut guessed, Square::root(0), Urgency::Needed);
        }
        let squares = (0..2000).filter_map(|slot| Some(guessed.residency().in_slot(slot)?.tile.square));
        let right = squares.filter(|&square| asked.get(square).is_some()).count() as f64;
        let (found, wasted) = (right / asked.len() as f64, 1.0 - right / guessed.residency().len() as f64);
        assert!(found > 0.6 && wasted < 0.2, "{name}: {found} found, and {wasted} wasted");
    }
}
