//! Drawing while servers are slow, or fail.

use std::sync::atomic::Ordering;
use std::sync::{Arc, RwLock};
use std::time::Duration;

use image::ImageFormat::Png;

use crate::base::math::direction_at;
use crate::base::shader_types::TILE_SHIFT;
use crate::lattice::{Square, locate};
use crate::testing::server::{Reply, Server};
use crate::testing::services::{numbers, terrarium};
use crate::testing::{BARE, Network, renderer};
use crate::world::tiles::Tile;
use crate::{Error, Planet, Shot};

fn planet(network: &Network, server: &Server, patience_s: u64) -> (Planet, Shot) {
    let layer = format!(
        "[[terrain.layer]]\nfile = '{}/{{z}}/{{x}}/{{y}}.png'\nmax_zoom = 9\nencoding = 'terrarium'",
        server.url
    );
    let mut scene = network.scene(&format!("{BARE}terrain.base = 'flat'\n{layer}")).unwrap();
    scene.network.patience = Duration::from_secs(patience_s);
    let planet = Planet::new(&scene).unwrap();
    let shot = planet.shot("40,60,6000,0,-50".parse().unwrap()).unwrap();
    (planet, shot)
}

fn tile(path: &str) -> Reply {
    Reply::of(200, terrarium(numbers(path), 64, Png, |metres, _| metres))
}

#[test]
fn frames_go_on_while_a_server_holds_back_and_the_picture_then_is_the_cached_one() {
    let (gate, network) = (Arc::new(RwLock::new(())), Network::new());
    let (closed, own) = (gate.write().unwrap(), gate.clone());
    let server = Server::new(move |asked| {
        drop((numbers(&asked.path)[0] > 4).then(|| own.read()));
        tile(&asked.path)
    });
    let (cold, shot) = planet(&network, &server, 600);
    let mut flying = renderer(&cold, [64, 48]);
    // Were a frame or a worker to wait for the gate, this would never end.
    while cold.downloads().pending == 0 || server.asked().iter().all(|it| numbers(&it.path)[0] <= 4) {
        flying.draw(&shot).unwrap();
    }
    (0..10).for_each(|_| flying.draw(&shot).unwrap());
    assert!(!flying.stats().unwrap().settled);
    drop(closed);
    flying.settle(&shot).unwrap();
    server.log.is_down.store(true, Ordering::Relaxed);
    let mut warm = renderer(&planet(&network, &server, 1).0, [64, 48]);
    warm.settle(&shot).unwrap();
    assert!(flying.depth_m().unwrap() == warm.depth_m().unwrap() && flying.pixels().unwrap() == warm.pixels().unwrap());
    assert!(server.asked().iter().all(|it| it.before == 0));
}

#[test]
fn a_server_that_fails_is_reported_and_the_ground_recovers_by_itself() {
    let (server, network) = (Server::new(|asked| tile(&asked.path)), Network::new());
    let (planet, shot) = planet(&network, &server, 3);
    planet.fetch_roots().unwrap();
    server.log.is_down.store(true, Ordering::Relaxed);
    let mut renderer = renderer(&planet, [64, 48]);
    for _ in 0..2 {
        assert!(matches!(renderer.settle(&shot), Err(Error::System(text)) if text.starts_with(&server.url)));
    }
    let coarse = (renderer.draw(&shot), renderer.stats().unwrap().tiles_resident).1;
    server.log.is_down.store(false, Ordering::Relaxed);
    while !renderer.stats().unwrap().settled {
        let _ = renderer.draw(&shot);
    }
    assert!(renderer.stats().unwrap().tiles_resident > coarse + 20 && planet.downloads().fault.is_none());
    renderer.settle(&shot).unwrap();
}

#[test]
fn a_sheer_cliff_has_an_error_of_about_an_edge_and_not_of_its_height() {
    let ground = |metres: f64, latitude: f64| metres + if latitude > 40.1 { 4000.0 } else { 0.0 };
    let server = Server::new(move |asked| Reply::of(200, terrarium(numbers(&asked.path), 512, Png, ground)));
    let network = Network::new();
    let planet = planet(&network, &server, 60).0;
    let (source, grid) = (planet.drawn_tile_source().unwrap(), planet.grid());
    let ((rhombus, place), mut tile) = (locate(direction_at(40.1, 60.0)), None);
    for level in 0..=11 {
        let made = Tile::generate(&source, &grid, Square::holding(rhombus, place, level), tile.as_ref()).unwrap().0;
        let error_m = made.patches.iter().map(|patch| patch.error_m).fold(0.0, f32::max);
        let edges = f64::from(error_m) / grid.longest_edge_m(level + TILE_SHIFT + grid.mesh_shift);
        assert!(edges < 1.5 && (level < 9 || edges > 0.5), "{edges} edges at level {level}");
        tile = Some(made);
    }
}
