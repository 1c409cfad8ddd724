//! A contact sheet of random places on land, each from four heights at three times of day, for judging the look of a planet.
//!
//! `cargo run --release --example survey -- OUT.png [SEED [PLACES [SCENE]]]`

use image::{GenericImage, RgbaImage};
use terrella::{Altitude, Planet, Pose, Renderer, RendererOptions, Scene};

const SIZE: [u32; 2] = [320, 180];
/// Metres above the ground, and pitch.
const VIEWS: [(f64, f64); 4] = [(1.7, -2.0), (400.0, -8.0), (8e3, -20.0), (400e3, -45.0)];
/// The sun's angle from the heading, and its elevation.
const SUNS: [(f64, f64); 3] = [(-100.0, 14.0), (140.0, 55.0), (35.0, 1.5)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let argument = |index| std::env::args().nth(index);
    let out = argument(1).ok_or("usage: survey OUT.png [SEED [PLACES [SCENE]]]")?;
    let mut random = fastrand::Rng::with_seed(argument(2).map_or(Ok(1), |seed| seed.parse())?);
    let places: u32 = argument(3).map_or(Ok(20), |places| places.parse())?;
    let planet = Planet::new(&Scene::open(argument(4).unwrap_or("wilds".into()))?)?;
    let mut options = RendererOptions::default();
    options.size = SIZE;
    let mut renderer = Renderer::headless(&planet, &options)?;

    let mut sheet = RgbaImage::new(4 * SIZE[0], 3 * places * SIZE[1]);
    let anywhere =
        || ((2.0 * random.f64() - 1.0).asin().to_degrees(), 360.0 * random.f64() - 180.0, 360.0 * random.f64());
    let is_land = |&(latitude, longitude, _): &_| planet.height_m(latitude, longitude).is_ok_and(|metres| metres > 0.0);
    let land = std::iter::repeat_with(anywhere).take(100_000).filter(is_land);
    for (place, (latitude, longitude, heading)) in (0..places).zip(land) {
        println!("{latitude:.4},{longitude:.4},400agl,{heading:.0},-8");
        for (view, (above_m, pitch)) in (0..).zip(VIEWS) {
            let mut shot = planet.shot(Pose::new(latitude, longitude, Altitude::Ground(above_m), heading, pitch))?;
            for (hour, (aside, elevation)) in (0..).zip(SUNS) {
                let facing = Pose::new(latitude, longitude, Altitude::Sphere(0.0), heading + aside, elevation);
                shot.sun_direction = planet.shot(facing)?.camera.orientation * terrella::glam::DVec3::NEG_Z;
                renderer.settle(&shot)?;
                let picture = RgbaImage::from_raw(SIZE[0], SIZE[1], renderer.pixels()?).ok_or("a picture is short")?;
                sheet.copy_from(&picture, view * SIZE[0], (3 * place + hour) * SIZE[1])?;
            }
        }
    }
    Ok(sheet.save(out)?)
}
