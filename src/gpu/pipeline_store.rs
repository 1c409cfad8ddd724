//! The pipelines and descriptor set layouts that a device has made. Each is made once, and lasts as long as the device.

use std::sync::atomic::Ordering;
use std::sync::{Arc, MutexGuard, PoisonError};

use ash::vk::{self, Handle};

use super::pipeline::{Compiled, PipelineSource};
use super::{Gpu, Shader};
use crate::Result;

/// SPIR-V, by the name of the embedded shader whose place it takes.
pub type Replacements = std::collections::BTreeMap<String, Vec<u8>>;

type Slot = (u32, vk::DescriptorType, vk::ShaderStageFlags);

/// There are only ever a few hundred, and none is looked up in a steady frame, so lists serve.
#[derive(Default)]
pub(super) struct PipelineStore {
    set_layouts: Vec<(Vec<Slot>, vk::DescriptorSetLayout)>,
    pipelines: Vec<Arc<Compiled>>,
    /// Empty, unless shaders have been reloaded.
    replacements: Replacements,
}

impl Gpu {
    pub(super) fn set_layout(
        &self,
        name: &str,
        bindings: &[vk::DescriptorSetLayoutBinding],
    ) -> Result<vk::DescriptorSetLayout> {
        let slots = Vec::from_iter(bindings.iter().map(|it| (it.binding, it.descriptor_type, it.stage_flags)));
        let layouts = &mut self.store().set_layouts;
        if let Some((_, layout)) = layouts.iter().find(|(made_for, _)| *made_for == slots) {
            return Ok(*layout);
        }
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(bindings);
        let layout = self.created(name, unsafe { self.raw.create_descriptor_set_layout(&info, None) })?;
        layouts.push((slots, layout));
        Ok(layout)
    }

    pub(super) fn pipeline(
        &self,
        source: PipelineSource,
        set_layouts: Vec<vk::DescriptorSetLayout>,
    ) -> Result<Arc<Compiled>> {
        #[cfg(test)]
        if self.probe.refuses_pipelines.load(Ordering::Relaxed) {
            return Err(crate::Error::Gpu("out of memory".into()));
        }
        let store = &mut *self.store();
        if let Some(made) = store.pipelines.iter().find(|it| it.source == source && it.set_layouts == set_layouts) {
            return Ok(made.clone());
        }
        #[cfg(test)]
        self.probe.pipelines.fetch_add(1, Ordering::Relaxed);
        let push = vk::PushConstantRange::default().stage_flags(source.stage_mask()).size(source.push_constant_bytes);
        let pushes = Vec::from_iter((push.size > 0).then_some(push));
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts).push_constant_ranges(&pushes);
        let layout = self.created(&source.name, unsafe { self.raw.create_pipeline_layout(&info, None) })?;
        let compiled = Arc::new(Compiled { raw: 0.into(), source, set_layouts, layout });
        let raw = compiled.create(self, |shader| latest(shader, &store.replacements));
        let raw = raw.inspect_err(|_| unsafe { self.raw.destroy_pipeline_layout(layout, None) })?;
        compiled.raw.store(raw.as_raw(), Ordering::Relaxed);
        trace!(self, Made::Pipeline { handle: raw, source: compiled.source.clone() });
        store.pipelines.push(compiled.clone());
        Ok(compiled)
    }

    /// Waits for the device, and makes every pipeline that has one of these shaders again. After an error none has
    /// changed.
    #[cfg(feature = "shader-reload")]
    pub fn replace_shaders(&self, changed: &Replacements) -> Result<()> {
        self.wait_idle()?;
        let store = &mut *self.store();
        let (mut all, mut made) = (store.replacements.clone(), Vec::new());
        all.extend(changed.clone());
        let is_touched = |it: &&Arc<Compiled>| it.source.shaders.iter().any(|shader| changed.contains_key(shader.name));
        let mut touched = store.pipelines.iter().filter(is_touched);
        let outcome =
            touched.try_for_each(|it| it.create(self, |shader| latest(shader, &all)).map(|raw| made.push((it, raw))));
        for (pipeline, mut unwanted) in made {
            if outcome.is_ok() {
                unwanted = vk::Pipeline::from_raw(pipeline.raw.swap(unwanted.as_raw(), Ordering::Relaxed));
            }
            unsafe { self.raw.destroy_pipeline(unwanted, None) };
        }
        self.generation.fetch_add(1, Ordering::Relaxed);
        outcome.map(|()| store.replacements = all)
    }

    /// What each was made from, with the bindings of its sets.
    #[cfg(feature = "baselines")]
    pub(super) fn pipelines_so_far(&self) -> Vec<(PipelineSource, Vec<Vec<vk::DescriptorSetLayoutBinding<'static>>>)> {
        let store = self.store();
        let binding = |&(number, kind, stages): &Slot| {
            let binding = vk::DescriptorSetLayoutBinding::default().binding(number).descriptor_type(kind);
            binding.descriptor_count(1).stage_flags(stages)
        };
        let bindings = |layout: &vk::DescriptorSetLayout| {
            let slots = store.set_layouts.iter().filter(|(_, made)| made == layout).flat_map(|(slots, _)| slots);
            slots.map(binding).collect()
        };
        store.pipelines.iter().map(|it| (it.source.clone(), it.set_layouts.iter().map(bindings).collect())).collect()
    }

    /// For the device's own drop.
    pub(super) fn destroy_pipelines(&mut self) {
        let PipelineStore { set_layouts, pipelines, .. } = std::mem::take(&mut *self.store());
        unsafe {
            for pipeline in pipelines {
                self.raw.destroy_pipeline(vk::Pipeline::from_raw(pipeline.raw.load(Ordering::Relaxed)), None);
                self.raw.destroy_pipeline_layout(pipeline.layout, None);
            }
            set_layouts.iter().for_each(|(_, layout)| self.raw.destroy_descriptor_set_layout(*layout, None));
        }
    }

    fn store(&self) -> MutexGuard<'_, PipelineStore> {
        self.pipelines.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn latest<'a>(shader: &Shader, replacements: &'a Replacements) -> &'a [u8] {
    replacements.get(shader.name).map_or(shader.spirv, Vec::as_slice)
}
