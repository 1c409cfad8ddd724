//! Holds the source to its layers. Tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each, and those that it may import.
const LAYERS: [(&str, &[&str]); 9] = [
    ("base", &[]),
    ("lattice", &["base"]),
    ("net", &["base"]),
    ("geodata", &["base", "net"]),
    ("world", &["base", "lattice", "net", "geodata"]),
    ("gpu", &["base"]),
    ("passes", &["base", "lattice", "net", "geodata", "world", "gpu"]),
    ("frame", &["gpu", "passes"]),
    ("renderer", &["base", "world", "gpu", "passes"]),
];

type ModulePath = Vec<String>;

/// The code of each file under a folder, by its path from there, without comments and tests.
fn code_under(folder: &str) -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let files = glob::glob(&format!("{}/**/*.*", glob::Pattern::escape(root.to_str().unwrap()))).unwrap();
    let read = |path: std::path::PathBuf| {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        let text = std::fs::read_to_string(&path).unwrap().replace('\r', "");
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        (name, lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n"))
    };
    files
        .map(Result::unwrap)
        .map(read)
        .filter(|(name, _)| !name.contains("tests") && !name.starts_with("testing"))
        .collect()
}

/// The paths in the tree at the start of `text`, such as `a::{b, c::d}`.
fn paths(text: &str) -> Vec<ModulePath> {
    let end = text.find(|it: char| !it.is_alphanumeric() && !"_:".contains(it)).unwrap_or(text.len());
    let stem = Vec::from_iter(text[..end].split("::").filter(|part| !part.is_empty()).map(str::to_owned));
    if !text[..end].ends_with("::") || !text[end..].starts_with('{') {
        return vec![stem];
    }
    let (mut all, mut depth) = (Vec::new(), 0);
    for (index, letter) in text.char_indices().skip_while(|(index, _)| *index < end) {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        match letter {
            '{' | ',' if depth == 1 => all.extend(paths(text[index + 1..].trim_start())),
            '}' if depth == 0 => break,
            _ => {}
        }
    }
    all.into_iter().filter(|rest| !rest.is_empty()).map(|rest| [&stem[..], &rest].concat()).collect()
}

/// Every import in the library, as the module that makes it and the whole path that it comes to.
fn imports(files: &BTreeMap<String, String>) -> Vec<(ModulePath, ModulePath)> {
    let exports = files["lib.rs"].split("\npub use ").skip(1).flat_map(paths);
    let exports = BTreeMap::from_iter(exports.map(|path| (path[path.len() - 1].clone(), path)));
    let mut all = Vec::new();
    for (name, code) in
        files.iter().filter(|(name, _)| name.ends_with(".rs") && !name.starts_with("bin/") && *name != "lib.rs")
    {
        let from = Vec::from_iter(name.trim_end_matches(".rs").trim_end_matches("/mod").split('/').map(str::to_owned));
        let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
        for mut path in starts.filter(|(at, _)| !code[..*at].ends_with("::")).flat_map(|(at, _)| paths(&code[at..])) {
            let ups = path.iter().take_while(|part| *part == "super").count();
            path.splice(..ups.max(1), from[..if ups == 0 { 0 } else { from.len() - ups }].to_vec());
            all.push((from.clone(), exports.get(&path[0]).cloned().unwrap_or(path)));
        }
    }
    all
}

fn faults(files: &BTreeMap<String, String>) -> BTreeSet<String> {
    let (imports, mut faults) = (imports(files), BTreeSet::new());
    for (from, to) in imports.iter().filter(|(from, to)| from[0] != to[0]) {
        if !LAYERS.iter().any(|(layer, below)| *layer == from[0] && below.contains(&to[0].as_str())) {
            faults.insert(format!("{} imports {}", from.join("::"), to.join("::")));
        }
    }
    // Within these layers too, each folder comes after all that it imports. What is left when no more can is a cycle.
    for layer in ["world", "passes"] {
        let within =
            imports.iter().filter(|(from, to)| from[0] == layer && to[0] == layer && from.len().min(to.len()) > 1);
        let mut edges =
            BTreeSet::from_iter(within.map(|(from, to)| (&from[1], &to[1])).filter(|(from, to)| from != to));
        for _ in 0..edges.len() {
            let (sources, sinks): (BTreeSet<_>, BTreeSet<_>) = edges.iter().copied().unzip();
            edges.retain(|(from, to)| sources.contains(to) && sinks.contains(from));
        }
        faults.extend(edges.iter().map(|(from, to)| format!("{layer}::{from} imports {to}, in a cycle")));
    }
    let knows_no_vulkan =
        |name: &str| ["base/", "lattice/", "geodata/", "world/"].iter().any(|it| name.starts_with(it));
    let with_vulkan = files.iter().filter(|(name, code)| knows_no_vulkan(name) && code.contains("use ash"));
    faults.into_iter().chain(with_vulkan.map(|(name, _)| format!("{name} imports ash"))).collect()
}

#[test]
fn imports_point_one_way() {
    let files = code_under("src");
    assert_eq!(faults(&files), BTreeSet::new());
    let top = BTreeSet::from_iter(files.keys().map(|name| name.split(['/', '.']).next().unwrap()));
    assert_eq!(top, LAYERS.iter().map(|(layer, _)| *layer).chain(["bin", "lib"]).collect());
}

#[test]
fn an_import_that_points_the_wrong_way_is_found_however_it_is_written() {
    for (file, line, fault) in [
        ("world/flora/mod.rs", "use crate::{Error, Stats};", "world::flora imports passes::common::Stats"),
        ("gpu/image.rs", "use super::super::{base, world::{flora}};", "gpu::image imports world::flora"),
        ("world/tiles/tile.rs", "fn f(_: &crate::Planet) {}", "world::tiles imports planet, in a cycle"),
        ("world/mod.rs", "use ash::vk;", "world/mod.rs imports ash"),
    ] {
        let mut files = code_under("src");
        *files.get_mut(file).unwrap() += &format!("\n{line}");
        assert!(faults(&files).contains(fault), "{:?}", faults(&files));
    }
}

#[test]
fn shaders_have_the_folders_of_the_passes() {
    let passes = code_under("src/passes");
    for folder in code_under("shaders").keys().filter_map(|name| name.split('/').next()) {
        assert!(folder == "include" || passes.contains_key(&format!("{folder}/mod.rs")), "shaders/{folder}");
    }
}

#[test]
fn the_window_uses_only_the_public_api() {
    let window = code_under("src/bin/terrella/window");
    assert!(window.len() > 5 && window.values().all(|code| !code.contains("internal")));
}
