//! RenderDoc captures.

use std::path::Path;
use std::ptr::null;

use renderdoc::{RenderDoc, V110};

use super::advice::ADVICE;
use crate::{Error, Result};

/// A capture under way.
pub struct Capture<'a> {
    api: RenderDoc<V110>,
    path: &'a Path,
    /// RenderDoc picks the file's name, so it writes here and the file is then moved into place.
    folder: tempfile::TempDir,
}

impl<'a> Capture<'a> {
    /// Fails unless RenderDoc is in the process, which it has to enter as Vulkan starts.
    pub fn check_available() -> Result<()> {
        attach().map(drop)
    }

    pub fn start(path: &'a Path) -> Result<Self> {
        let mut api = attach()?;
        let beside = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = tempfile::tempdir_in(beside).map_err(|cause| Error::input(path.display(), cause))?;
        api.set_log_file_path_template(folder.path().join("frame"));
        api.start_frame_capture(null(), null());
        Ok(Self { api, path, folder })
    }

    pub fn finish(mut self) -> Result<()> {
        self.api.end_frame_capture(null(), null());
        let written = std::fs::read_dir(self.folder.path()).ok().and_then(|mut files| files.next()?.ok());
        let written = written.ok_or_else(|| Error::Gpu("RenderDoc wrote no capture; its log says why.".into()))?;
        std::fs::rename(written.path(), self.path).map_err(|cause| Error::input(self.path.display(), cause))
    }
}

fn attach() -> Result<RenderDoc<V110>> {
    RenderDoc::new().map_err(|_| Error::Gpu(format!("capturing needs RenderDoc. {}", ADVICE.renderdoc)))
}

impl Drop for Capture<'_> {
    fn drop(&mut self) {
        if self.api.is_frame_capturing() {
            self.api.end_frame_capture(null(), null());
        }
    }
}
