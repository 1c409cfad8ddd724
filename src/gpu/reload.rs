//! Replacing shaders in the pipelines that have been made from them.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use ash::vk::{self, Handle};

use super::pipeline::Compiled;
use super::{Gpu, Shader};
use crate::Result;

/// SPIR-V, by the name of the embedded shader whose place it takes.
pub type Replacements = BTreeMap<String, Vec<u8>>;

#[derive(Default)]
pub(super) struct Reloaded(Mutex<(Vec<Weak<Compiled>>, Replacements)>);

impl Reloaded {
    /// Keeps track of a new pipeline, and makes its handle from the latest shaders.
    pub fn adopt(&self, compiled: &Arc<Compiled>) -> Result<vk::Pipeline> {
        let (pipelines, replacements) = &mut *self.lock();
        pipelines.retain(|pipeline| pipeline.strong_count() > 0);
        pipelines.push(Arc::downgrade(compiled));
        compiled.create(|shader| latest(shader, replacements))
    }

    fn lock(&self) -> MutexGuard<'_, (Vec<Weak<Compiled>>, Replacements)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Gpu {
    /// Waits for the device, and makes every pipeline that has one of these shaders again. After an error none has
    /// changed.
    pub fn replace_shaders(&self, changed: &Replacements) -> Result<()> {
        self.wait_idle()?;
        let (pipelines, replacements) = &mut *self.reloaded.lock();
        let mut all = replacements.clone();
        all.extend(changed.clone());
        let is_touched = |it: &Arc<Compiled>| it.source.shaders.iter().any(|shader| changed.contains_key(shader.name));
        let (mut made, mut touched) = (Vec::new(), pipelines.iter().filter_map(Weak::upgrade).filter(is_touched));
        let outcome =
            touched.try_for_each(|it| it.create(|shader| latest(shader, &all)).map(|raw| made.push((it, raw))));
        for (pipeline, mut unwanted) in made {
            if outcome.is_ok() {
                unwanted = vk::Pipeline::from_raw(pipeline.raw.swap(unwanted.as_raw(), Ordering::Relaxed));
            }
            unsafe { self.raw.destroy_pipeline(unwanted, None) };
        }
        self.generation.fetch_add(1, Ordering::Relaxed);
        outcome.map(|()| *replacements = all)
    }
}

fn latest<'a>(shader: &Shader, replacements: &'a Replacements) -> &'a [u8] {
    replacements.get(shader.name).map_or(shader.spirv, Vec::as_slice)
}
