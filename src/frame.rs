//! One frame: its passes in order, and every barrier between them.
//!
//! Between frames each resource rests in the access of its last use, which is where the next frame's
//! first barrier on it starts from.

use std::mem::offset_of;

use crate::gpu::{Access, Attachment, Barrier, Commands, Image, Target};
use crate::passes::{InFlight, Passes};
use crate::shaders::Shading;
use crate::shaders::types::{BakeJob, ScatterState};
use crate::shadow;
use crate::sky::{Rebuild, Tables};
use crate::surface::Pages;
use crate::targets::Targets;
use crate::terrain::TilePool;
use crate::vegetation::{Plants, Scatter, Ties, Vegetation};

/// How much of a frame to record. Settling stops early, once it has what it needs to hear.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Selection,
    Feedback,
    Picture,
}

/// What differs from one frame's commands to the next's.
#[derive(Clone, Copy)]
pub struct Work {
    pub reach: Reach,
    pub rebuild: Rebuild,
    pub ground: Shading,
    /// Of the plants and the sky.
    pub scenery: Shading,
    /// A `SHOW_…` constant.
    pub show: u32,
    pub cascades: u32,
    pub makes_pyramid: bool,
    pub has_sky: bool,
    pub has_sea: bool,
    pub pages_resident: u32,
    /// `None` while there are none in range.
    pub plants: Option<PlantWork>,
    /// The frame's number, if only a share of the pixels are to be heard from.
    pub feedback_turn: Option<u64>,
}

#[derive(Clone, Copy)]
pub struct PlantWork {
    pub plots: u32,
    /// How many of the first cascades they cast into.
    pub cascades: u32,

    pub meet_marks: bool,
    pub ties: Ties,
}

/// Where a frame ends.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub image: &'a Target,
    /// Its last use before the frame, and its first after.
    pub accesses: [Access; 2],
    /// A host's, to leave the depth in.
    pub depth: Option<&'a Target>,
    pub over: Option<&'a dyn Over>,
}

impl<'a> Output<'a> {
    pub fn resting(image: &'a Target, access: Access) -> Self {
        Self { image, accesses: [access; 2], depth: None, over: None }
    }
}

/// What is drawn over the finished picture.
pub trait Over: std::any::Any + Send {
    /// The passes have new images. The device is idle.
    fn retarget(&mut self, passes: &Passes);

    /// Whether it shows the page cache and the pyramid.
    fn inspects(&self) -> bool;

    fn inspect(&self, commands: &Commands, pages_resident: u32);

    /// Into a rendering that has begun.
    fn draw(&self, commands: &Commands, output: &Target);
}

/// How a scatter's state is read once its plants are placed.
const PLACED: Access = Access::VERTEX_READ.and(Access::COPY_READ);

impl Passes {
    pub fn record(&self, commands: &Commands, in_flight: &InFlight, work: Work, jobs: &[BakeJob], output: Output) {
        let plants = self.vegetation.as_ref().zip(work.plants);
        let is_picture = work.reach == Reach::Picture;

        commands.pass(c"upload", || self.upload(commands, in_flight, plants.map(|(vegetation, _)| vegetation)));
        if work.rebuild != Rebuild::Nothing {
            commands.pass(c"sky tables", || self.sky_tables(commands, work.rebuild));
        }
        commands.pass(c"select", || self.select(commands));
        if let Some((vegetation, work)) = plants {
            commands.pass(c"plots", || self.find_plots(commands, vegetation, work));
        }
        if !jobs.is_empty() {
            commands.pass(c"bake", || self.bake(commands, jobs));
        }
        if let Some((vegetation, _)) = plants.filter(|(_, work)| is_picture && work.cascades > 0) {
            commands.pass(c"casters", || self.place(commands, &vegetation.scatters[1]));
        }
        if is_picture && work.cascades > 0 {
            commands.pass(c"shadows", || self.shadows(commands, work.cascades, plants));
        }
        if work.reach >= Reach::Feedback {
            commands.pass(c"terrain", || self.terrain(commands, work.ground));
            commands.pass(c"feedback", || self.feedback.record(commands, &self.targets, work.feedback_turn));
        }
        if is_picture {
            if work.makes_pyramid {
                commands.pass(c"hi-z", || self.hi_z(commands));
            }
            if let Some((vegetation, PlantWork { ties, .. })) = plants {
                commands.pass(c"scatter", || self.place(commands, &vegetation.scatters[0]));
                commands.pass(c"plants", || self.plants(commands, vegetation, work.scenery, ties));
            }
            commands.pass(c"sky", || self.sky(commands, work.has_sky.then_some(work.scenery)));
            if let Some(over) = output.over.filter(|over| over.inspects()) {
                commands.pass(c"inspect", || over.inspect(commands, work.pages_resident));
            }
            commands.pass(c"tone map", || self.tone_map(commands, output, work.show));
            if let Some(depth) = output.depth {
                commands.pass(c"depth", || self.depth(commands, depth, plants.is_some(), work.has_sea));
            }
        }
        let placed = plants.filter(|_| is_picture).map(|(vegetation, _)| &vegetation.scatters[0]);
        commands.pass(c"readback", || self.read_back(commands, in_flight, placed));
    }

    fn upload(&self, commands: &Commands, in_flight: &InFlight, vegetation: Option<&Vegetation>) {
        let Self { constants, tiles, selection, ingredients, pages, bake, feedback, .. } = self;
        let uniform = Access::COMPUTE_UNIFORM.and(Access::VERTEX_UNIFORM).and(Access::FRAGMENT_UNIFORM);
        let counting = Access::COMPUTE_READ_WRITE.and(Access::INDIRECT_READ);
        let blending = Access::COMPUTE_READ.and(Access::FRAGMENT_READ);
        let reporting = Access::COMPUTE_READ_WRITE.and(Access::COPY_READ);
        let mut to_copies = arrayvec::ArrayVec::<_, 16>::from_iter([
            Barrier::buffer(constants, uniform, Access::COPY_WRITE),
            Barrier::buffer(&tiles.records, blending, Access::COPY_WRITE),
            Barrier::buffer(&tiles.heights, Access::VERTEX_READ.and(Access::COMPUTE_READ), Access::COPY_WRITE),
            Barrier::image(&tiles.shapes, TilePool::SAMPLED, Access::COPY_WRITE),
            Barrier::image(&tiles.characters, TilePool::SAMPLED, Access::COPY_WRITE),
            Barrier::buffer(&selection.state, counting, Access::COPY_WRITE),
            Barrier::buffer(&selection.wants, reporting, Access::CLEAR),
            Barrier::buffer(&bake.jobs, Access::COMPUTE_READ, Access::COPY_WRITE),
            Barrier::buffer(&ingredients.mark_lists, blending, Access::COPY_WRITE),
            Barrier::image(&pages.table, Access::FRAGMENT_SAMPLE, Access::COPY_WRITE),
            Barrier::buffer(&feedback.requests, reporting, Access::CLEAR),
        ]);
        if let Some(Vegetation { weather, sheets, tramples, scatters, .. }) = vegetation {
            to_copies.push(Barrier::buffer(weather, Access::COMPUTE_UNIFORM, Access::COPY_WRITE));
            to_copies
                .extend([sheets, tramples].map(|list| Barrier::buffer(list, Access::COMPUTE_READ, Access::COPY_WRITE)));
            to_copies
                .extend(scatters.iter().map(|it| Barrier::buffer(&it.state, counting.and(PLACED), Access::COPY_WRITE)));
        }
        commands.barrier("uploads overwrite what the last frame still uses", &to_copies);
        in_flight.uploads.record(commands);
        commands.fill(&selection.wants, 0);
        commands.fill(&feedback.requests, 0);
        to_copies.iter_mut().for_each(|barrier| *barrier = barrier.reversed());
        commands.barrier("passes read what is still being uploaded", &to_copies);
    }

    fn sky_tables(&self, commands: &Commands, rebuild: Rebuild) {
        let Tables { near_light, transmittances, multiple_scattering, skylight, glows, clearnesses, .. } = &self.tables;
        let making = |table: &Image| Barrier::image(table, Tables::SAMPLED, Access::COMPUTE_WRITE.and(Tables::SAMPLED));
        let to_making = [
            Barrier::buffer(near_light, Access::FRAGMENT_UNIFORM, Access::COMPUTE_WRITE),
            making(glows),
            making(clearnesses),
            making(transmittances),
            making(multiple_scattering),
            making(skylight),
        ];
        let made = if rebuild == Rebuild::All { to_making.len() } else { 3 };
        commands.barrier("tables are overwritten while the last frame still reads them", &to_making[..made]);
        self.tables.record(commands, rebuild);
        commands.barrier("things are lit before the tables are made", &to_making.map(Barrier::reversed)[..made]);
    }

    fn select(&self, commands: &Commands) {
        let selection = &self.selection;
        let to_selection = [
            Barrier::buffer(&selection.drawn, Access::VERTEX_READ, Access::COMPUTE_WRITE),
            Barrier::buffer(&selection.casters, Access::VERTEX_READ, Access::COMPUTE_WRITE),
            Barrier::buffer(&selection.leaves, Access::COMPUTE_READ, Access::COMPUTE_WRITE),
            Barrier::buffer(&selection.draws, Access::INDIRECT_READ.and(Access::COPY_READ), Access::COMPUTE_WRITE),
        ];
        commands.barrier("selection overwrites patches that the last frame still draws", &to_selection);
        selection.record(commands);
        commands.barrier("patches are drawn before they are selected", &to_selection.map(Barrier::reversed));
    }

    fn find_plots(&self, commands: &Commands, vegetation: &Vegetation, work: PlantWork) {
        for scatter in vegetation.scatters(work.cascades > 0) {
            let to_finding = Barrier::buffer(&scatter.plots, Access::COMPUTE_READ, Access::COMPUTE_WRITE);
            commands.barrier("plots are overwritten while the last frame still plants them", &[to_finding]);
            scatter.find_plots(commands, work.plots, &self.ingredients.set);
            commands.barrier(
                "plots are planted before they are found",
                &[
                    to_finding.reversed(),
                    Barrier::buffer(&scatter.state, Access::COMPUTE_READ_WRITE, Scatter::COUNTING),
                    Barrier::buffer(&self.selection.wants, Access::COMPUTE_READ_WRITE, Access::COMPUTE_READ_WRITE),
                ],
            );
        }
    }

    fn bake(&self, commands: &Commands, jobs: &[BakeJob]) {
        let caches = [&self.pages.colours, &self.pages.shapes];
        let to_baking = caches.map(|cache| Barrier::image(cache, Pages::SAMPLED, Access::COMPUTE_READ_WRITE));
        commands.barrier("baking overwrites pages that the last frame still shows", &to_baking);
        self.bake.record(commands, jobs, &self.pages, &self.ingredients);
        commands.barrier("pages are shown before they are baked", &to_baking.map(Barrier::reversed));
    }

    fn place(&self, commands: &Commands, scatter: &Scatter) {
        let plants = Barrier::buffer(&scatter.plants, Access::VERTEX_READ, Access::COMPUTE_WRITE);
        let draws = Barrier::buffer(&scatter.draws, Access::INDIRECT_READ, Access::COMPUTE_WRITE);
        let unhidden = Barrier::buffer(&scatter.unhidden, Access::COMPUTE_READ, Access::COMPUTE_WRITE);
        commands.barrier("plants are overwritten while the last frame still draws them", &[plants, draws, unhidden]);
        scatter.place(commands, &self.ingredients.set);
        let counts = Barrier::buffer(&scatter.state, Access::COMPUTE_READ_WRITE, PLACED);
        commands.barrier("plants are drawn before they are placed", &[plants.reversed(), draws.reversed(), counts]);
    }

    fn shadows(&self, commands: &Commands, cascades: u32, plants: Option<(&Vegetation, PlantWork)>) {
        let (map, side) = (&self.targets.shadow_map, self.targets.cascade_side());
        let to_casting = Barrier::image(map, Access::FRAGMENT_SAMPLE.discarded(), Access::DEPTH_TEST);
        commands.barrier("shadows are overwritten while the last frame still reads them", &[to_casting]);
        commands.render(&[], Some(Attachment::cleared(map)), || {
            for cascade in 0..cascades {
                commands.viewport(shadow::corner(cascade, side), glam::UVec2::splat(side));
                self.ground.draw_casters(commands, &self.selection, cascade);
                if let Some((Vegetation { plants, scatters, .. }, _)) =
                    plants.filter(|(_, work)| cascade < work.cascades)
                {
                    plants.draw(
                        commands,
                        (Shading::CASTING, Ties::First),
                        &scatters[1],
                        &self.tables.light_set,
                        cascade,
                    );
                }
            }
        });
        let to_reading = Barrier::image(map, Access::DEPTH_TEST, Access::FRAGMENT_SAMPLE);
        commands.barrier("shadows are read before they are cast", &[to_reading]);
    }

    fn terrain(&self, commands: &Commands, shading: Shading) {
        let Targets { requests, depth, .. } = &self.targets;
        let colour = self.targets.colour();
        let last_use = if self.targets.samples.is_some() { Access::COLOUR_BLEND } else { Access::FRAGMENT_SAMPLE };
        commands.barrier(
            "the terrain overwrites targets that the last frame still uses",
            &[
                Barrier::image(colour, last_use.and(Access::COLOUR_BLEND).discarded(), Access::COLOUR_WRITE),
                Barrier::image(requests, Access::COMPUTE_SAMPLE.discarded(), Access::COLOUR_WRITE),
                Barrier::image(depth, Access::DEPTH_TEST.discarded(), Access::DEPTH_TEST),
            ],
        );
        self.ground.record(commands, shading, &self.selection, self.shared_sets(), &self.targets);
        let to_gathering = Barrier::image(requests, Access::COLOUR_WRITE, Access::COMPUTE_SAMPLE);
        commands.barrier("requests are gathered before they are drawn", &[to_gathering]);
    }

    fn hi_z(&self, commands: &Commands) {
        let to_reducing = [
            Barrier::image(&self.targets.depth, Access::DEPTH_TEST, Access::COMPUTE_SAMPLE),
            Barrier::image(&self.targets.pyramid, Targets::PYRAMID_SAMPLED, Access::COMPUTE_WRITE),
        ];
        commands.barrier("depth is reduced before it is drawn", &to_reducing);
        self.hi_z.record(commands, &self.targets.pyramid);
        commands.barrier("plants are culled before the pyramid is made", &to_reducing.map(Barrier::reversed));
    }

    /// Between one rendering into the scene and the next.
    fn drawn_so_far(&self) -> [Barrier; 2] {
        [
            Barrier::image(self.targets.colour(), Access::COLOUR_BLEND, Access::COLOUR_BLEND),
            Barrier::image(&self.targets.depth, Access::DEPTH_TEST, Access::DEPTH_TEST),
        ]
    }

    fn plants(&self, commands: &Commands, vegetation: &Vegetation, shading: Shading, ties: Ties) {
        commands.barrier("plants are drawn over terrain that is not there yet", &self.drawn_so_far());
        commands.render(
            &[Attachment::kept(self.targets.colour())],
            Some(Attachment::kept(&self.targets.depth)),
            || {
                for drawing in Plants::drawings(shading, ties) {
                    vegetation.plants.draw(commands, drawing, &vegetation.scatters[0], &self.tables.light_set, 0);
                }
            },
        );
    }

    fn sky(&self, commands: &Commands, shading: Option<Shading>) {
        let ([colour, depth], light) = (self.drawn_so_far(), &self.targets.light);
        let to_resolving = Barrier::image(light, Access::FRAGMENT_SAMPLE.discarded(), Access::COLOUR_WRITE);
        let barriers = &[colour, depth, to_resolving][..2 + usize::from(self.targets.samples.is_some())];
        commands.barrier("the sky is drawn behind things that are not there yet", barriers);
        self.backdrop.record(commands, shading, &self.tables, &self.targets);
        let to_showing = Barrier::image(light, Access::COLOUR_BLEND, Access::FRAGMENT_SAMPLE);
        commands.barrier("the scene is read before it is drawn", &[to_showing]);
    }

    /// Also run by itself, to take a screenshot of a window.
    pub fn tone_map(&self, commands: &Commands, Output { image, accesses: [last, next], over, .. }: Output, show: u32) {
        let to_drawing = Barrier::image(image, last.discarded(), Access::COLOUR_BLEND);
        commands.barrier("the output is overwritten while it is still shown", &[to_drawing]);
        self.tone_map.record(commands, image, show, || over.iter().for_each(|over| over.draw(commands, image)));
        let to_showing = Barrier::image(image, Access::COLOUR_WRITE, next);
        commands.barrier("the output is shown before it is drawn", &[to_showing]);
    }

    fn read_back(&self, commands: &Commands, in_flight: &InFlight, placed: Option<&Scatter>) {
        let InFlight { tile_wants, patch_draws, page_requests, plant_counts, .. } = in_flight;
        let (wants, requests) = (&self.selection.wants, &self.feedback.requests);
        let to_copies =
            [wants, requests].map(|buffer| Barrier::buffer(buffer, Access::COMPUTE_WRITE, Access::COPY_READ));
        commands.barrier("requests are copied before they are made", &to_copies);
        commands.copy(wants, 0, tile_wants, 0, tile_wants.size());
        commands.copy(&self.selection.draws, 0, patch_draws, 0, patch_draws.size());
        commands.copy(requests, 0, page_requests, 0, page_requests.size());
        if let Some(scatter) = placed {
            commands.copy(
                &scatter.state,
                offset_of!(ScatterState, counts) as u64,
                plant_counts,
                0,
                plant_counts.size(),
            );
        }
        let to_host =
            [tile_wants.for_host(), patch_draws.for_host(), page_requests.for_host(), plant_counts.for_host()];
        commands.barrier("the host reads results that it cannot see yet", &to_host);
    }

    /// After a frame, draws its lists again into a depth buffer with one sample a pixel, and the sea with them.
    pub fn depth(&self, commands: &Commands, depth: &Target, has_plants: bool, has_sea: bool) {
        let to_drawing = Barrier::image(depth, Access::ANYTHING.discarded(), Access::DEPTH_TEST);
        commands.barrier("the depth output is overwritten while it is still in use", &[to_drawing]);
        commands.render(&[], Some(Attachment::cleared(depth)), || {
            self.ground.draw_depth(commands, &self.selection);
            if let Some(Vegetation { plants, scatters, .. }) = self.vegetation.as_ref().filter(|_| has_plants) {
                plants.draw(commands, (Shading::DEPTH, Ties::First), &scatters[0], &self.tables.light_set, 0);
            }
            if has_sea {
                self.backdrop.draw_sea_depth(commands);
            }
        });
        let to_testing = Barrier::image(depth, Access::DEPTH_TEST, Access::DEPTH_TEST);
        commands.barrier("the depth output is used before it is drawn", &[to_testing]);
    }
}
