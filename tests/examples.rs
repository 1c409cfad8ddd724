//! The examples, run as their readers would run them, but under validation.

use std::path::Path;
use std::process::Command;

/// Returns the picture that it wrote, and what it printed.
fn run(example: &str, picture: &str) -> (image::RgbImage, String) {
    // `cargo test` builds the examples, beside the folder that the tests are in.
    let program =
        std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples").join(Path::new(example));
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(program);
    command.current_dir(folder.path()).env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
    // A host picks its own device, so `embed` is told which. The others leave that to the library.
    command.args(std::env::var_os("TERRELLA_DEVICE"));
    for setting in ["VALIDATE_SYNC", "SYNCVAL_SHADER_ACCESSES_HEURISTIC"] {
        command.env(format!("VK_KHRONOS_VALIDATION_{setting}"), "true");
    }
    let output = command.output().expect("the example, which `cargo build --examples` makes");
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && !said.contains("Validation"), "{said}");
    (image::open(folder.path().join(picture)).unwrap().into_rgb8(), said)
}

#[test]
fn the_least_example_draws_sky_over_land() {
    let (picture, _) = run("picture", "picture.png");
    let ([red, _, blue], [_, green, ground_blue]) = (picture[(240, 10)].0, picture[(240, 220)].0);
    assert!(blue > red + 30 && green > ground_blue);
}

#[test]
fn a_source_of_ones_own_is_drawn_where_a_ray_meets_it() {
    let (_, said) = run("height_source", "hills.png");
    let metres = Vec::from_iter(said.lines().last().unwrap().split(' ').filter_map(|word| word.parse::<f64>().ok()));
    assert!(metres[0] > 250.0 && (metres[0] / metres[1] - 1.0).abs() < 0.01, "{said}");
}

#[test]
fn a_hosts_tower_stands_before_the_sky_and_behind_the_hill() {
    let (picture, _) = run("embed", "embedded.png");
    let is_tower = |y: &u32| matches!(picture[(160, *y)].0, [red, 0, blue] if red > 150 && red == blue);
    let rows = Vec::from_iter((0..180).filter(is_tower));

    // Where its foot and its top would be with nothing in the way.
    let planet = terrella::Planet::new(&terrella::Scene::default()).unwrap();
    let camera = planet.viewpoint("ridge").unwrap().camera;
    let foot =
        planet.ground_below(camera.position - camera.orientation * terrella::glam::DVec3::Z * 60.0).unwrap().position;
    let [foot_row, top_row] = [0.0, 30.0].map(|up_m| {
        let seen = camera.orientation.inverse() * (foot + up_m * foot.normalize() - camera.position);
        90.0 + 90.0 * 3f64.sqrt() * seen.y / seen.z
    });
    assert!((f64::from(rows[0]) - top_row).abs() < 3.0, "{rows:?} from {top_row}");
    assert!(rows.len() > 15 && f64::from(rows[rows.len() - 1]) < foot_row - 15.0, "{rows:?} to {foot_row}");
}
