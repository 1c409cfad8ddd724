//! Where things are cached on disk. Each kind has a subfolder, and all of it can be deleted at any time.

use std::path::PathBuf;

use etcetera::BaseStrategy;

/// The folder that the `terrella` program caches in, for [`RendererOptions::cache_folder`](crate::RendererOptions).
///
/// That is `TERRELLA_CACHE` if it is set, or else `terrella` in `$XDG_CACHE_HOME` or `~/.cache` on Linux,
/// `~/Library/Caches` on macOS and `%LOCALAPPDATA%` on Windows. It need not exist. `None` is for a user with no home.
pub fn cache_folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("TERRELLA_CACHE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen.or_else(|| Some(etcetera::base_strategy::choose_native_strategy().ok()?.cache_dir().join("terrella")))
}
