//! Adding and removing decals and roads while drawing.

use crate::{Decal, MarkId, Renderer, Result, Road};

impl Renderer {
    /// Lays a decal over everything else. This waits for the GPU, and then only the pages that the decal touches
    /// are baked again. Decals that are added this way share 8 MiB for their pictures.
    pub fn add_decal(&mut self, decal: &Decal) -> Result<MarkId> {
        self.engine.passes.virtual_texture.add_decal(decal)
    }

    /// Lays a road, as [`add_decal`](Self::add_decal) does a decal.
    pub fn add_road(&mut self, road: &Road) -> Result<MarkId> {
        self.engine.passes.virtual_texture.add_road(road)
    }

    /// Takes a decal or road away, if it is still there.
    pub fn remove_mark(&mut self, id: MarkId) -> Result<()> {
        self.engine.passes.virtual_texture.remove_mark(id)
    }
}
