//! The methods that every technique has, and what they are all given.

use std::sync::Arc;

use super::{FrameSetup, RenderSettings, Stats, Targets};
use crate::gpu::{Access, Buffer, Gpu, Uses};
use crate::passes::height_tiles::HeightTiles;
use crate::{Planet, Result};

/// What any technique may read.
pub struct Shared {
    pub gpu: Arc<Gpu>,
    pub planet: Planet,
    /// The `Frame` of `frame.types.glsl`.
    pub constants: Buffer,
    pub targets: Targets,
    pub tiles: HeightTiles,
}

impl Shared {
    /// The frame lists these once, after the upload, so that no pass has to.
    pub fn uses(&self) -> Uses<'_> {
        let uniform = Access::COMPUTE_UNIFORM.and(Access::VERTEX_UNIFORM).and(Access::FRAGMENT_UNIFORM);
        self.tiles.uses().and([self.constants.used(uniform)])
    }
}

/// A group of passes, which owns their pipelines, resources, uploads, readbacks and statistics.
///
/// Besides these methods each has `new`, and two for every pass: one that records it, and one ending in `uses` that
/// says what it reads and writes. Neither does anything in a frame that has no need of the pass. `frame.rs` calls them.
pub trait Technique {
    /// The other techniques that it reads.
    type Inputs<'a>;

    /// The targets are new, and so are the images of its inputs. The device is idle.
    fn resize(&mut self, _: &Shared, _: Self::Inputs<'_>) -> Result<()> {
        Ok(())
    }

    /// The pool of height tiles is new, with another capacity. The device is idle.
    fn rebind_tiles(&mut self, _: &Shared, _: Self::Inputs<'_>) -> Result<()> {
        Ok(())
    }

    /// Decides what a frame has to do, makes any pipeline that it lacks, and asks for uploads and readbacks.
    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, inputs: Self::Inputs<'_>) -> Result<()>;

    /// Makes the pipelines that frames with these settings need at any height, so that none is compiled between them.
    fn compile_ahead(&mut self, _: &Shared, _: &RenderSettings, _: Self::Inputs<'_>) -> Result<()> {
        Ok(())
    }

    /// The most that `prepare` uploads in a frame.
    fn upload_bytes(&self) -> usize {
        0
    }

    /// Fills in its statistics of the finished frame in a slot.
    fn report(&self, _slot: usize, _: &mut Stats) {}

    /// Has whatever its shaders made in earlier frames made again.
    #[cfg(any(test, feature = "shader-reload"))]
    fn invalidate(&mut self) {}
}

/// One of those methods with its arguments, so that the techniques need only be listed once.
pub enum Step<'a, 'frame> {
    Resize,
    RebindTiles,
    Prepare(&'a mut FrameSetup<'frame>),
    CompileAhead(&'a RenderSettings),
    AddUploadBytes(&'a mut usize),
    Report(usize, &'a mut Stats),
    #[cfg(any(test, feature = "shader-reload"))]
    Invalidate,
}

impl Step<'_, '_> {
    pub fn run<T: Technique>(&mut self, shared: &Shared, technique: &mut T, inputs: T::Inputs<'_>) -> Result<()> {
        match self {
            Self::Resize => technique.resize(shared, inputs)?,
            Self::RebindTiles => technique.rebind_tiles(shared, inputs)?,
            Self::Prepare(frame) => technique.prepare(shared, frame, inputs)?,
            Self::CompileAhead(settings) => technique.compile_ahead(shared, settings, inputs)?,
            Self::AddUploadBytes(bytes) => **bytes += technique.upload_bytes(),
            Self::Report(slot, stats) => technique.report(*slot, stats),
            #[cfg(any(test, feature = "shader-reload"))]
            Self::Invalidate => technique.invalidate(),
        }
        Ok(())
    }
}
