//! One frame: its passes in order, and every barrier between them. `docs/barriers.md` lists those.
//!
//! Each barrier is named after what would go wrong without it, and lists what the passes after it use. Passes with no
//! barrier between them do not depend on each other, and a GPU may overlap them. A pass that a frame has no need of
//! records nothing and uses nothing, and a barrier with nothing to wait for is left out.

#[cfg(test)]
mod tests;

use crate::gpu::{Access, Attachment, Commands, Target, Uses};
use crate::passes::Passes;
use crate::passes::common::{FrameScope, Output, Transfers};
use crate::passes::forest::Forest;
use crate::passes::terrain::TerrainInputs;
use crate::passes::tone_map::ToneMapInputs;
use crate::passes::vegetation::Vegetation;

impl Passes {
    /// Records the frame that was prepared last.
    pub fn record(&self, commands: &Commands, scope: FrameScope, transfers: &Transfers, output: Output) {
        let Self { shared, virtual_texture, hi_z, shadows, atmosphere, terrain, sky, graticule, taa, tone_map, .. } =
            self;
        let (Transfers { uploads, readbacks }, plants, ground) = (transfers, self.plants(), self.ground());
        let (trees, Self { clouds, water, reflections, .. }) = (self.trees(), self);
        let (draws_ground, is_picture) = (scope >= FrameScope::PageRequests, scope == FrameScope::Picture);

        commands.barrier("this frame overwrites what the last still uses", [uploads.uses()]);
        uploads.record(commands);

        commands.barrier(
            "passes read what is still being uploaded, and overwrite what the last frame still uses",
            [
                shared.uses(),
                virtual_texture.input_uses(),
                terrain.select_uses(),
                plants.map(Vegetation::find_uses).unwrap_or_default(),
                atmosphere.build_uses(),
                clouds.cast_uses(atmosphere),
                water.swell_uses(),
                virtual_texture.bake_uses(),
            ],
        );
        terrain.select(commands);
        plants.inspect(|plants| plants.find_tiles(commands, virtual_texture));
        trees.inspect(|trees| trees.find_tiles(commands, terrain, virtual_texture));
        atmosphere.build(commands, virtual_texture);
        clouds.cast(commands, atmosphere);
        water.make_swell(commands);
        virtual_texture.bake(commands);

        commands.barrier(
            "patches, vegetation tiles, LUTs and pages are used before they are made",
            [
                plants.map(|plants| plants.place_uses(terrain, hi_z)).unwrap_or_default(),
                trees.map(|trees| trees.place_uses(hi_z)).unwrap_or_default(),
                shadows.cast_uses(),
                terrain.early_uses(shared, ground).and(water.sample_uses()).only_if(draws_ground),
            ],
        );
        plants.inspect(|plants| plants.place_casters(commands, virtual_texture));
        trees.inspect(|trees| trees.place_casters(commands, virtual_texture));
        commands.barrier(
            "casters are drawn before they are placed",
            [plants.map(Vegetation::cast_uses).unwrap_or_default(), trees.map(Forest::cast_uses).unwrap_or_default()],
        );
        shadows.cast(commands, |cascade| {
            terrain.draw_casters(commands, cascade);
            plants.inspect(|plants| plants.draw_casters(commands, cascade, atmosphere));
            trees.inspect(|trees| trees.draw_casters(commands, cascade, atmosphere));
        });

        if draws_ground {
            commands.barrier("shadows are read before they are cast", [shadows.sample_uses()]);
            terrain.draw_early(commands, shared, ground);
            commands.barrier(
                "the terrain's depth is read before it is drawn",
                [hi_z.build_uses(shared), terrain.late_uses()],
            );
            hi_z.build(commands);
            terrain.draw_late(commands, shared, ground);
            commands.barrier(
                "the G-buffer is read before it is drawn",
                [virtual_texture.feedback_uses(shared), shadows.depth_uses(shared), terrain.classify_uses(shared)],
            );
            virtual_texture.gather_feedback(commands);
            shadows.sample_depth(commands, shared);
            terrain.shade(commands, shared, ground);
        }

        if is_picture {
            if let Some(trees) = trees {
                trees.place_near(commands, virtual_texture);
                commands.barrier("near trees are drawn before they are placed", [trees.near_uses(shared)]);
                trees.draw_near(commands, shared, atmosphere);
            }
            if trees.is_some_and(Forest::occludes) {
                commands.barrier("the near trees' depth is read before it is drawn", [hi_z.build_uses(shared)]);
                hi_z.rebuild(commands);
            }
            plants.inspect(|plants| plants.place(commands, virtual_texture));
            trees.inspect(|trees| trees.place_far(commands, virtual_texture));
            if let Some(plants) = plants {
                commands.barrier("plants are drawn before they are placed", [plants.draw_uses(shared)]);
                plants.draw(commands, shared, atmosphere);
            }
            if let Some(trees) = trees {
                commands.barrier("far trees are drawn before they are placed", [trees.far_uses(shared)]);
                trees.draw_far(commands, shared, atmosphere);
            }
            commands.barrier(
                "the sky is drawn behind things that are not there yet",
                [sky.draw_uses(shared, !clouds.resolves())],
            );
            sky.draw(commands, shared, atmosphere, !clouds.resolves());
            commands.barrier(
                "clouds are marched to a depth that is still being drawn",
                [clouds.march_uses(shared, atmosphere)],
            );
            clouds.march(commands, atmosphere);
            commands.barrier("clouds are laid over the scene before either is drawn", [clouds.composite_uses(shared)]);
            clouds.composite(commands, shared, atmosphere);
            commands.barrier("reflections are traced in a picture that is not whole", [reflections.trace_uses(shared)]);
            reflections.trace(commands, shared, atmosphere);
            commands.barrier("reflections are added before they are traced", [reflections.add_uses(shared)]);
            reflections.add(commands, shared);
            commands.barrier("the graticule is drawn before the picture is whole", [graticule.draw_uses(shared)]);
            graticule.draw(commands, shared);
            commands.barrier("TAA reads this frame and the last before they are drawn", [taa.draw_uses(shared)]);
            taa.draw(commands);
        }

        let overlay = output.overlay.filter(|overlay| overlay.inspects());
        commands.barrier(
            "colour and requests are read before they are made, and the output overwritten while in use",
            [
                tone_map.draw_uses(shared, ToneMapInputs { hi_z, taa }, output).only_if(is_picture),
                overlay.map(|overlay| overlay.inspect_uses()).unwrap_or_default(),
                output.depth.map(|depth| self.depth_uses(depth)).unwrap_or_default(),
                readbacks.uses(),
            ],
        );
        if let Some(overlay) = overlay {
            overlay.inspect(commands, virtual_texture.pages_resident());
            commands.barrier("the overlay shows its pictures before they are drawn", [overlay.draw_uses()]);
        }
        if is_picture {
            tone_map.draw(commands, shared, output);
        }
        output.depth.inspect(|depth| self.record_depth(commands, depth));
        readbacks.record(commands);

        commands.barrier(
            "the output and the readbacks are used before they are written",
            [output.next_uses().only_if(is_picture), readbacks.host_uses()],
        );
    }

    pub fn depth_uses<'a>(&'a self, depth: &'a Target) -> Uses<'a> {
        let lists = self.terrain.list_uses().and(self.plants().map(Vegetation::list_uses).unwrap_or_default());
        let lists = lists.and(self.trees().map(Forest::list_uses).unwrap_or_default());
        lists.and(self.atmosphere.light_uses()).and([depth.overwritten(Access::DEPTH_TEST)])
    }

    /// After a picture, draws its lists again into a depth buffer without MSAA, and the sea with them.
    pub fn record_depth(&self, commands: &Commands, depth: &Target) {
        commands.pass(c"depth", || {
            commands.render_in_pieces(&[], Some(Attachment::cleared(depth)), || {
                self.terrain.draw_depth(commands, self.ground());
                self.plants().inspect(|plants| plants.draw_depth(commands, &self.atmosphere));
                self.trees().inspect(|trees| trees.draw_depth(commands, &self.atmosphere));
                self.water.draw_depth(commands);
            });
        });
    }

    /// `None` while no plant is in range.
    fn plants(&self) -> Option<&Vegetation> {
        self.vegetation.as_ref()?.if_due()
    }

    /// `None` while no tree is in range.
    fn trees(&self) -> Option<&Forest> {
        self.forest.as_ref()?.if_due()
    }

    fn ground(&self) -> TerrainInputs<'_> {
        let Self { hi_z, shadows, atmosphere, virtual_texture, .. } = self;
        TerrainInputs { hi_z, shadows, atmosphere, virtual_texture }
    }
}
