//! Finding the Vulkan loader.

use std::path::{Path, PathBuf};

use super::advice::ADVICE;
use crate::{Error, Result};

pub fn load() -> Result<ash::Entry> {
    // The first failure is the one to report, as it is of the usual name.
    let usual = unsafe { ash::Entry::load() };
    let found = usual.or_else(|cause| elsewhere().ok_or(cause));
    found.map_err(|cause| Error::Gpu(format!("the Vulkan loader is missing ({cause}). {}", ADVICE.driver)))
}

/// Only on macOS is Vulkan no part of the system, and so outside the folders that are searched for libraries.
fn elsewhere() -> Option<ash::Entry> {
    if !cfg!(target_os = "macos") {
        return None;
    }
    let (program, sdk) = (std::env::current_exe().ok(), std::env::var_os("VULKAN_SDK").map(PathBuf::from));
    let places = macos_places(program.as_deref().and_then(Path::parent), sdk.as_deref());
    places.iter().find_map(|place| unsafe { ash::Entry::load_from(place) }.ok())
}

/// MoltenVK can stand in for the loader, but then there are no layers, so it comes after every true one.
fn macos_places(beside_program: Option<&Path>, sdk: Option<&Path>) -> Vec<PathBuf> {
    let folders = [
        // With no folder, the system searches its own.
        Some(PathBuf::new()),
        beside_program.map(Path::to_owned),
        beside_program.map(|folder| folder.join("../Frameworks")),
        sdk.map(|sdk| sdk.join("lib")),
        Some("/usr/local/lib".into()),
        Some("/opt/homebrew/lib".into()),
    ];
    let in_each = |name| folders.iter().flatten().map(move |folder| folder.join(name));
    ["libvulkan.1.dylib", "libvulkan.dylib", "libMoltenVK.dylib"].into_iter().flat_map(in_each).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_macos_a_bundled_loader_comes_first_and_moltenvk_alone_comes_last() {
        let places = macos_places(Some(Path::new("/game")), Some(Path::new("/sdk")));
        let order = [
            "libvulkan.1.dylib",
            "/game/libvulkan.1.dylib",
            "/sdk/lib/libvulkan.1.dylib",
            "/usr/local/lib/libvulkan.1.dylib",
            "/opt/homebrew/lib/libvulkan.dylib",
            "/game/libMoltenVK.dylib",
            "/opt/homebrew/lib/libMoltenVK.dylib",
        ];
        let ranks = order.map(|wanted| places.iter().position(|place| place == Path::new(wanted)).expect(wanted));
        assert!(ranks.is_sorted(), "{places:#?}");
    }
}
