//! `terrella info`.

use std::path::Path;

use terrella::{ElevationInfo, Planet, Result, Scene};

pub fn run(file: Option<&Path>) -> Result<()> {
    crate::print(&match file {
        None => devices()?,
        Some(file) if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) => {
            let planet = Planet::new(&Scene::open(file)?)?;
            let names = terrella::internal::material_names(&planet)?;
            let materials: String = names.iter().enumerate().map(|(id, name)| format!("{id:4}  {name}\n")).collect();
            format!(
                "A scene whose files all open, on a planet of radius {} m. Its materials:\n{materials}",
                planet.radius_m()
            )
        }
        Some(file) => format!("{}\n", ElevationInfo::read(file)?),
    })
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
