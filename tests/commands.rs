//! The program's commands, from outside.

mod common;

use std::fs;

use common::{Folder, assert_fails, finish};

#[test]
fn render_writes_a_picture_its_depth_and_its_statistics() {
    let folder = Folder::new();
    let ran = folder.run(
        "render --set terrain.base=flat --set vegetation.enabled=false --camera -10,-20,5000,0,-90 --size 33x21 \
         --validate --out a.png --depth a.tif --stats a.json",
    );
    assert_eq!(ran.status, Some(0), "{ran:?}");
    let picture = png::Decoder::new(std::io::Cursor::new(fs::read(folder.path("a.png")).unwrap())).read_info().unwrap();
    assert_eq!(picture.info().size(), (33, 21));

    let mut depth = tiff::decoder::Decoder::new(fs::File::open(folder.path("a.tif")).unwrap()).unwrap();
    let tiff::decoder::DecodingResult::F32(depths_m) = depth.read_image().unwrap() else {
        panic!("depth is not float")
    };
    assert!((depths_m[10 * 33 + 16] - 5000.0).abs() < 1.0 && depths_m[0] > 7000.0);

    let stats: serde_json::Value = serde_json::from_slice(&fs::read(folder.path("a.json")).unwrap()).unwrap();
    assert_eq!(stats["settled"], true);
    assert_eq!(stats["terrain_triangles"], 64 * stats["patches_drawn"].as_u64().unwrap());
    assert!(stats["pass_ms"]["terrain"].as_f64().unwrap() > 0.0 && stats["gpu_memory_bytes"].as_u64().unwrap() > 0);
    assert!(
        ["device", "draw_path", "pages_resident", "pages_baked", "plants_considered", "plants_drawn"]
            .iter()
            .all(|key| !stats[key].is_null())
    );
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_settled_meadow_times_every_released_pass() {
    let folder = Folder::new();
    let ran = folder.run("render --viewpoint meadow --size 32x18 --out a.png --stats a.json");
    assert_eq!(ran.status, Some(0), "{ran:?}");
    let stats: serde_json::Value = serde_json::from_slice(&fs::read(folder.path("a.json")).unwrap()).unwrap();
    let released = "upload,select,plots,casters,shadows,terrain,hi-z,feedback,scatter,plants,sky,tone map,readback";
    for pass in released.split(',') {
        assert!(stats["pass_ms"][pass].is_f64(), "{pass}");
    }
    assert!(stats["pass_ms"]["terrain shading"].is_null(), "it is part of `terrain`");
}

#[test]
fn four_debug_views_and_every_quality_give_pictures_of_their_own() {
    let (folder, mut pictures) = (Folder::new(), Vec::new());
    let views = ["wireframe", "pages", "hiz", "lod"].map(|view| format!("--view {view}"));
    for option in views.into_iter().chain(["low", "medium", "high"].map(|quality| format!("--quality {quality}"))) {
        folder.succeed(&format!(
            "render --set planet.radius=2000 --set vegetation.enabled=false --set shadows.enabled=false \
             --set atmosphere.enabled=false --camera 10,20,300agl,0,-40 --size 64x36 --validate {option} --out a.png"
        ));
        let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
        let colours = std::collections::HashSet::<_>::from_iter(picture.pixels().map(|it| it.0.map(|part| part / 16)));
        assert!(colours.len() > 3 && !pictures.contains(&picture), "{option}: {} colours", colours.len());
        pictures.push(picture);
    }
}

#[test]
fn a_pool_that_falls_short_is_warned_of_by_its_key() {
    let (folder, line) =
        (Folder::new(), "render --set planet.radius=2000 --viewpoint ridge --size 32x18 --view lod --out a.png");
    let (short, roomy) = (folder.run(&format!("{line} --set terrain.tile_pool=20")), folder.run(line));
    assert!(short.status == Some(0) && short.err.contains("warning") && short.err.contains("Raise terrain.tile_pool"));
    assert!(roomy.status == Some(0) && !roomy.err.contains("warning"), "{roomy:?}");
}

#[test]
fn after_frames_stops_at_that_frame() {
    let folder = Folder::new();
    folder.run("render --camera 1,2,2agl,0,0 --size 16x9 --after-frames 3 --out a.png --stats a.json");
    let stats: serde_json::Value = serde_json::from_slice(&fs::read(folder.path("a.json")).unwrap()).unwrap();
    assert_eq!((stats["frames"].as_u64(), stats["settled"].as_bool()), (Some(3), Some(false)));
}

#[test]
fn bad_input_is_named_and_leaves_earlier_output_alone() {
    let folder = Folder::new();
    fs::write(folder.path("kept.png"), "earlier").unwrap();
    fs::write(folder.path("bad.toml"), "[terrain]\nsed = 1").unwrap();
    for (arguments, words) in [
        ("absent.tif", "absent.tif"),
        ("bad.toml", "bad.toml: terrain.sed: unknown key. Did you mean `seed`?"),
        ("--set planet.radius=-5", "planet.radius"),
        ("--set seed", "KEY=VALUE"),
        ("--camera 95,0,100,0,0", "latitude"),
        ("--size 60000x60000", "size"),
        ("--fov 0", "fov"),
        ("--viewpoint nowhere", "nowhere"),
        ("--view wirefame", "wireframe"),
        ("--device no-such-gpu", "no-such-gpu"),
        ("--depth no/folder.tif", "no/folder.tif"),
        ("--stats kept.png", "named twice"),
    ] {
        assert_fails(&folder.run(&format!("render {arguments} --out kept.png")), 2, words);
        assert_eq!(fs::read_to_string(folder.path("kept.png")).unwrap(), "earlier");
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn with_no_driver_or_no_display_it_says_what_to_do() {
    let folder = Folder::new();
    let without_a_driver = |line, input: &str| {
        finish(
            folder.command(line).env("VK_ICD_FILENAMES", "absent.json").env("VK_DRIVER_FILES", "absent.json"),
            input.as_bytes(),
        )
    };
    assert_fails(&without_a_driver("render --out a.png", ""), 1, "Install your GPU's Vulkan driver");
    assert_eq!(without_a_driver("height --set terrain.base=flat", "1 2").out, "0.0000\n");
    #[cfg(target_os = "linux")]
    assert_fails(&folder.run(""), 1, "terrella render");
}

#[test]
fn pipelines_are_cached_and_a_bad_cache_changes_nothing() {
    let folder = Folder::new();
    let render = |cache: &str| {
        let mut command = folder.command(
            "render --set terrain.base=flat --set vegetation.enabled=false --set atmosphere.enabled=false \
             --camera 0,0,9000000,0,-90 --view lod --size 16x9 --validate --out a.png",
        );
        let ran = finish(command.env("TERRELLA_CACHE", cache).env("XDG_CACHE_HOME", folder.path("home")), b"");
        assert!(ran.status == Some(0) && ran.err.is_empty(), "{ran:?}");
        folder.read("a.png")
    };
    let picture = render("cache");
    let files = Vec::from_iter(fs::read_dir(folder.path("cache/pipelines")).unwrap().map(|it| it.unwrap().path()));
    let [file] = &files[..] else { panic!("{files:?}") };

    // A run that finds all that it needs leaves the file alone, which shows that it was read.
    let written = || fs::metadata(file).unwrap().modified().unwrap();
    let first_written = written();
    assert!(render("cache") == picture && written() == first_written);

    let mut damaged = fs::read(file).unwrap();
    *damaged.last_mut().unwrap() ^= 0xff;
    fs::write(file, &damaged).unwrap();
    assert!(render("cache") == picture && fs::read(file).unwrap() != damaged);

    // Not even root can make a folder inside a file.
    assert!(render("a.png/cache") == picture && !folder.path("home/terrella").exists());
    #[cfg(target_os = "linux")]
    assert!(render("") == picture && folder.path("home/terrella/pipelines").is_dir());
}

#[test]
fn height_answers_each_line_however_it_is_written() {
    let folder = Folder::new();
    let ask = |input: &[u8]| finish(&mut folder.command("height --set terrain.seed=5"), input);
    let mut scene = terrella::Scene::default();
    scene.set("terrain.seed", "5").unwrap();
    let planet = terrella::Planet::new(&scene).unwrap();
    let expected =
        format!("{:.4}\n{:.4}\n", planet.height_m(10.5, -20.0).unwrap(), planet.height_m(-3.0, 170.0).unwrap());
    let spreadsheet = "\u{FEFF}Lat,Lon\r\n10.5,-20\r\n\r\n-3\t170\r\n";
    let utf16: Vec<_> = spreadsheet.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [b"10.5 -20\n-3 170", spreadsheet.as_bytes(), &utf16] {
        assert_eq!(ask(input).out, expected);
    }
    assert_fails(&ask(b"1 2\n170 3"), 2, "line 2: the latitude 170");
    assert_fails(&ask(b"10,5 20,5"), 2, "not a comma");
}

#[test]
fn built_in_scenes_open_by_name_unless_a_file_has_it_and_height_knows_the_water() {
    let folder = Folder::new();
    assert!(folder.succeed("info mars").out.contains("3389500") && folder.succeed("info moon").out.contains("1737400"));
    let wilds = "wilds --set planet.radius=500000";
    let places = String::from_iter((0..400).map(|step| format!("{} {}\n", f64::from(step % 20) * 0.7, step / 20 * 18)));
    let [grounds, tops] = ["", "--water"].map(|flag| {
        let out = finish(&mut folder.command(&format!("height {wilds} {flag}")), places.as_bytes()).out;
        Vec::from_iter(out.lines().map(|line| line.parse::<f64>().unwrap()))
    });
    assert!(tops.len() == 400 && grounds.iter().zip(&tops).all(|(ground, top)| *top >= ground.max(0.0)));
    assert!(grounds.iter().any(|&ground| ground < 0.0) && grounds.iter().zip(&tops).any(|(ground, top)| ground == top));
    assert_fails(&folder.run("render --viewpoint river --out a.png"), 2, "terrain.drainage");
    folder.write("moon", "not heights");
    assert_fails(&folder.run("info moon"), 2, "moon");
}

#[test]
fn init_writes_a_scene_that_opens_and_never_overwrites_one() {
    let folder = Folder::new();
    assert_eq!(folder.run("init").status, Some(0));
    assert!(folder.run("info scene.toml").out.contains("6371000"));
    fs::write(folder.path("scene.toml"), "# mine").unwrap();
    assert_fails(&folder.run("init"), 2, "exists already");
    assert_eq!(fs::read_to_string(folder.path("scene.toml")).unwrap(), "# mine");
}

#[test]
fn info_lists_devices_and_describes_files() {
    let folder = Folder::new();
    assert!(folder.run("info").out.starts_with("0: "));
    fs::write(folder.path("S01W002.hgt"), [0, 7].repeat(1201 * 1201)).unwrap();
    let report = folder.run("info S01W002.hgt").out;
    assert!(
        report.contains("1201 x 1201") && report.contains("west -2.000417") && report.contains("7.0 m"),
        "{report}"
    );
}

#[test]
fn info_says_what_a_bug_report_needs_even_with_no_driver() {
    let folder = Folder::new();
    let value = |report: &str, name: &str| {
        let found = report.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(": "));
        found.unwrap_or_else(|| panic!("no {name} in {report}")).to_owned()
    };
    let report = folder.succeed("info").out;
    assert!(value(&report, "memory heaps").contains("MiB device-local"));
    assert!(value(&report, "maxImageDimension2D").parse::<u32>().unwrap() >= 4096);
    assert!(value(&report, "vendor and device IDs").split(':').all(|id| u32::from_str_radix(id, 16).is_ok()));
    assert!(value(&report, "validation layer").starts_with("1."));

    let mut command = folder.command("info");
    let bare = finish(command.env("VK_ICD_FILENAMES", "absent.json").env("VK_DRIVER_FILES", "absent.json"), b"");
    assert_fails(&bare, 1, "Install your GPU's Vulkan driver");
    assert!(bare.out.starts_with(concat!("Terrella ", env!("CARGO_PKG_VERSION"))), "{bare:?}");
    assert_eq!(value(&bare.out, "system"), format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH));
    assert!(["build", "CPU cores", "version"].iter().all(|name| value(&bare.out, name) == value(&report, name)));
}

#[test]
fn the_environment_names_a_device_unless_the_flag_does() {
    let folder = Folder::new();
    let run = |line: &str| finish(folder.command(line).env("TERRELLA_DEVICE", "from-outside"), b"");
    let line = "render --set terrain.base=flat --camera 0,0,9,0,0 --out a.png";
    assert_fails(&run(line), 2, "TERRELLA_DEVICE: nothing matches \"from-outside\"");
    assert_fails(&run(&format!("{line} --device from-the-flag")), 2, "device: nothing matches \"from-the-flag\"");
    assert!(run("info").out.contains("Default device: none (TERRELLA_DEVICE"));
}

#[test]
fn exr_holds_the_linear_light_of_a_supersampled_picture() {
    let folder = Folder::new();
    let line = "render --set planet.radius=500 --size 40x30 --supersample 2 --validate --depth d.tif --out";
    for out in ["a.exr", "a.png"] {
        assert_eq!(folder.run(&format!("{line} {out}")).status, Some(0));
    }
    let exr = exr::prelude::read_first_flat_layer_from_file(folder.path("a.exr")).unwrap().layer_data;
    let (greens, png) = (&exr.channel_data.list[1].sample_data, image::open(folder.path("a.png")).unwrap().into_rgb8());
    assert_eq!((exr.size.x(), exr.size.y()), (40, 30));
    // The tone curve is about straight through the mid-tones.
    let middle = |(light, _): &(f32, _)| (0.1..0.25).contains(light);
    let pairs = Vec::from_iter(greens.values_as_f32().zip(png.pixels()).filter(middle));
    let ratios = pairs.iter().map(|(light, pixel)| (f32::from(pixel[1]) / 255.0).powf(2.2) / light);
    assert!(pairs.len() > 20 && (0.65..1.0).contains(&(ratios.sum::<f32>() / pairs.len() as f32)));
}

#[test]
fn bench_reports_plots_and_compares() {
    let folder = Folder::new();
    let line = "bench --set planet.radius=2000 --size 48x27 --validate --frames 6";
    let table = folder.succeed(&format!("{line} --path walk --json a.json --svg a.svg")).out;
    assert!(
        ["median", "99%", "worst", "  terrain", "plants drawn", "process memory"]
            .iter()
            .all(|words| table.contains(words)),
        "{table}"
    );
    let report: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    let frames = report["frames"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(frames.iter().map(|frame| frame["time_s"].as_f64().unwrap())),
        [0.0, 4.0, 8.0, 12.0, 16.0, 20.0]
    );
    assert_eq!(
        report["frame_ms"]["worst"].as_f64(),
        frames.iter().filter_map(|frame| frame["frame_ms"].as_f64()).reduce(f64::max)
    );
    assert!(String::from_utf8(folder.read("a.svg")).unwrap().contains("terrain"));

    folder.succeed(&format!("{line} --viewpoint orbit --full-barriers --json b.json"));
    let mut slower = report.clone();
    for frame in slower["frames"].as_array_mut().unwrap() {
        frame["frame_ms"] = (2.0 * frame["frame_ms"].as_f64().unwrap()).into();
    }
    folder.write("c.json", slower.to_string());
    let ratios = folder.succeed("bench --compare a.json c.json").out;
    assert!(ratios.contains("2.00 (2.00 to 2.00)") && ratios.contains("1.00 (1.00 to 1.00)"), "{ratios}");
    assert!(folder.succeed("bench --compare a.json b.json").out.contains("settings differ"));
    assert_fails(&folder.run("bench --compare a.json a.svg"), 2, "a.svg: it is not from");
    assert_fails(&folder.run("bench --path decent"), 2, "Did you mean `descent`?");
}

#[test]
fn it_has_a_version_examples_and_completions() {
    let folder = Folder::new();
    assert_eq!(folder.succeed("--version").out, concat!("terrella ", env!("CARGO_PKG_VERSION"), "\n"));
    assert!(
        ["--help", "render --help", "bench --help"].iter().all(|line| folder.succeed(line).out.contains("Examples:"))
    );
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| folder.succeed(&format!("completions {shell}")).out.contains("viewpoint"))
    );
}
