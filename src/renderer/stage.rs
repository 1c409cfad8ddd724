//! From a frame's plan to its uploads, and to the work that is recorded.

use std::time::{Duration, Instant};

use super::constants;
use super::engine::{Engine, Pace, Plan};
use super::look::Look;
use crate::frame::{PlantWork, Reach, Work};
use crate::lattice::RHOMBI;
use crate::shaders::types::{FEATURE_SHADOWS, Frame, SHOW_PYRAMID, VIEW_SHADED};
use crate::sky::{Backdrop, Rebuild};
use crate::terrain::{CpuSelection, Listed};
use crate::vegetation::Ties;
use crate::{Result, shadow};

impl Engine {
    /// Stages a frame's constants and plants, and says what it has to do.
    pub(super) fn stage(&mut self, plan: &Plan, slot: usize, is_inspected: bool) -> Work {
        let mut frame = self.constants(plan);
        let Self { passes, planet, dressing, streamer, .. } = self;
        let (uploads, is_exact) = (&mut self.in_flight[slot].uploads, plan.pace == Pace::Settling);
        // No plant can stand on the roots.
        let has_plants = plan.look.has_plants && streamer.residency.len() > RHOMBI as usize;
        let garden = self.gardener.as_mut().zip(passes.vegetation.as_ref()).filter(|_| has_plants);
        let plants = garden.and_then(|(gardener, vegetation)| {
            let plots = gardener.plan(&plan.eye, plan.time_s, passes.targets.quality, &dressing.marks, &mut frame)?;
            gardener.upload(vegetation, &passes.ingredients, uploads);
            let (cascades, ties) =
                (shadow::for_plants(&frame.shadows), if is_exact { Ties::Brightest } else { Ties::First });
            Some(PlantWork { plots, cascades, meet_marks: frame.mark_count > 0, ties })
        });
        let (is_picture, with_plants) = (plan.reach == Reach::Picture, plants.map_or(0, |plants| plants.cascades));
        let cascades =
            if is_picture { self.shadows.update(&mut frame.shadows, &plan.eye, with_plants, is_exact) } else { 0 };
        let began = Instant::now();
        let listed = self.cpu_patches.as_mut().filter(|_| !is_exact).map_or(Listed::OnGpu, |items| {
            let selection =
                CpuSelection::new(streamer, &plan.eye, plan.look.error_pixels, frame.occluder_height_m.into());
            let plain = selection.list(&frame, items);
            uploads.write(&passes.selection.drawn, 0, items);
            Listed::OnCpu { plain, all: items.len() as u32 }
        });
        let selecting = began.elapsed();
        // From far above the highest ground, next to nothing is hidden.
        let is_low = plan.eye.altitude_m < 2.0 * streamer.relief.max_m - streamer.relief.min_m;
        let is_live = is_picture && !is_exact && plan.observer.is_none() && listed == Listed::OnGpu;
        let reveals = is_live && is_low && planet.settings().terrain.occlusion_culling;
        frame.puts_off_hidden = reveals.into();
        uploads.write(&passes.constants, 0, &[frame]);

        let is_culled = plants.is_some() && planet.settings().vegetation.occlusion_culling;
        let wants_pyramid = reveals || is_culled || is_inspected || plan.look.show == SHOW_PYRAMID;
        let mut work = Work {
            rebuild: passes.tables.outdated_by(&frame, is_exact),
            listed,
            selecting,
            cascades,
            makes_pyramid: is_picture && plan.observer.is_none() && wants_pyramid,
            reveals,
            has_sea: planet.drawn_sea_m().is_some(),
            pages_resident: self.planner.cache.len() as u32,
            plants,
            feedback_turn: (!is_exact).then_some(self.ring.submitted()),
            ..work_of(plan.look, &frame, plan.reach)
        };
        // From elsewhere, the frozen eye's sky would be wrong.
        work.sky.retain(|_| plan.observer.is_none());
        work
    }

    /// Makes the pipelines that a look needs at any height, so that none is compiled in flight.
    pub(super) fn prepare_for_flight(&mut self, plan: &Plan) -> Result<()> {
        let (radius_m, has_shadows) = (self.planet.radius_m(), plan.look.scenery.has(FEATURE_SHADOWS));
        let sea_m = self.planet.drawn_sea_m().unwrap_or(0.0);
        for above_m in std::iter::successors(Some(2.0), |metres| Some(1.5 * metres))
            .take_while(|metres| *metres < 4.0 * radius_m)
            .chain([-1.0])
        {
            let mut plan = *plan;
            plan.eye.altitude_m = sea_m + above_m;
            let frame = self.constants(&plan);
            let plants = PlantWork {
                plots: 0,
                cascades: has_shadows.into(),
                meet_marks: frame.mark_count > 0,
                ties: Ties::First,
            };
            let plants = (plan.look.has_plants && above_m == 2.0).then_some(plants);
            self.passes.prepare(
                &self.gpu,
                &Work { cascades: has_shadows.into(), plants, ..work_of(plan.look, &frame, Reach::Picture) },
            )?;
        }
        Ok(())
    }

    fn constants(&self, plan: &Plan) -> Frame {
        Frame {
            mark_count: self.dressing.marks.placed.len() as u32,
            stamp: self.ring.submitted() as u32 % u32::MAX + 1,
            ..constants::frame(plan, &self.planet, &self.atmosphere, &self.streamer, &self.passes.targets)
        }
    }
}

/// The ground and the sky, and no more.
fn work_of(look: Look, frame: &Frame, reach: Reach) -> Work {
    let (is_picture, Look { ground, scenery, show, .. }) = (reach == Reach::Picture, look.for_frame(frame));
    Work {
        reach,
        rebuild: Rebuild::Nothing,
        ground: if is_picture { ground } else { look.feedback_shading() },
        scenery: look.scenery.dry(),
        show,
        listed: Listed::OnGpu,
        selecting: Duration::ZERO,
        cascades: 0,
        makes_pyramid: false,
        reveals: false,
        sky: if is_picture && scenery.view == VIEW_SHADED {
            Backdrop::layers(scenery, frame)
        } else {
            Default::default()
        },
        has_sea: false,
        pages_resident: 0,
        plants: None,
        feedback_turn: None,
    }
}
