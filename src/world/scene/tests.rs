use super::*;
use crate::decode_text;
use crate::geodata::LayerSettings;

fn fault(toml: &str) -> String {
    Scene::parse(toml, "").unwrap_err().to_string()
}

#[test]
fn the_template_is_wilds_and_its_comments_are_keys() {
    assert_eq!(Scene::parse(Scene::TEMPLATE, "").unwrap().settings, Scene::open("wilds").unwrap().settings);
    let is_key = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    let lines = Scene::TEMPLATE.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line));
    let settings = Scene::parse(&lines.collect::<Vec<_>>().join("\n"), "maps").unwrap().settings;
    assert_eq!(settings.terrain.layer[0].file, Path::new("maps/N42E001.hgt"));
    assert_eq!(settings.viewpoint["andorra"].camera.altitude, Altitude::Ground(300.0));
}

#[test]
fn errors_name_the_key_and_the_cause() {
    for (toml, message) in [
        ("planet.radios = 5", "planet.radios: unknown key. Did you mean `radius`?"),
        ("[terain]", "terain: unknown key. Did you mean `terrain`?"),
        ("terrain.base = 'earth'", "terrain.base: there is no `earth`. Did you mean `earthlike`?"),
        ("planet.radius = -5", "planet.radius: -5 is not between 100 and 100000000"),
        ("planet.radius = nan", "planet.radius: NaN is not between"),
        ("planet.radius = 'big'", "planet.radius: invalid type: string \"big\", expected a number"),
        ("terrain.mesh_segments = 12", "terrain.mesh_segments: 12 is not a power of two"),
        ("[[terrain.layer]]\nscale = 2", "terrain.layer[0]: missing key `file`"),
        ("[[terrain.layer]]\nfile = 'a'\nbounds = [0, 50, 1, 40]", "terrain.layer[0].bounds: [0, 50, 1, 40] is not"),
        ("[[terrain.layer]]\nfile = 'a'\nrange = [0, 1]\nscale = 2", "terrain.layer[0].range: it takes the place"),
        ("viewpoint.a.camera = '95,0,0,0,0'", "viewpoint.a.camera: the latitude 95 is not between"),
        ("atmosphere.density = -1", "atmosphere.density: -1 is not between"),
        ("atmosphere.haze = [0, -1, 0]", "atmosphere.haze: -1 is not between"),
        ("sun.time = 'noon'", "sun.time: noon is not a date, or a date and time"),
        ("sun = { time = 2024-01-01T00:00:00Z, azimuth = 5 }", "sun.time: it takes the place"),
        ("[[vegetation.trampler]]\npath = [[2, 0, 0], [1, 0, 0]]", "vegetation.trampler[0].path"),
        ("version = 2\nfuture = 1", "version: this release reads version 1, not 2"),
        ("path.a.key = [{ time = 0, viewpoint = 'orbit' }]", "path.a.key: a path needs two"),
        (
            "path.a.key = [{ time = 1, viewpoint = 'a' }, { time = 1, viewpoint = 'a' }]",
            "path.a.key[1].time: 1 is not after",
        ),
        ("path.a.key = [{ time = 0 }, { time = 1 }]", "path.a.key[0].camera: give either"),
        ("\n[planet\nradius = 1", "line 2: "),
    ] {
        assert!(fault(toml).starts_with(message), "{}", fault(toml));
    }
}

#[test]
fn set_overrides_one_key_and_a_failure_changes_nothing() {
    let mut scene = Scene::open("a \"b\"\\ü.tif").unwrap();
    for (key, value) in [("terrain.base", "cratered"), ("terrain.layer.0.scale", "2"), (" ocean.enabled ", " false")] {
        scene.set(key, value).unwrap();
    }
    let before = scene.settings.clone();
    assert_eq!((before.terrain.base, before.ocean.enabled), (Base::Cratered, false));
    assert_eq!(
        before.terrain.layer,
        [LayerSettings { scale: Some(2.0), ..LayerSettings::of("a \"b\"\\ü.tif".as_ref()) }]
    );
    for key in ["terrain.layer.1.scale", "terrain.base.x", "", "terrain", "planet.radius"] {
        assert!(scene.set(key, "1").is_err(), "{key}");
    }
    assert_eq!(scene.settings, before);
}

#[test]
fn poses_round_trip_through_text() {
    let pose: Pose = " -33.5, -70.25 ,2AGL,200,-10".parse().unwrap();
    assert_eq!(pose, Pose::new(-33.5, -70.25, Altitude::Ground(2.0), 200.0, -10.0));
    assert_eq!(pose.to_string().parse::<Pose>().unwrap(), pose);
    for bad in ["1,2,3,4", "1,2,3,4,x", "1,2,-3agl,4,5", "1,2,3,4,91", "nan,2,3,4,5", "1,2,inf,4,5"] {
        assert!(bad.parse::<Pose>().is_err(), "{bad}");
    }
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let units = || "é = 1\r\nb\r".encode_utf16();
    let saved: [Vec<u8>; 4] = [
        "\u{FEFF}é = 1\nb\n".into(),
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect(),
        units().flat_map(u16::to_le_bytes).collect(),
    ];
    assert!(saved.iter().all(|bytes| decode_text(bytes).unwrap() == "é = 1\nb\n"));
    assert!(decode_text(b"a\n\xE9 = 1").unwrap_err().starts_with("line 2"));
}
