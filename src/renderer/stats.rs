//! What a frame did.

use std::collections::BTreeMap;

use serde::Serialize;

use super::engine::{Engine, Plan};
use crate::shaders::types::PatchDraws;
use crate::{Pose, Result};

/// Statistics of the last frame, counted on the GPU where the work happens there.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The device's name.
    pub device: String,
    /// `indirect-count`, or `indirect` on a device without it.
    pub draw_path: String,
    /// Where the frame was drawn from, in the planet's frame, as a [`Pose`](crate::Pose) is written.
    pub camera: String,
    /// Frames rendered so far, counting the partial ones of settling.
    pub frames: u64,
    /// Whether nothing that there is room for is still wanted.
    pub settled: bool,
    /// Patches in the main view.
    pub patches_drawn: u32,
    /// Their triangles.
    pub terrain_triangles: u64,
    /// Patches in the main view that nearer ground hid, and that were not drawn. A settled picture draws them all.
    pub patches_hidden: u32,
    /// Height tiles in the pool.
    pub tiles_resident: u32,
    /// Height tiles that were wanted while the pool was full. The ground is coarser for the lack of them.
    pub tiles_refused: u32,
    /// Texture pages in the cache.
    pub pages_resident: u32,
    /// Texture pages baked in this frame.
    pub pages_baked: u32,
    /// Texture pages that were wanted while the cache was full. The ground is blurrier for the lack of them.
    pub pages_refused: u32,
    /// Plots of plants within range.
    pub plots_considered: u32,
    /// Those of them that were outside the view, or whose tiles had not come.
    pub plots_out_of_view: u32,
    /// Those of them that the terrain hid, or that the lists had no room for.
    pub plots_hidden: u32,
    /// Plants in the plots that were left, before they were culled one by one.
    pub plants_considered: u32,
    /// Those of them that were thinned out by distance.
    pub plants_out_of_range: u32,
    /// Those of them that were outside the view.
    pub plants_out_of_view: u32,
    /// Those of them that the terrain hid.
    pub plants_hidden: u32,
    /// Plants after culling.
    pub plants_drawn: u32,
    /// Places that were wanted beyond `vegetation.capacity`. Plants end nearer for the lack of them.
    pub plants_refused: u32,
    /// Memory allocated through the driver.
    pub gpu_memory_bytes: u64,
    /// Time on the CPU, to record and submit.
    pub cpu_ms: f64,
    /// Time on the GPU, by the name of the pass.
    pub pass_ms: BTreeMap<String, f64>,
}

impl Engine {
    pub fn stats(&mut self) -> Result<Stats> {
        let plan = self.last_picture()?;
        self.listen_to_last_frame()?;
        self.stats_of(&plan, self.ring.last_slot())
    }

    /// Of the frame before last. The next frame would wait for that anyway.
    pub fn stats_in_flight(&self) -> Result<Option<Stats>> {
        self.ring.wait_for_slot()?;
        self.oldest_picture().map(|plan| self.stats_of(&plan, self.ring.next_slot())).transpose()
    }

    fn stats_of(&self, Plan { eye, sent, .. }: &Plan, slot: usize) -> Result<Stats> {
        let heard = &self.in_flight[slot];
        let PatchDraws { selected, revealed, .. } = heard.patch_draws.values()[0];
        let patches_drawn = revealed.first_instance + revealed.instances;
        let plants = if sent.has_plants { heard.plant_counts.values()[0] } else { bytemuck::Zeroable::zeroed() };
        let pass_ms = self.ring.pass_milliseconds(slot)?.into_iter();
        Ok(Stats {
            device: self.gpu.info().name.clone(),
            draw_path: if self.gpu.info().draw_indirect_count { "indirect-count" } else { "indirect" }.into(),
            camera: Pose::of(eye.position(), eye.planet_from_view, eye.radius_m).to_string(),
            frames: sent.frames,
            settled: self.is_settled(),
            cpu_ms: sent.cpu_ms,
            patches_drawn,
            patches_hidden: selected - patches_drawn,
            terrain_triangles: u64::from(patches_drawn) * u64::from(self.streamer.grid.patch_triangles()),
            tiles_resident: self.streamer.residency.len() as u32,
            tiles_refused: self.streamer.refused,
            pages_resident: self.planner.cache.len() as u32,
            pages_baked: sent.pages_baked,
            pages_refused: self.planner.cache.refused,
            plots_considered: plants.plots_considered,
            plots_out_of_view: plants.plots_considered - plants.plots_in_view,
            plots_hidden: plants.plots_in_view - plants.plots_unhidden,
            plants_considered: plants.considered,
            plants_out_of_range: plants.out_of_range,
            plants_out_of_view: plants.out_of_view,
            plants_hidden: plants.hidden,
            plants_drawn: plants.drawn,
            plants_refused: plants.thinned,
            gpu_memory_bytes: self.gpu.allocated_bytes(),
            pass_ms: pass_ms.map(|(name, ms)| (name.to_string_lossy().into_owned(), ms)).collect(),
        })
    }
}
