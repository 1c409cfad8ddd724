//! One frame: its passes in order, and every barrier between them. `docs/barriers.md` lists those.
//!
//! Passes with no barrier between them do not depend on each other, and a GPU may overlap them. Between frames each
//! resource rests in the access of its last use, which is where the next frame's first barrier starts from.

mod reuse;
#[cfg(test)]
mod tests;
mod work;

use std::mem::offset_of;

pub use work::{Output, Over, PlantWork, Reach, Work};

use crate::gpu::{Access, Attachment, Barrier, Barriers, Commands, Routine, Target};
use crate::passes::{InFlight, Passes};
use crate::shaders::Shading;
use crate::shaders::types::{BakeJob, CASCADES, ScatterState};
use crate::sky::Rebuild;
use crate::targets::Targets;
use crate::terrain::Listed;
use crate::vegetation::{Plants, Ties, Vegetation};

type Garden<'a> = Option<(&'a Vegetation, PlantWork)>;

impl Passes {
    pub fn record(&self, commands: &Commands, in_flight: &InFlight, work: &Work, jobs: &[BakeJob], output: Output) {
        let garden = self.vegetation.as_ref().zip(work.plants);
        let is_picture = work.reach == Reach::Picture;
        let (uploaded, made) = (self.to_uploading(work, garden), self.to_making(work, !jobs.is_empty()));
        let reused = Barriers::from_iter(uploaded.iter().chain(&made).copied().chain(self.to_drawing(work, garden)));

        commands.barrier("this frame overwrites what the last still uses", &reused);
        commands.pass(c"upload", || {
            in_flight.uploads.record(commands);
            commands.fill(&self.selection.wants, 0);
            commands.fill(&self.feedback.requests, 0);
        });
        commands.barrier(
            "passes read what is still being uploaded",
            &Barriers::from_iter(uploaded.into_iter().map(Barrier::reversed)),
        );

        if work.listed == Listed::OnGpu {
            commands.pass(c"select", || commands.repeat(Routine::named("select"), |once| self.selection.record(once)));
        }
        if let Some((vegetation, plants)) = garden {
            commands
                .pass(c"plots", || vegetation.scatters[0].find_plots(commands, plants.plots, &self.ingredients.set));
        }
        if work.rebuild != Rebuild::Nothing {
            commands.pass(c"sky tables", || self.tables.record(commands, work.rebuild));
        }
        if !jobs.is_empty() {
            commands.pass(c"bake", || self.bake.record(commands, jobs, &self.pages, &self.ingredients));
        }
        let mut finished = Barriers::from_iter(made.into_iter().map(Barrier::reversed));
        if let Some((vegetation, _)) = garden {
            finished.extend(vegetation.scatters[0].plots_found());
            finished.push(Barrier::buffer(
                &self.selection.wants,
                Access::COMPUTE_READ_WRITE,
                Access::COMPUTE_READ_WRITE,
            ));
        }
        commands.barrier("patches, plots, tables and pages are used before they are made", &finished);

        if let Some((vegetation, plants)) = garden.filter(|(_, plants)| plants.cascades > 0) {
            commands.pass(c"casters", || self.casters(commands, vegetation, plants, is_picture));
        }
        if is_picture && work.cascades != 0 {
            commands.pass(c"shadows", || self.shadows(commands, work.cascades, garden));
        }
        if work.reach >= Reach::Feedback {
            self.terrain(commands, work);
        }
        if is_picture {
            self.scenery(commands, work, garden);
        }
        self.finish(commands, in_flight, work, garden, output);
    }

    /// A frame that stops early still finds their plots, which ask for tiles.
    fn casters(&self, commands: &Commands, vegetation: &Vegetation, plants: PlantWork, is_picture: bool) {
        let casters = &vegetation.scatters[1];
        casters.find_plots(commands, plants.plots, &self.ingredients.set);
        commands.barrier("casters are placed before their plots are found", &casters.plots_found());
        if is_picture {
            commands.repeat(casters.routine("place casters"), |once| casters.place(once, &self.ingredients.set));
            commands.barrier("casters are drawn before they are placed", &casters.placed());
        }
    }

    fn shadows(&self, commands: &Commands, cascades: u32, garden: Garden) {
        let map = &self.targets.shadow_map;
        for cascade in (0..CASCADES).filter(|cascade| cascades >> cascade & 1 == 1) {
            commands.render(&[], Some(Attachment::cleared_layer(map, cascade)), || {
                self.ground.draw_casters(commands, &self.selection, cascade);
                if let Some((Vegetation { plants, scatters, .. }, _)) =
                    garden.filter(|(_, plants)| cascade < plants.cascades)
                {
                    plants.draw(
                        commands,
                        (Shading::CASTING, Ties::First),
                        &scatters[1],
                        &self.tables.light_set,
                        cascade,
                    );
                }
            });
        }
        commands.barrier(
            "shadows are read before they are cast",
            &[Barrier::image(map, Access::DEPTH_TEST, Access::FRAGMENT_SAMPLE)],
        );
    }

    /// The ground, and what is worked out from it.
    fn terrain(&self, commands: &Commands, work: &Work) {
        let (Targets { requests, depth, pyramid, .. }, colour) = (&self.targets, self.targets.colour());
        commands.pass(c"terrain", || {
            commands.render(
                &[Attachment::cleared(colour), Attachment::cleared(requests)],
                Some(Attachment::cleared(depth)),
                || {
                    self.ground.draw(commands, work.ground, &self.selection, self.shared_sets(), work.listed);
                },
            );
        });
        if work.makes_pyramid {
            let mut to_reading = Barriers::from_iter([
                Barrier::image(depth, Access::DEPTH_TEST, Access::COMPUTE_SAMPLE),
                Barrier::image(pyramid, Targets::PYRAMID_SAMPLED, Access::COMPUTE_WRITE),
            ]);
            to_reading.extend(self.selection.to_revealing().into_iter().filter(|_| work.reveals));
            commands.barrier("the terrain's depth is read before it is drawn", &to_reading);
            commands.pass(c"hi-z", || commands.repeat(Routine::named("hi-z"), |once| self.hi_z.record(once, pyramid)));
        }
        if work.reveals {
            commands.pass(c"reveal", || self.reveal(commands, work));
        }
        commands.barrier(
            "the terrain's requests are read before they are drawn",
            &[Barrier::image(requests, Access::COLOUR_WRITE, Access::COMPUTE_SAMPLE)],
        );
        commands.pass(c"feedback", || self.feedback.record(commands, &self.targets, work.feedback_turn));
    }

    /// The patches that were put off as hidden, and have come into sight.
    fn reveal(&self, commands: &Commands, work: &Work) {
        let (Targets { requests, depth, .. }, colour) = (&self.targets, self.targets.colour());
        self.selection.reveal(commands);
        let mut listed = Barriers::from_iter(self.selection.to_revealing().map(Barrier::reversed));
        listed
            .extend([colour, requests].map(|image| Barrier::image(image, Access::COLOUR_WRITE, Access::COLOUR_BLEND)));
        listed.push(Barrier::image(depth, Access::COMPUTE_SAMPLE, Access::DEPTH_TEST));
        commands.barrier("revealed patches are drawn before they are listed", &listed);
        commands.render(&[Attachment::kept(colour), Attachment::kept(requests)], Some(Attachment::kept(depth)), || {
            self.ground.draw_revealed(commands, work.ground, &self.selection, self.shared_sets());
        });
    }

    /// The plants, and the sky behind everything.
    fn scenery(&self, commands: &Commands, work: &Work, garden: Garden) {
        let (Targets { depth, light, samples, .. }, colour) = (&self.targets, self.targets.colour());
        let drawn = |depth_access| {
            [
                Barrier::image(colour, Access::COLOUR_WRITE, Access::COLOUR_BLEND),
                Barrier::image(depth, depth_access, Access::DEPTH_TEST),
            ]
        };
        let mut so_far =
            drawn(if work.makes_pyramid && !work.reveals { Access::COMPUTE_SAMPLE } else { Access::DEPTH_TEST });
        if let Some((Vegetation { plants, scatters: [scatter, _], .. }, PlantWork { ties, .. })) = garden {
            commands.pass(c"scatter", || {
                commands.repeat(scatter.routine("place plants"), |once| scatter.place(once, &self.ingredients.set))
            });
            commands.barrier(
                "plants are drawn before they are placed",
                &Barriers::from_iter(so_far.into_iter().chain(scatter.placed())),
            );
            commands.pass(c"plants", || {
                commands.render(&[Attachment::kept(colour)], Some(Attachment::kept(depth)), || {
                    for drawing in Plants::drawings(work.scenery, ties) {
                        plants.draw(commands, drawing, scatter, &self.tables.light_set, 0);
                    }
                });
            });
            so_far = drawn(Access::DEPTH_TEST);
        }
        commands.barrier("the sky is drawn behind things that are not there yet", &so_far);
        let colour =
            if samples.is_some() { Attachment::kept(colour).resolved_into(light) } else { Attachment::kept(colour) };
        commands.pass(c"sky", || {
            commands.render(&[colour], Some(Attachment::kept(depth)), || {
                work.sky.iter().for_each(|&layer| self.backdrop.draw(commands, layer, &self.tables));
            });
        });
    }

    /// The output and the readbacks.
    fn finish(&self, commands: &Commands, in_flight: &InFlight, work: &Work, garden: Garden, output: Output) {
        let InFlight { tile_wants, patch_draws, page_requests, plant_counts, .. } = in_flight;
        let (wants, requests, is_picture) =
            (&self.selection.wants, &self.feedback.requests, work.reach == Reach::Picture);
        let mut ready = Barriers::from_iter(
            [wants, requests].map(|buffer| Barrier::buffer(buffer, Access::COMPUTE_WRITE, Access::COPY_READ)),
        );
        let mut done = Barriers::from_iter([
            tile_wants.for_host(),
            patch_draws.for_host(),
            page_requests.for_host(),
            plant_counts.for_host(),
        ]);
        if is_picture {
            ready.push(Barrier::image(&self.targets.light, Access::COLOUR_BLEND, Access::FRAGMENT_SAMPLE));
            ready.extend(output.before_drawing());
            done.extend(output.drawn());
        }
        commands.barrier(
            "light and requests are read before they are made, and the output overwritten while in use",
            &ready,
        );
        if is_picture {
            if let Some(over) = output.over.filter(|over| over.inspects()) {
                commands.pass(c"inspect", || over.inspect(commands, work.pages_resident));
            }
            commands.pass(c"tone map", || {
                self.tone_map.record(commands, output.image, work.show, || {
                    output.over.iter().for_each(|over| over.draw(commands, output.image))
                });
            });
            if let Some(depth) = output.depth {
                commands.pass(c"depth", || self.depth(commands, depth, garden.is_some(), work.has_sea));
            }
        }
        commands.pass(c"readback", || {
            commands.copy(wants, 0, tile_wants);
            commands.copy(&self.selection.draws, 0, patch_draws);
            commands.copy(requests, 0, page_requests);
            if let Some((vegetation, _)) = garden.filter(|_| is_picture) {
                commands.copy(&vegetation.scatters[0].state, offset_of!(ScatterState, counts), plant_counts);
            }
        });
        commands.barrier("the output and the readbacks are used before they are written", &done);
    }

    /// After a frame, draws its lists again into a depth buffer with one sample a pixel, and the sea with them.
    pub fn depth(&self, commands: &Commands, depth: &Target, has_plants: bool, has_sea: bool) {
        commands.render(&[], Some(Attachment::cleared(depth)), || {
            self.ground.draw(commands, Shading::DEPTH, &self.selection, self.shared_sets(), Listed::OnGpu);
            self.ground.draw_revealed(commands, Shading::DEPTH, &self.selection, self.shared_sets());
            if let Some(Vegetation { plants, scatters, .. }) = self.vegetation.as_ref().filter(|_| has_plants) {
                plants.draw(commands, (Shading::DEPTH, Ties::First), &scatters[0], &self.tables.light_set, 0);
            }
            if has_sea {
                self.backdrop.draw(commands, (Shading::DEPTH, None), &self.tables);
            }
        });
    }
}
