//! `terrella info`.

use std::path::PathBuf;

use terrella::Result;

use crate::open;

pub fn run(files: &[PathBuf]) -> Result<()> {
    let Some(first) = files.first() else { return crate::print(&devices()?) };
    let planet = open::planet(&open::scene(files)?)?;
    let mut parts = Vec::from_iter(planet.layers().iter().map(|layer| format!("{layer}\n")));
    if open::is_a_scene(first) {
        let names = terrella::internal::material_names(&planet)?;
        let materials: String = names.iter().enumerate().map(|(id, name)| format!("{id:4}  {name}\n")).collect();
        let radius_m = planet.radius_m();
        parts.push(format!(
            "A scene whose files all open, on a planet of radius {radius_m} m. Its materials:\n{materials}"
        ));
    }
    crate::print(&parts.join("\n"))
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
