//! `terrella info`.

use std::path::PathBuf;

use terrella::Result;

use crate::open;

pub fn run(files: &[PathBuf], is_offline: bool) -> Result<()> {
    if files.is_empty() {
        return report();
    }
    let planet = open::planet(&open::scene(files, is_offline)?)?;
    let mut parts = Vec::from_iter(planet.layers().iter().map(|layer| format!("{layer}\n")));
    for (description, assumptions) in open::imagery(&planet)?.into_iter().chain(terrella::internal::land_cover(&planet))
    {
        parts.push(assumptions.iter().fold(description, |text, it| format!("{text}\nassumed      {it}")) + "\n");
    }
    // What has no layer and is no scene's file is a built-in scene.
    if files.iter().any(|file| open::is_a_scene(file) || terrella::internal::is_lines(file))
        || planet.layers().is_empty()
    {
        let names = terrella::internal::material_names(&planet)?;
        let materials: String = names.iter().enumerate().map(|(id, name)| format!("{id:4}  {name}\n")).collect();
        let radius_m = planet.radius_m();
        parts.push(format!(
            "A scene whose files all open, on a planet of radius {radius_m} m. Its materials:\n{materials}"
        ));
    }
    crate::print(&parts.join("\n"))
}

/// Prints all that can be learnt, and only then fails for want of a loader or a driver.
fn report() -> Result<()> {
    let loader = terrella::internal::describe_loader().map(|rows| format!("\nVulkan loader\n{rows}"));
    // Scripts read the list of devices, so it stays at the top.
    let parts = [devices().map(|list| list + "\n"), Ok(program()), loader, terrella::internal::describe_devices()];
    crate::print(&parts.iter().flatten().map(String::as_str).collect::<String>())?;
    parts.into_iter().try_for_each(|part| part.map(drop))
}

fn program() -> String {
    let features = [
        ("program", true),
        ("window", cfg!(feature = "window")),
        ("shader-reload", cfg!(feature = "shader-reload")),
        ("baselines", cfg!(feature = "baselines")),
        ("wgpu-baseline", cfg!(feature = "wgpu-baseline")),
    ];
    let features = Vec::from_iter(features.into_iter().filter_map(|(name, is_on)| is_on.then_some(name)));
    format!(
        "Terrella {}\n   system: {} on {}\n   build: {}, with {}\n   CPU cores: {}\n   cache: {}\n",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        std::env::consts::ARCH,
        if cfg!(debug_assertions) { "debug" } else { "release" },
        features.join(", "),
        std::thread::available_parallelism().map_or("unknown".into(), |cores| cores.to_string()),
        terrella::cache_folder().map_or("none".into(), |folder| folder.display().to_string()),
    )
}

fn devices() -> Result<String> {
    let describe = |(number, device): (usize, terrella::DeviceInfo)| {
        let path = if device.draw_indirect_count { "draws by indirect-count" } else { "draws by plain indirect" };
        let verdict = device.unusable.map_or(path.to_owned(), |why| format!("unusable: {why}"));
        let kind = format!("{:?}", device.kind).to_lowercase();
        format!(
            "{number}: {}\n   {kind}, Vulkan {}, {}; {verdict}\n",
            device.name, device.vulkan_version, device.driver
        )
    };
    Ok(terrella::devices()?.into_iter().enumerate().map(describe).collect())
}
