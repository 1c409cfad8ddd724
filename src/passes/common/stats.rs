//! What a frame did.

use std::collections::BTreeMap;

use serde::Serialize;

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
    /// Patches in the main view that two-pass occlusion culling removed.
    #[doc(alias = "occlusion_culled")]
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
    /// Vegetation tiles within range. These are squares of ground whose plants are culled together.
    #[doc(alias = "vegetation_tiles")]
    pub plots_considered: u32,
    /// Those of them that were outside the view, or whose height tiles had not come.
    #[doc(alias = "vegetation_tiles")]
    pub plots_out_of_view: u32,
    /// Those of them that the terrain hid, or that the lists had no room for.
    #[doc(alias = "vegetation_tiles")]
    pub plots_hidden: u32,
    /// Plants in the vegetation tiles that were left, before they were culled one by one.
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
    /// Trees after culling, as meshes and as impostors. Those of the scene's own kinds count as plants too.
    pub trees_drawn: u32,
    /// Trees that the terrain or nearer trees hid, in the vegetation tiles that were not hidden whole.
    pub trees_hidden: u32,
    /// Places that were wanted for trees beyond `vegetation.capacity`. They end nearer for the lack of them.
    pub trees_refused: u32,
    /// Memory allocated through the driver.
    pub gpu_memory_bytes: u64,
    /// Time on the CPU, to record and submit.
    pub cpu_ms: f64,
    /// Time on the GPU, by the name of the pass.
    pub pass_ms: BTreeMap<String, f64>,
}
