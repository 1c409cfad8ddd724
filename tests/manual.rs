//! The scenes and commands that the README and the docs show.

mod common;

use std::path::{Path, PathBuf};

use common::{Folder, finish};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    let docs = root().join("docs").read_dir().unwrap().map(|page| page.unwrap().path());
    let mut pages = Vec::from_iter(docs.chain([root().join("README.md")]).filter(|page| page.is_file()));
    pages.sort();
    pages
}

fn blocks(language: &str) -> Vec<String> {
    let blocks_of = |text: String| {
        Vec::from_iter(
            text.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()),
        )
    };
    pages().iter().flat_map(|page| blocks_of(std::fs::read_to_string(page).unwrap())).collect()
}

/// With a stand-in for every file that the manual names.
fn furnished() -> Folder {
    let folder = Folder::new();
    folder.write("N42E001.hgt", [3, 7].repeat(1201 * 1201));
    folder.write("walk.gpx", "<gpx><rte><rtept lat='42.5' lon='1.5'/><rtept lat='42.51' lon='1.5'/></rte></gpx>");
    image::RgbImage::from_pixel(8, 8, [90, 120, 60].into()).save(folder.path("photo.jpg")).unwrap();
    std::fs::create_dir(folder.path("scenes")).unwrap();
    for scene in root().join("scenes").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(scene.path(), folder.path("scenes").join(scene.file_name())).unwrap();
    }
    let paths = blocks("toml").into_iter().filter(|toml| toml.contains("[[key]]"));
    paths.for_each(|toml| folder.write("tour.toml", toml));
    folder
}

#[test]
fn every_scene_is_drawn() {
    let (folder, scenes) = (
        furnished(),
        Vec::from_iter(
            blocks("toml").into_iter().filter(|toml| !toml.contains("[[key]]") && !toml.contains("[dependencies]")),
        ),
    );
    assert!(scenes.len() >= 4);
    for toml in scenes {
        for name in toml.split('"').skip(1).step_by(2).filter(|name| !folder.path(name).exists()) {
            stand_in(&folder, name);
        }
        folder.write("a.toml", &toml);
        folder.succeed("render a.toml --size 32x18 --after-frames 2 --validate --out a.png");
    }
    for scene in ["earth", "mars", "moon"] {
        folder.succeed(&format!("render scenes/{scene}.toml --size 32x18 --validate --out a.png"));
    }
}

fn stand_in(folder: &Folder, name: &str) {
    let file = folder.path(&name.replace('*', "a"));
    match file.extension().and_then(|extension| extension.to_str()) {
        Some("png" | "jpg") if name.contains("fuji") => {
            image::RgbImage::from_pixel(8, 8, [1, 140, 0].into()).save(file).unwrap()
        }
        Some("png") if name == "cover.png" => image::GrayImage::from_pixel(8, 8, [30].into()).save(file).unwrap(),
        Some("png") if name.ends_with("_n.png") => {
            image::RgbImage::from_pixel(8, 8, [128, 128, 255].into()).save(file).unwrap()
        }
        Some("png" | "jpg") => image::GrayImage::new(8, 8).save(file).unwrap(),
        Some("raw") => folder.write(name, [0; 2 * 513 * 513]),
        Some("glb") => folder.write(name, include_str!("stored/triangle.gltf")),
        Some("tif") => {
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file.with_extension("tfw"), "10\n0\n0\n-10\n2600000\n1200000\n").unwrap();
            let mut encoder = tiff::encoder::TiffEncoder::new(std::fs::File::create(file).unwrap()).unwrap();
            match name {
                "ortho.tif" => encoder.write_image::<tiff::encoder::colortype::RGB16>(8, 8, &[100; 3 * 64]).unwrap(),
                _ => encoder.write_image::<tiff::encoder::colortype::Gray16>(8, 8, &[100; 64]).unwrap(),
            }
        }
        _ => {}
    }
}

/// Each is run as it stands, but small and short. Those that open the window are rendered instead.
#[test]
fn every_command_runs() {
    let (folder, mut ran) = (furnished(), 0);
    for line in blocks("sh").iter().flat_map(|block| block.lines()) {
        let Some((_, command)) =
            line.split_once("terrella").filter(|(before, _)| before.is_empty() || before.ends_with("| "))
        else {
            continue;
        };
        let command = command.split(['#', '>']).next().unwrap().replace("$first..$((first + 100))", "3..4");
        let mut words = Vec::from_iter(command.split_whitespace());
        let has = |word| command.split_whitespace().any(|other| other == word);
        if !["render", "bench", "height", "info", "init", "id-map", "completions"]
            .contains(words.first().unwrap_or(&""))
        {
            words = [&["render"], &words[..], &["--out", "window.png"]].concat();
        }
        // A capture needs RenderDoc, and the window's own test covers `--window`.
        for (flag, values) in [("--size", 1), ("--capture", 1), ("--window", 0)] {
            words.iter().position(|word| *word == flag).inspect(|at| drop(words.drain(*at..=at + values)));
        }
        match words[0] {
            "render" if has("--path") && !has("--frames") => words.extend(["--size", "32x18", "--frames", "0..2"]),
            "render" => words.extend(["--size", "32x18"]),
            "bench" if !has("--compare") => words.extend(["--size", "32x18", "--frames", "2"]),
            _ => {}
        }
        let outcome = finish(&mut folder.command(&words.join(" ")), b"42.5 1.5");
        assert_eq!(outcome.status, Some(0), "{line}: {outcome:?}");
        ran += 1;
    }
    assert!(ran >= 10);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.to_lowercase().replace(|it: char| !it.is_alphanumeric() && !" -_".contains(it), "");
        kept.trim().replace(' ', "-")
    };
    let mut links = 0;
    for page in pages().into_iter().chain([root().join("CONTRIBUTING.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|it| !it.contains("://"))
        {
            let (name, heading) = link.split_once('#').unwrap_or((link, ""));
            let file = if name.is_empty() { page.clone() } else { page.with_file_name(name) };
            let has_heading = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            let is_found =
                if heading.is_empty() { file.exists() } else { std::fs::read_to_string(file).is_ok_and(has_heading) };
            assert!(is_found, "{link} in {}", page.display());
            links += 1;
        }
    }
    assert!(links > 100);
}
