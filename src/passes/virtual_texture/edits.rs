//! Changing the surface while drawing. Each change waits for the GPU, and has the pages that it touches baked again.

use super::VirtualTexture;
use crate::lattice::Square;
use crate::{Decal, MarkId, Planet, Result, Road};

impl VirtualTexture {
    /// Takes the hex tiling of a planet that differs in nothing else that pages are made from, but for whether it has
    /// vegetation, and so a canopy.
    pub fn set_planet(&mut self, planet: &Planet) -> Result<()> {
        let (surface, params) = (&planet.settings().surface, &mut self.material_set.bake_params);
        let species =
            params.species.iter().filter(|it| it.vigour > 0.0 && planet.settings().vegetation.enabled).count();
        let wanted = (surface.rotation, surface.shape, surface.exponent, species as u32);
        if wanted == (params.rotation, params.shape, params.exponent, params.species_count) {
            return Ok(());
        }
        (params.rotation, params.shape, params.exponent, params.species_count) = wanted;
        self.bake_again(|_| true);
        self.inputs.send(&mut self.material_set)
    }

    pub fn add_decal(&mut self, decal: &Decal) -> Result<MarkId> {
        let id = self.material_set.marks.add_decal("decal", decal, &mut self.material_set.store)?;
        self.show_mark(id)
    }

    pub fn add_road(&mut self, road: &Road) -> Result<MarkId> {
        let material = self.material_set.materials.id("road.material", &road.material)?;
        let id = self.material_set.marks.add_road("road", road, material)?;
        self.show_mark(id)
    }

    pub fn remove_mark(&mut self, id: MarkId) -> Result<()> {
        let removed = self.material_set.marks.remove(id, &mut self.material_set.store);
        self.bake_again(|page| removed.iter().any(|placed| placed.touches(page)));
        self.is_mark_tree_stale = true;
        self.inputs.send(&mut self.material_set)
    }

    pub(super) fn bake_again(&mut self, is_touched: impl Fn(Square) -> bool) {
        self.edits = self.edits.wrapping_add(1);
        self.streamer.cache.invalidate(is_touched);
    }

    fn show_mark(&mut self, id: MarkId) -> Result<MarkId> {
        let added = Vec::from_iter(self.material_set.marks.of(id).cloned());
        self.bake_again(|page| added.iter().any(|placed| placed.touches(page)));
        self.is_mark_tree_stale = true;
        self.inputs.send(&mut self.material_set).map(|()| id)
    }
}
