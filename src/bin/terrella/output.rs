//! Files that are written whole or not at all.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;
use terrella::{Error, Result};

/// A file's next contents, waiting beside it. Dropping it leaves the file as it was.
pub struct Staged {
    path: PathBuf,
    /// Or else a device or pipe, such as `/dev/stdout`, which cannot be replaced and is written at the end.
    temporary: Option<NamedTempFile>,
    held: Vec<u8>,
}

/// Fails now if an output could not be written, or would overwrite an input or another output.
pub fn check_outputs<'a>(inputs: &[PathBuf], outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let resolved = |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut used = Vec::from_iter(inputs.iter().map(resolved));
    for path in outputs {
        Staged::new(path, Vec::new())?;
        if used.contains(&resolved(path)) && path.metadata().map_or(true, |found| found.is_file()) {
            return Err(Error::input(path.display(), "it is named twice, so one use would overwrite the other"));
        }
        used.push(resolved(path));
    }
    Ok(())
}

pub fn encoding<E: std::fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
    move |cause| Error::System(format!("{}: cannot encode it: {cause}", path.display()))
}

/// Writes a file that must not exist yet.
pub fn write_new(path: &Path, bytes: &[u8]) -> Result<()> {
    let exists = || Error::input(path.display(), "it exists already. Name another file, or remove this one");
    let temporary = Staged::new(path, bytes.to_vec())?.temporary.ok_or_else(exists)?;
    temporary.persist_noclobber(path).map(drop).map_err(|fault| match fault.error.kind() {
        ErrorKind::AlreadyExists => exists(),
        _ => failure(path, fault.error),
    })
}

impl Staged {
    pub fn new(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|found| found.is_dir()) || path.file_name().is_none() {
            return Err(Error::input(path.display(), "it is a folder, and not a file"));
        }
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Ok(Self { path: path.to_owned(), temporary: None, held: bytes });
        }
        // Through a link, it is the file behind it that is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let stage = || {
            let create = |name: &Path| std::fs::File::create_new(name);
            let mut temporary = tempfile::Builder::new().prefix(".terrella-").make_in(folder, create)?;
            existing.map_or(Ok(()), |found| temporary.as_file().set_permissions(found.permissions()))?;
            temporary.write_all(&bytes)?;
            temporary.as_file().sync_data().map(|()| temporary)
        };
        let temporary = stage().map_err(|cause| failure(path, cause))?;
        Ok(Self { path: target, temporary: Some(temporary), held: Vec::new() })
    }

    pub fn commit(self) -> Result<()> {
        match self.temporary {
            Some(temporary) => temporary.persist(&self.path).map(drop).map_err(|fault| fault.error),
            None => std::fs::write(&self.path, self.held),
        }
        .map_err(|cause| failure(&self.path, cause))
    }
}

fn failure(path: &Path, cause: std::io::Error) -> Error {
    match cause.kind() {
        ErrorKind::NotFound => Error::input(path.display(), "cannot write it: its folder does not exist"),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            Error::System(format!("{}: cannot write it: {cause}", path.display()))
        }
        _ => Error::input(path.display(), format!("cannot write it: {cause}")),
    }
}
