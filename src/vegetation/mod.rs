//! Plants, placed, culled and bent in compute every frame. `docs/vegetation.md` explains it.

mod plants;
mod scatter;
mod sheets;
#[cfg(test)]
mod tests;
mod trails;
mod weather;

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Pod;
pub use plants::{Plants, Ties};
pub use scatter::Scatter;
pub use trails::Trampler;
pub use weather::Gardener;

use crate::Result;
use crate::flora::Flora;
use crate::gpu::{Binding, Buffer, Gpu};
use crate::shaders::types::{
    FEATURE_DENSITY_MAPS, FEATURE_PAINT, MOST_SHEETS, MOST_TRAMPLES, NO_MAP, Sheet, Trample, Weather,
};
use crate::surface::Ingredients;
use crate::targets::Targets;
use crate::terrain::{Grid, Selection, TilePool};

/// Everything that plants have on the GPU.
pub struct Vegetation {
    pub weather: Buffer,
    pub sheets: Buffer,
    pub tramples: Buffer,
    /// The view's, and the casters'.
    pub scatters: [Scatter; 2],
    pub plants: Plants,
    features: u32,
    _fixed: [Buffer; 2],
}

/// What plants read of the rest of the frame.
#[derive(Clone, Copy)]
pub struct Soil<'a> {
    pub frame: &'a Buffer,
    pub grid: Grid,
    pub tiles: &'a TilePool,
    pub selection: &'a Selection,
    pub targets: &'a Targets,
}

impl Vegetation {
    /// There is room for `capacity` plants in view.
    pub fn new(gpu: &Arc<Gpu>, flora: &Flora, capacity: u32, soil: Soil) -> Result<Self> {
        let weather = Buffer::new::<Weather>(gpu, "weather", 1, Usage::UNIFORM_BUFFER)?;
        let sheets = Buffer::storage::<Sheet>(gpu, "sheets", MOST_SHEETS as usize)?;
        let tramples = Buffer::storage::<Trample>(gpu, "tramples", MOST_TRAMPLES as usize)?;
        let fixed = [
            Buffer::holding(gpu, "listed plots", &padded(&flora.listed.plots), Usage::STORAGE_BUFFER)?,
            Buffer::holding(gpu, "listed places", &padded(&flora.listed.places), Usage::STORAGE_BUFFER)?,
        ];
        let Soil { frame, selection, .. } = soil;
        let storage =
            [&sheets, &tramples, &fixed[0], &fixed[1], &selection.leaves, &soil.tiles.heights, &selection.wants];
        let shared = [&[frame, &weather].map(Binding::Uniform)[..], &storage.map(Binding::Storage)].concat();

        let scatter =
            |casting, capacity| Scatter::new(gpu, casting, capacity, &Plants::commands(flora, casting), &shared, soil);
        let scatters = [scatter(false, capacity)?, scatter(true, (capacity / 6).max(20_000))?];
        let has_maps = flora.kinds.iter().any(|kind| kind.map != NO_MAP);
        Ok(Self {
            plants: Plants::new(gpu, flora, frame, &scatters)?,
            features: if has_maps { FEATURE_DENSITY_MAPS } else { 0 },
            weather,
            sheets,
            tramples,
            scatters,
            _fixed: fixed,
        })
    }

    /// The view's, and then the casters' if there are any.
    pub fn scatters(&self, with_casters: bool) -> &[Scatter] {
        &self.scatters[..1 + usize::from(with_casters)]
    }

    /// `marks` is `FEATURE_MARKS` if there are any.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, with_casters: bool, marks: u32, ingredients: &Ingredients) -> Result<()> {
        let features = self.features | marks | ingredients.features & FEATURE_PAINT;
        let mut scatters = self.scatters.iter_mut().take(1 + usize::from(with_casters));
        scatters.try_for_each(|scatter| scatter.prepare(gpu, features, &ingredients.set))
    }

    pub fn retarget(&mut self, targets: &Targets) {
        self.scatters.iter_mut().for_each(|scatter| scatter.retarget(targets));
    }
}

/// A buffer cannot be empty.
fn padded<T: Pod>(values: &[T]) -> Vec<T> {
    if values.is_empty() { vec![T::zeroed()] } else { values.to_vec() }
}
