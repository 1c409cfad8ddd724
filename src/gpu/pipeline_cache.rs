//! The driver's pipeline cache, kept on disk. It only saves time, so nothing that goes wrong with it is an error.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use ash::vk;

use super::Gpu;
use super::pipeline_file::PipelineFile;

/// Pipelines are made in bursts. The cache is saved when none has been for this long.
const LULL: Duration = Duration::from_millis(500);

/// A thread of its own saves it, so that no frame waits for the disk.
pub(super) struct PipelineCache {
    raw: vk::PipelineCache,
    grown: Sender<()>,
    saver: JoinHandle<()>,
}

impl Gpu {
    /// Pipelines that are made from now on are looked for in this folder, and kept there.
    pub fn cache_pipelines_in(&self, cache_folder: &Path) {
        self.pipeline_cache.get_or_init(|| PipelineCache::open(self, cache_folder));
    }

    /// Runs a `vkCreate…Pipelines` call with the cache, which is null if there is none.
    pub(super) fn with_pipeline_cache<T>(&self, create: impl FnOnce(vk::PipelineCache) -> T) -> T {
        let Some(Some(cache)) = self.pipeline_cache.get() else { return create(vk::PipelineCache::null()) };
        let created = create(cache.raw);
        let _ = cache.grown.send(());
        created
    }

    /// For the device's own drop. It waits for the last save.
    pub(super) fn close_pipeline_cache(&mut self) {
        if let Some(Some(PipelineCache { raw, grown, saver })) = self.pipeline_cache.take() {
            drop(grown);
            let _ = saver.join();
            unsafe { self.raw.destroy_pipeline_cache(raw, None) };
        }
    }
}

impl PipelineCache {
    fn open(gpu: &Gpu, cache_folder: &Path) -> Option<Self> {
        let properties = unsafe { gpu.instance.raw.get_physical_device_properties(gpu.adapter.raw) };
        let file = PipelineFile::new(cache_folder, &properties, gpu.adapter.driver);
        let create = |data: &[u8]| {
            let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
            let raw = gpu.created("pipeline cache", unsafe { gpu.raw.create_pipeline_cache(&info, None) });
            raw.ok().map(|raw| (raw, data.len()))
        };
        let (raw, saved_bytes) = file.read().and_then(|data| create(&data)).or_else(|| create(&[]))?;

        let (device, (grown, growth)) = (gpu.raw.clone(), mpsc::channel());
        // The driver synchronises a cache itself, and the thread is joined before the cache or the device goes.
        let data = move || unsafe { device.get_pipeline_cache_data(raw) }.ok();
        let saver = std::thread::Builder::new().name("pipeline cache".into());
        let saver = saver.spawn(move || keep_saving(&file, saved_bytes, &growth, data));
        let saver = saver.inspect_err(|_| unsafe { gpu.raw.destroy_pipeline_cache(raw, None) }).ok()?;
        Some(Self { raw, grown, saver })
    }
}

/// Until the sender has gone. The data is compared by length, as a driver may put the same pipelines in any order.
fn keep_saving(file: &PipelineFile, mut saved_bytes: usize, growth: &Receiver<()>, data: impl Fn() -> Option<Vec<u8>>) {
    while growth.recv().is_ok() {
        while growth.recv_timeout(LULL).is_ok() {}
        if let Some(data) = data().filter(|data| data.len() != saved_bytes)
            && file.write(&data).is_ok()
        {
            saved_bytes = data.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::time::Instant;

    use super::*;
    use crate::gpu::GpuOptions;
    use crate::testing::{BARE, planet};
    use crate::{Renderer, RendererOptions};

    #[test]
    fn a_burst_of_pipelines_is_saved_once_even_if_the_device_goes_at_once() {
        let folder = tempfile::tempdir().unwrap();
        let file = PipelineFile::new(folder.path(), &Default::default(), Default::default());
        let times_asked = |saved_bytes, pipelines| {
            let ((grown, growth), asked) = (mpsc::channel(), Cell::new(0));
            (0..pipelines).for_each(|_| grown.send(()).unwrap());
            drop(grown);
            keep_saving(&file, saved_bytes, &growth, || Some(vec![7; 3]).inspect(|_| asked.set(asked.get() + 1)));
            asked.get()
        };
        assert_eq!((times_asked(0, 0), file.read()), (0, None));
        assert_eq!((times_asked(3, 20), file.read()), (1, None));
        assert_eq!((times_asked(0, 20), file.read()), (1, Some(vec![7; 3])));
    }

    #[test]
    fn the_drivers_data_is_saved_while_the_renderer_lives() {
        let (folder, planet) = (tempfile::tempdir().unwrap(), planet(&format!("{BARE}terrain.base = 'flat'")));
        let gpu = Gpu::new(GpuOptions { validate: true, ..GpuOptions::default() }).unwrap();
        let device = unsafe { gpu.instance.raw.get_physical_device_properties(gpu.adapter.raw) };
        let file = PipelineFile::new(folder.path(), &device, gpu.adapter.driver);
        let cache_folder = Some(folder.path().to_owned());
        let options = RendererOptions { size: [16, 9], cache_folder, ..RendererOptions::default() };
        let renderer = Renderer::on(gpu, &planet, &options).unwrap();
        let start = Instant::now();
        while file.read().is_none() {
            assert!(start.elapsed() < Duration::from_secs(60), "nothing is saved");
            std::thread::sleep(LULL / 10);
        }
        // Vulkan's own header ends in this.
        assert_eq!(file.read().unwrap()[16..32], device.pipeline_cache_uuid);
        renderer.close().unwrap();
    }
}
