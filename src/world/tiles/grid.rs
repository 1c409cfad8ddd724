//! The densities of one planet's mesh and height samples, and the levels that follow from them.

use glam::IVec2;

use crate::base::shader_types::{NODES_ACROSS, TILE_APRON, TILE_NODES, TILE_PATCHES, TILE_SHIFT};
use crate::lattice::{LATTICE_LEVELS, Patch, longest_edge, typical_edge};
use crate::world::scene::TerrainSettings;

/// Height samples are never closer than this. Finer relief belongs to the materials.
const FINEST_SPACING_M: f64 = 0.1;

/// Pages with coarser texels than this show relief alone, and need a height sample for each. The rest read one for
/// every other texel.
pub const SHARP_TEXEL_M: f64 = 48.0;

/// Squares of patches along a tile's edge.
pub const TILE_SQUARES: i32 = 1 << TILE_SHIFT;

const _: () = assert!(
    TILE_PATCHES == 2 << (2 * TILE_SHIFT)
        && NODES_ACROSS == (2 << TILE_SHIFT) + 1
        && TILE_NODES == NODES_ACROSS * NODES_ACROSS
);

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub radius_m: f64,
    /// log2 of the segments along a patch's edge.
    pub mesh_shift: u32,
    /// log2 of the height samples along a patch's edge.
    pub sample_shift: u32,
    pub finest_tile_level: u32,
}

impl Grid {
    pub fn new(radius_m: f64, terrain: &TerrainSettings) -> Self {
        let (mesh_shift, sample_shift) = (terrain.mesh_segments.ilog2(), terrain.height_samples.ilog2());
        let finest_samples = ((radius_m * typical_edge(0) / FINEST_SPACING_M).log2() as u32).min(LATTICE_LEVELS);
        let finest_patch = finest_samples.saturating_sub(sample_shift).min(LATTICE_LEVELS - mesh_shift);
        Self { radius_m, mesh_shift, sample_shift, finest_tile_level: finest_patch.saturating_sub(TILE_SHIFT) }
    }

    pub fn finest_patch_level(&self) -> u32 {
        self.finest_tile_level + TILE_SHIFT
    }

    /// The lattice level of the samples in a tile.
    pub fn sample_level(&self, tile_level: u32) -> u32 {
        tile_level + TILE_SHIFT + self.sample_shift
    }

    /// The level of the tiles whose samples are lattice points of `level`, or of the finest that there are.
    pub fn tile_level_with_samples(&self, level: u32) -> u32 {
        level.saturating_sub(TILE_SHIFT + self.sample_shift).min(self.finest_tile_level)
    }

    /// The level of the lattice whose edges are nearest to a length.
    pub fn level_with_edge(&self, edge_m: f64) -> u32 {
        (self.radius_m * typical_edge(0) / edge_m).log2().round() as u32
    }

    /// The distance between the samples of a tile, which is what its heights are band-limited to.
    pub fn spacing_m(&self, tile_level: u32) -> f64 {
        self.radius_m * typical_edge(self.sample_level(tile_level))
    }

    pub fn longest_edge_m(&self, level: u32) -> f64 {
        self.radius_m * longest_edge(level)
    }

    /// Steps between samples along a tile's edge.
    pub fn tile_cells(&self) -> i32 {
        TILE_SQUARES << self.sample_shift
    }

    /// log2 of the samples from one that the mesh can stand on to the next.
    pub fn vertex_stride_shift(&self) -> u32 {
        self.sample_shift.saturating_sub(self.mesh_shift)
    }

    /// Those of a tile's heights, which are all that the GPU is given.
    pub fn tile_vertices(&self) -> usize {
        ((self.tile_cells() as usize >> self.vertex_stride_shift()) + 1).pow(2)
    }

    /// Texels along a tile's edge in the atlases, with its apron.
    pub fn tile_texels(&self) -> u32 {
        self.tile_cells() as u32 + 1 + 2 * TILE_APRON
    }

    pub fn patch_triangles(&self) -> u32 {
        1 << (2 * self.mesh_shift)
    }

    /// The specialisation constants of `patch.glsl`.
    pub fn constants(&self) -> [u32; 3] {
        [self.mesh_shift, self.sample_shift, self.finest_patch_level()]
    }
}

/// A patch's place among those of its tile.
pub fn patch_index(patch: Patch) -> usize {
    let IVec2 { x, y } = patch.square().xy & (TILE_SQUARES - 1);
    2 * (TILE_SQUARES * y + x) as usize + usize::from(patch.down)
}
