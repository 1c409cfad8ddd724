//! A pipeline cache's file. Drivers crash on data that is damaged or not theirs, so they are given none.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use ash::vk;

const SUBFOLDER: &str = "pipelines";
/// Nothing else in the folder is touched.
const SUFFIX: &str = ".vkcache";
const MAX_DATA_BYTES: usize = 64 << 20;
/// One for each kind of device, and any that a killed process left half written.
const MAX_FILES: usize = 8;

/// It holds the identity, the data's length and CRC-32, and the data.
pub struct PipelineFile {
    folder: PathBuf,
    /// Without the versions, so that an update replaces the file.
    name: String,
    identity: Vec<u8>,
}

impl PipelineFile {
    pub fn new(cache_folder: &Path, device: &vk::PhysicalDeviceProperties, driver: vk::DriverId) -> Self {
        let name = format!("{:04x}-{:04x}-{}{SUFFIX}", device.vendor_id, device.device_id, driver.as_raw());
        // A driver never drops a pipeline, so without our own version it would keep those of every release.
        let identity = format!(
            "terrella {} on {}, {name}, driver {:x}, UUID {:02x?}\n",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::ARCH,
            device.driver_version,
            device.pipeline_cache_uuid
        );
        Self { folder: cache_folder.join(SUBFOLDER), name, identity: identity.into_bytes() }
    }

    /// `None` if it is missing, stale or damaged.
    pub fn read(&self) -> Option<Vec<u8>> {
        let (mut file, mut header) = (fs::File::open(self.folder.join(&self.name)).ok()?, self.header(&[]));
        let mut data = Vec::new();
        file.read_exact(&mut header).and_then(|()| file.take(MAX_DATA_BYTES as u64 + 1).read_to_end(&mut data)).ok()?;
        (header == self.header(&data)).then_some(data)
    }

    /// Replaces it in one step, so that of several processes the last wins and none sees a part. Data that has grown
    /// too large removes it instead, and the next run gathers only what is still used.
    pub fn write(&self, data: &[u8]) -> io::Result<()> {
        let path = self.folder.join(&self.name);
        if data.len() > MAX_DATA_BYTES {
            return fs::remove_file(path);
        }
        fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::Builder::new().prefix("partial-").suffix(SUFFIX).tempfile_in(&self.folder)?;
        file.write_all(&self.header(data))?;
        file.write_all(data)?;
        file.persist(path)?;
        self.remove_oldest()
    }

    fn header(&self, data: &[u8]) -> Vec<u8> {
        [&self.identity[..], &(data.len() as u64).to_le_bytes(), &crc32fast::hash(data).to_le_bytes()].concat()
    }

    fn remove_oldest(&self) -> io::Result<()> {
        let is_another = |name: &str| name.ends_with(SUFFIX) && name != self.name;
        let others = self.folder.read_dir()?.flatten().filter(|file| file.file_name().to_str().is_some_and(is_another));
        let mut others =
            Vec::from_iter(others.filter_map(|file| Some((file.metadata().ok()?.modified().ok()?, file.path()))));
        others.sort();
        others.iter().rev().skip(MAX_FILES - 1).try_for_each(|(_, path)| fs::remove_file(path))
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    const DRIVER: vk::DriverId = vk::DriverId::MESA_RADV;

    fn device() -> vk::PhysicalDeviceProperties {
        vk::PhysicalDeviceProperties::default().vendor_id(0x1002).device_id(0x73bf).driver_version(7)
    }

    fn file_in(folder: &tempfile::TempDir) -> (PipelineFile, PathBuf) {
        let file = PipelineFile::new(folder.path(), &device(), DRIVER);
        let path = file.folder.join(&file.name);
        (file, path)
    }

    #[test]
    fn a_file_that_is_cut_lengthened_or_changed_anywhere_is_ignored() {
        let folder = tempfile::tempdir().unwrap();
        let (file, path) = file_in(&folder);
        assert_eq!(file.read(), None);
        file.write(b"compiled shaders").unwrap();
        assert_eq!(file.read().unwrap(), b"compiled shaders");
        let whole = fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let mut changed = whole.clone();
            changed[at] ^= 1;
            for damaged in [&changed[..], &whole[..at], &[&whole[..], &whole[..=at]].concat()] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(file.read(), None, "at {at}");
            }
        }
    }

    #[test]
    fn a_file_of_another_device_or_driver_is_ignored_whatever_it_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let (file, path) = file_in(&folder);
        for (device, driver) in [
            (device().vendor_id(0x10de), DRIVER),
            (device().device_id(1), DRIVER),
            (device().driver_version(8), DRIVER),
            (device().pipeline_cache_uuid([1; 16]), DRIVER),
            (device(), vk::DriverId::AMD_PROPRIETARY),
        ] {
            let other = PipelineFile::new(folder.path(), &device, driver);
            other.write(b"theirs").unwrap();
            fs::rename(other.folder.join(&other.name), &path).unwrap();
            assert_eq!(file.read(), None);
        }
    }

    #[test]
    fn among_several_writers_a_reader_always_finds_a_whole_file() {
        let folder = tempfile::tempdir().unwrap();
        let (file, _) = &file_in(&folder);
        file.write(&[0]).unwrap();
        std::thread::scope(|scope| {
            // Windows may refuse one rename for the sake of another, which loses nothing.
            let write = |byte: u8| (0..30).filter(|_| file.write(&vec![byte; 50_000 * byte as usize]).is_ok()).count();
            let writers = [1, 2, 3].map(|byte| scope.spawn(move || write(byte)));
            while !writers.iter().all(|writer| writer.is_finished()) {
                let data = file.read().unwrap();
                assert!(data.iter().all(|byte| *byte == data[0]));
            }
            assert!(writers.into_iter().all(|writer| writer.join().unwrap() > 0));
        });
        assert_eq!(file.folder.read_dir().unwrap().count(), 1);
    }

    #[test]
    fn the_folder_is_bounded_and_keeps_what_is_not_ours() {
        let folder = tempfile::tempdir().unwrap();
        let (file, path) = file_in(&folder);
        file.write(b"first").unwrap();
        let aged = |name: &str, seconds| {
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
            fs::File::create(file.folder.join(name)).unwrap().set_modified(time).unwrap();
        };
        aged("notes.txt", 0);
        (1..=20).for_each(|number| aged(&format!("{number}{SUFFIX}"), 1000 * number));
        file.write(b"second").unwrap();
        assert_eq!(file.folder.read_dir().unwrap().count(), MAX_FILES + 1);
        assert!(["notes.txt", "14.vkcache", "20.vkcache"].iter().all(|name| file.folder.join(name).exists()));

        file.write(&vec![0; MAX_DATA_BYTES + 1]).unwrap();
        assert!(!path.exists());
    }
}
