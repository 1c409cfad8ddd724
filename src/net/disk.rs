//! Answers on disk, one to a file, which any number of processes may share.
//!
//! A file is a line of JSON, the body, and a checksum of both. It is written beside its place and renamed, so no reader
//! sees a part of one, and the checksum finds what a power cut has damaged.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::download::{Answer, Key};
use crate::base::cache_folder::cache_folder;
use crate::{Error, Result};

const LIMIT_VARIABLE: &str = "TERRELLA_CACHE_MIB";
const USUAL_LIMIT_MIB: u64 = 4096;
/// Files are counted in whole blocks, as a disk holds them.
const BLOCK_BYTES: u64 = 4096;
/// Every process adds a byte to this file for each block that it writes, so they all know when to trim.
const TALLY: &str = "written";
/// An empty file, which is given the date of the newest that was dropped.
const DROPPED: &str = "dropped";
/// The cache is trimmed to this much under its limit, whenever as much has been written.
const ROOM_SHARE: u64 = 16;
const TEMPORARY: &str = "partial-";
/// A temporary file that is this old was left by a process that was killed.
const ABANDONED: Duration = Duration::from_secs(600);
/// A file's date says when it was last used, to within this.
const USE_STEP: Duration = Duration::from_secs(10);

/// The folder of downloads.
#[derive(Clone, Debug, PartialEq)]
pub struct DiskCache {
    /// It need not exist.
    pub folder: PathBuf,
    /// What was used longest ago is dropped to stay under this.
    pub limit_bytes: u64,
}

/// What a cache holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CacheUsage {
    /// Answers.
    pub files: u64,
    /// On the disk.
    pub bytes: u64,
}

struct Entry {
    path: PathBuf,
    used: SystemTime,
    bytes: u64,
    is_temporary: bool,
}

impl DiskCache {
    /// By the environment. `None` is for a user with no home.
    pub fn of_the_user() -> Result<Option<Self>> {
        let limit_mib = match std::env::var_os(LIMIT_VARIABLE).filter(|it| !it.is_empty()) {
            None => USUAL_LIMIT_MIB,
            Some(text) => {
                text.to_str().and_then(|it| it.trim().parse::<u32>().ok()).map(u64::from).ok_or_else(|| {
                    Error::input(LIMIT_VARIABLE, format!("`{}` is not a whole number of MiB", text.display()))
                })?
            }
        };
        Ok(cache_folder().map(|folder| Self { folder: folder.join("downloads"), limit_bytes: limit_mib << 20 }))
    }

    /// By looking at every file.
    pub fn usage(&self) -> CacheUsage {
        self.entries()
            .fold(CacheUsage::default(), |sum, it| CacheUsage { files: sum.files + 1, bytes: sum.bytes + it.bytes })
    }

    /// Removes every answer, and nothing else.
    pub fn clear(&self) -> Result<()> {
        self.entries().try_for_each(|entry| match fs::remove_file(&entry.path) {
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                Err(Error::System(format!("{}: cannot remove it: {cause}", entry.path.display())))
            }
            _ => Ok(()),
        })
    }

    /// The latest time at which anything that has been dropped to make room was last used.
    pub fn last_use_of_the_dropped(&self) -> Option<SystemTime> {
        self.folder.join(DROPPED).metadata().and_then(|it| it.modified()).ok()
    }

    pub(super) fn read(&self, key: Key) -> Option<Answer> {
        let path = self.path(key);
        let mut bytes = fs::read(&path).ok()?;
        let (contents, checksum) = bytes.split_last_chunk()?;
        (crc32fast::hash(contents) == u32::from_le_bytes(*checksum)).then_some(())?;
        let line = contents.iter().position(|byte| *byte == b'\n')?;
        let head = serde_json::from_slice(&contents[..line]).ok()?;
        bytes.truncate(contents.len());
        bytes.drain(..=line);
        if path.metadata().and_then(|it| it.modified()).is_ok_and(|used| used.elapsed().is_ok_and(|it| it > USE_STEP)) {
            // A farm may share a cache that it cannot write.
            let _ = File::options().append(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        }
        Some(Answer { head, body: bytes })
    }

    /// An error is the cause alone.
    pub(super) fn write(&self, key: Key, answer: &Answer) -> std::result::Result<(), String> {
        let mut bytes = serde_json::to_vec(&answer.head).map_err(|cause| cause.to_string())?;
        bytes.push(b'\n');
        bytes.extend(&answer.body);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let (path, blocks) = (self.path(key), (bytes.len() as u64).div_ceil(BLOCK_BYTES));
        let room_bytes = self.limit_bytes / ROOM_SHARE;
        if blocks * BLOCK_BYTES > self.limit_bytes - room_bytes {
            return Err(format!("an answer is larger than {LIMIT_VARIABLE} allows"));
        }
        let write = || {
            let folder = path.parent().unwrap_or(&self.folder);
            fs::create_dir_all(folder)?;
            let create = |name: &Path| File::create_new(name);
            let mut temporary = tempfile::Builder::new().prefix(TEMPORARY).make_in(folder, create)?;
            temporary.write_all(&bytes)?;
            temporary.persist(&path)?;
            let mut tally = File::options().create(true).append(true).open(self.folder.join(TALLY))?;
            tally.write_all(&vec![b'.'; blocks as usize])?;
            if tally.metadata()?.len() * BLOCK_BYTES > room_bytes {
                File::create(self.folder.join(TALLY))?;
                self.trim(self.limit_bytes - room_bytes);
            }
            std::io::Result::Ok(())
        };
        write().map_err(|cause| format!("cannot write in {}: {cause}", self.folder.display()))
    }

    pub(super) fn remove(&self, key: Key) {
        let _ = fs::remove_file(self.path(key));
    }

    fn path(&self, Key(key): Key) -> PathBuf {
        self.folder.join(format!("{:02x}", key >> 120)).join(format!("{key:032x}"))
    }

    fn trim(&self, most_bytes: u64) {
        let (mut entries, mut kept_bytes) = (Vec::from_iter(self.entries()), 0);
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.used));
        let mut newest_dropped = None;
        for Entry { path, used, bytes, is_temporary } in entries {
            kept_bytes += if is_temporary { 0 } else { bytes };
            let is_too_much = !is_temporary && kept_bytes > most_bytes;
            newest_dropped = newest_dropped.or(is_too_much.then_some(used));
            if is_too_much || is_temporary && used.elapsed().is_ok_and(|age| age > ABANDONED) {
                // Another process may be trimming too.
                let _ = fs::remove_file(path);
            }
        }
        let _ = newest_dropped.map(|used| File::create(self.folder.join(DROPPED))?.set_modified(used));
    }

    /// The files that are named as its own are.
    fn entries(&self) -> impl Iterator<Item = Entry> {
        let list = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
        let is_hex = |name: &str, digits| name.len() == digits && name.bytes().all(|it| it.is_ascii_hexdigit());
        let folders = list(&self.folder).filter(move |it| is_hex(&it.file_name().to_string_lossy(), 2));
        folders.flat_map(move |folder| list(&folder.path())).filter_map(move |file| {
            let (name, found) = (file.file_name().into_string().ok()?, file.metadata().ok()?);
            let (is_temporary, bytes) = (name.starts_with(TEMPORARY), found.len().next_multiple_of(BLOCK_BYTES));
            (is_temporary || is_hex(&name, 32)).then_some(Entry {
                path: file.path(),
                used: found.modified().ok()?,
                bytes,
                is_temporary,
            })
        })
    }
}
