//! `terrella cache`.

use std::time::SystemTime;

use indicatif::HumanBytes;
use terrella::internal::DiskCache;
use terrella::{Error, Planet, Renderer, Result};

use crate::arguments::{CacheCommand, FillArguments};
use crate::{downloads, open};

/// A picture uses samples of one spacing out to about this many times its pixels for each radian, and then whole tiles.
const REACH_PER_PIXEL: f64 = 2.4;
const REACH_BEYOND: f64 = 300.0;

pub fn run(command: Option<&CacheCommand>) -> Result<()> {
    let cache = DiskCache::of_the_user()?
        .ok_or(Error::System("there is no folder for a cache. TERRELLA_CACHE names one".into()))?;
    match command {
        None | Some(CacheCommand::Show) => {}
        Some(CacheCommand::Clear) => cache.clear()?,
        Some(CacheCommand::Fill(arguments)) => fill(arguments, &cache)?,
    }
    let (usage, limit) = (cache.usage(), HumanBytes(cache.limit_bytes));
    crate::print(&format!(
        "{}\n{} downloads take {} of {limit}\n",
        cache.folder.display(),
        usage.files,
        HumanBytes(usage.bytes)
    ))
}

fn fill(arguments: &FillArguments, cache: &DiskCache) -> Result<()> {
    let (view, began) = (&arguments.view, SystemTime::now());
    let planet = view.scene.planet()?;
    if !planet.is_streamed() {
        return Err(Error::input("cache fill", "the scene names no URL, so there is nothing to fetch"));
    }
    let shown = downloads::Progress::of(&planet);
    match arguments.region {
        Some(bounds) => {
            let pixels_per_radian =
                0.5 * f64::from(view.options().size[1]) / (0.5 * view.fov.clamp(0.01, 179.0)).to_radians().tan();
            let reach = REACH_PER_PIXEL * pixels_per_radian + REACH_BEYOND;
            planet.fill_cache(bounds, arguments.spacing, reach, |share| shown.set_share(share))?;
            planet.fetch_roots()
        }
        None => settle_each(arguments, &planet, &shown),
    }?;
    match planet.downloads().not_cached {
        Some(cause) => Err(Error::System(format!("not all of it is in the cache: {cause}"))),
        None if cache.last_use_of_the_dropped() >= Some(began) => {
            Err(Error::System("it does not all fit in the cache. TERRELLA_CACHE_MIB raises the limit".into()))
        }
        None => Ok(()),
    }
}

/// Only the renderer knows just what a picture needs.
fn settle_each(
    FillArguments { view, path, fps, .. }: &FillArguments,
    planet: &Planet,
    shown: &downloads::Progress,
) -> Result<()> {
    let mut renderer = Renderer::headless(planet, &view.options())?;
    let Some(path) = path else { return renderer.settle(&view.shot(planet)?).and_then(|()| renderer.close()) };
    let path = open::path(planet, path)?;
    let count = crate::film::frame_count(&path, *fps);
    for frame in 0..count {
        renderer.settle(&view.applied_to(path.shot(frame as f64 / fps)?))?;
        shown.set_share((frame + 1) as f64 / count as f64);
    }
    renderer.close()
}
