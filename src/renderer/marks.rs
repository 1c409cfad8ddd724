//! Adding and removing decals and roads while drawing.

use crate::{Decal, MarkId, Renderer, Result, Road};

impl Renderer {
    /// Lays a decal over everything else. This waits for the GPU, and then only the pages that the decal touches
    /// are baked again. Decals that are added this way share 8 MiB for their pictures.
    pub fn add_decal(&mut self, decal: &Decal) -> Result<MarkId> {
        let dressing = &mut self.engine.dressing;
        let id = dressing.marks.add_decal("decal", decal, &mut dressing.store)?;
        self.show_mark(id)
    }

    /// Lays a road, as [`add_decal`](Self::add_decal) does a decal.
    pub fn add_road(&mut self, road: &Road) -> Result<MarkId> {
        let dressing = &mut self.engine.dressing;
        let id = dressing.marks.add_road("road", road, dressing.materials.id("road.material", &road.material)?)?;
        self.show_mark(id)
    }

    /// Takes a decal or road away, if it is still there.
    pub fn remove_mark(&mut self, id: MarkId) -> Result<()> {
        let engine = &mut self.engine;
        let removed = engine.dressing.marks.remove(id, &mut engine.dressing.store);
        engine.planner.cache.invalidate(|page| removed.iter().any(|placed| placed.touches(page)));
        engine.passes.ingredients.send(&mut engine.dressing)
    }

    fn show_mark(&mut self, id: MarkId) -> Result<MarkId> {
        let engine = &mut self.engine;
        let added = Vec::from_iter(engine.dressing.marks.of(id));
        engine.planner.cache.invalidate(|page| added.iter().any(|placed| placed.touches(page)));
        engine.passes.ingredients.send(&mut engine.dressing).map(|()| id)
    }
}
