//! The frame's first barrier: from each resource's last use in the frame before to its first in this one.

use super::{Garden, Reach, Work};
use crate::gpu::{Access, Barrier, Barriers, Relay};
use crate::passes::Passes;
use crate::surface::Pages;
use crate::targets::Targets;
use crate::terrain::{Listed, TilePool};
use crate::vegetation::Vegetation;

impl Passes {
    /// What the upload writes. The same barriers, reversed, follow it.
    pub(super) fn to_uploading(&self, work: &Work, garden: Garden) -> Barriers {
        let Self { constants, tiles, selection, ingredients, pages, bake, feedback, .. } = self;
        let copied = |buffer, access| Barrier::buffer(buffer, access, Access::COPY_WRITE);
        let blending = Access::COMPUTE_READ.and(Access::FRAGMENT_READ);
        let reporting = Access::COMPUTE_READ_WRITE.and(Access::COPY_READ);
        let mut barriers = Barriers::from_iter([
            copied(constants, Access::COMPUTE_UNIFORM.and(Access::VERTEX_UNIFORM).and(Access::FRAGMENT_UNIFORM)),
            copied(&tiles.records, blending),
            copied(&tiles.heights, Access::VERTEX_READ.and(Access::COMPUTE_READ)),
            copied(&selection.state, Access::COMPUTE_READ_WRITE),
            copied(&bake.jobs, Access::COMPUTE_READ),
            copied(&ingredients.mark_lists, blending),
            Barrier::image(&tiles.shapes, TilePool::SAMPLED, Access::COPY_WRITE),
            Barrier::image(&tiles.characters, TilePool::SAMPLED, Access::COPY_WRITE),
            Barrier::image(&pages.table, Access::FRAGMENT_SAMPLE, Access::COPY_WRITE),
            Barrier::buffer(&selection.wants, reporting, Access::CLEAR),
            Barrier::buffer(&feedback.requests, reporting, Access::CLEAR),
        ]);
        barriers.extend(selection.relay.buffers.iter().map(|groups| copied(groups, Relay::USED)));
        if work.listed != Listed::OnGpu {
            barriers.push(copied(&selection.drawn, Access::VERTEX_READ));
        }
        if let Some((Vegetation { weather, sheets, tramples, scatters, .. }, _)) = garden {
            barriers.push(copied(weather, Access::COMPUTE_UNIFORM));
            barriers.extend([sheets, tramples].map(|list| copied(list, Access::COMPUTE_READ)));
            for scatter in scatters {
                barriers.push(copied(&scatter.state, reporting.and(Access::VERTEX_READ)));
                barriers.extend(scatter.relay.buffers.iter().map(|groups| copied(groups, Relay::USED)));
            }
        }
        barriers
    }

    /// What the first passes make in compute. These too are reversed afterwards.
    pub(super) fn to_making(&self, work: &Work, bakes: bool) -> Barriers {
        let (selection, mut barriers) = (&self.selection, Barriers::from_iter(self.tables.to_making(work.rebuild)));
        if work.listed == Listed::OnGpu {
            barriers.extend([
                Barrier::buffer(&selection.drawn, Access::VERTEX_READ, Access::COMPUTE_WRITE),
                Barrier::buffer(&selection.queued, Access::COMPUTE_READ_WRITE, Access::COMPUTE_READ_WRITE),
                Barrier::buffer(&selection.casters, Access::VERTEX_READ, Access::COMPUTE_WRITE),
                Barrier::buffer(&selection.leaves, Access::COMPUTE_READ, Access::COMPUTE_WRITE),
                Barrier::buffer(&selection.draws, Access::INDIRECT_READ.and(Access::COPY_READ), Access::COMPUTE_WRITE),
            ]);
        }
        if bakes {
            let caches = [&self.pages.colours, &self.pages.shapes];
            barriers.extend(caches.map(|cache| Barrier::image(cache, Pages::SAMPLED, Access::COMPUTE_READ_WRITE)));
        }
        barriers
    }

    /// The lists of plants, and the images that are drawn into.
    pub(super) fn to_drawing(&self, work: &Work, garden: Garden) -> Barriers {
        let (Targets { requests, depth, light, samples, shadow_map, .. }, mut barriers) =
            (&self.targets, Barriers::new());
        for scatter in garden.iter().flat_map(|(vegetation, plants)| vegetation.scatters(plants.cascades > 0)) {
            barriers.push(Barrier::buffer(&scatter.plots, Access::COMPUTE_READ, Access::COMPUTE_WRITE));
            barriers.push(Barrier::buffer(&scatter.unhidden, Access::COMPUTE_READ, Access::COMPUTE_READ_WRITE));
            barriers.push(Barrier::buffer(&scatter.plants, Access::VERTEX_READ, Access::COMPUTE_WRITE));
            barriers.push(Barrier::buffer(&scatter.draws, Access::INDIRECT_READ, Access::COMPUTE_READ_WRITE));
        }
        if work.reach >= Reach::Feedback {
            barriers.push(Barrier::image(requests, Access::COMPUTE_SAMPLE.discarded(), Access::COLOUR_WRITE));
            barriers.push(Barrier::image(depth, Access::DEPTH_TEST.discarded(), Access::DEPTH_TEST));
            barriers.extend(
                samples
                    .iter()
                    .map(|samples| Barrier::image(samples, Access::COLOUR_BLEND.discarded(), Access::COLOUR_WRITE)),
            );
        }
        if work.reach == Reach::Picture || work.reach == Reach::Feedback && samples.is_none() {
            // A frame that stopped early has left it as an attachment.
            let last_use = Access::FRAGMENT_SAMPLE.and(Access::COLOUR_WRITE);
            barriers.push(Barrier::image(light, last_use.discarded(), Access::COLOUR_WRITE));
        }
        if work.reach == Reach::Picture && work.cascades != 0 {
            barriers.push(Barrier::image(shadow_map, Access::FRAGMENT_SAMPLE, Access::DEPTH_TEST));
        }
        barriers
    }
}
