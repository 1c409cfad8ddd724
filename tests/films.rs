//! `terrella render --path`.

mod common;

use std::fs;

use common::{Folder, assert_fails};

const FILM: &str =
    "render --set planet.radius=2000 --set clouds.enabled=true --size 64x36 --validate --path descent --fps 0.2";

#[test]
fn any_part_of_a_film_is_the_same_as_in_the_whole() {
    let folder = Folder::new();
    assert!(folder.succeed(&format!("{FILM} --out whole/%05d.png")).err.contains("7 of 7 frames"));
    for part in ["5..99", "2..=2"] {
        folder.succeed(&format!("{FILM} --frames {part} --out parts/%05d.png"));
    }
    assert_eq!(["whole", "parts"].map(|name| fs::read_dir(folder.path(name)).unwrap().count()), [7, 3]);
    for frame in [2, 5, 6] {
        assert!(
            folder.read(&format!("parts/{frame:05}.png")) == folder.read(&format!("whole/{frame:05}.png")),
            "{frame}"
        );
    }
    assert!(folder.read("whole/00005.png") != folder.read("whole/00006.png"));
}

#[test]
fn an_interrupted_film_resumes_and_leaves_finished_frames_alone() {
    let folder = Folder::new();
    let line = format!("{FILM} --frames ..5 --out %d.png");
    let mut running = folder.command(&line).spawn().unwrap();
    while !folder.path("1.png").exists() && running.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    running.kill().and_then(|()| running.wait()).unwrap();
    let modified = || folder.path("0.png").metadata().unwrap().modified().unwrap();
    let (first, second) = (modified(), folder.read("1.png"));
    // As a copy that was cut short would leave it.
    folder.write("1.png", &second[..second.len() / 2]);

    assert!(folder.succeed(&line).err.contains("Keeping"));
    assert!(modified() == first && folder.read("1.png") == second);
    (0..5).for_each(|frame| drop(image::open(folder.path(&format!("{frame}.png"))).unwrap()));
    assert_fails(&folder.run(&line.replace("64x36", "32x18")), 2, "0.png: it is 64x36");
    folder.succeed(&format!("{FILM} --frames 0..1 --overwrite --out %d.png"));
    assert!(modified() != first);
}

#[test]
fn bad_paths_ranges_and_patterns_are_named_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("typo.toml", "[[key]]\ntime = 0\ncamra = '0,0,9,0,0'");
    folder.write("lost.toml", "key = [{ time = 0, viewpoint = 'orbit' }, { time = 1, viewpoint = 'medow' }]");
    for (arguments, words) in [
        ("--path typo.toml --out f/%d.png", "typo.toml: key[0].camra: unknown key. Did you mean `camera`?"),
        ("--path lost.toml --out f/%d.png", "lost.toml: viewpoint: there is no `medow`"),
        ("--path absent.toml --out f/%d.png", "absent.toml"),
        ("--path walk --out f/a.png", "f/a.png: a film's files need"),
        ("--path walk --out f/%d.png --depth d.tif", "d.tif"),
        ("--path walk --out f/%d.png --frames 601..", "601 frames"),
        ("--path walk --out f/%d.png --frames 5..5", "A below B"),
        ("--path walk --out f/%d.png --fps 0", "--fps"),
        ("--frames 0..5 --out a.png", "--path"),
    ] {
        assert_fails(&folder.run(&format!("render --set terrain.base=flat {arguments}")), 2, words);
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

/// What users stored with a release has to open in every later one.
#[test]
fn a_path_of_version_1_opens() {
    let planet = terrella::Planet::new(&terrella::Scene::default()).unwrap();
    let path =
        terrella::CameraPath::open(&planet, concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/path-1.toml")).unwrap();
    let (shot, place) = (path.shot(8.5).unwrap(), planet.shot("50,-4,300agl,90,-10".parse().unwrap()).unwrap());
    assert!(path.duration_s() == 12.0 && shot.camera.position.distance(place.camera.position) < 1e-3);
    assert!((shot.sun_direction.dot(shot.camera.position.normalize()).asin().to_degrees() - 20.0).abs() < 1e-6);
}
