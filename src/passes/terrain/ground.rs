//! Drawing the selected patches: shaded for the view, and as depth alone for the sun and for `--depth`.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::selection::Selection;
use crate::Result;
use crate::base::shader_types::{
    BANDS, DrawCommand, FEATURE_DEFERRED, FEATURE_MSAA, PatchDraws, SOURCE_FEEDBACK_ONLY, VIEW_DEPTH,
};
use crate::gpu::{Buffer, Commands, Depth, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Variants};
use crate::passes::common::shaders::{TERRAIN_CASTER_VERT, TERRAIN_GROUND_FRAG, TERRAIN_GROUND_VERT};
use crate::passes::common::{ShaderVariant, Shared, Targets, sets};
use crate::passes::shadows::Shadows;
use crate::world::tiles::Grid;

/// The sets of the light, the bake inputs and the pages.
pub type ShadingSets<'a> = [&'a DescriptorSet; 3];

/// How the two kinds of patch are drawn.
#[derive(Clone, Copy, Default)]
pub struct PatchVariants {
    /// Those that are small and out of the water's reach.
    pub most: ShaderVariant,
    pub forward: ShaderVariant,
}

impl PatchVariants {
    pub const DEPTH: Self = Self { most: ShaderVariant::DEPTH, forward: ShaderVariant::DEPTH };

    pub fn new(forward: ShaderVariant, defers: bool) -> Self {
        let deferred = ShaderVariant::with(FEATURE_DEFERRED | forward.features & FEATURE_MSAA);
        Self { most: if defers { deferred } else { forward.dry() }, forward }
    }

    pub fn defers(self) -> bool {
        self.most.has(FEATURE_DEFERRED)
    }
}

/// Reads the frame, the selection's patches and draws, the tiles, the pages and the light. Writes colour, depth and
/// the G-buffer. Each of its draws goes into a rendering that has begun.
pub struct Ground {
    indices: Buffer,
    set: DescriptorSet,
    pipelines: Variants<ShaderVariant>,
    grid: Grid,
}

impl Ground {
    pub fn new(Shared { gpu, constants, tiles, .. }: &Shared, selection: &Selection) -> Result<Self> {
        // Casters use every other vertex.
        let indices = [1, 2].map(|stride| super::mesh::indices(1 << tiles.grid().mesh_shift, stride)).concat();
        let Selection { drawn, casters, .. } = selection;
        let bindings = sets::Ground { frame: constants, drawn, heights: tiles.heights(), casters };
        Ok(Self {
            indices: Buffer::holding(gpu, "patch mesh", &indices, vk::BufferUsageFlags::INDEX_BUFFER)?,
            set: DescriptorSet::new(gpu, "ground", Stage::VERTEX | Stage::FRAGMENT, bindings)?,
            pipelines: Variants::default(),
            grid: tiles.grid(),
        })
    }

    pub fn rebind(&mut self, shared: &Shared, selection: &Selection) {
        self.set.rebind_storage(sets::Ground::DRAWN, &selection.drawn);
        self.set.rebind_storage(sets::Ground::CASTERS, &selection.casters);
        self.set.rebind_storage(sets::Ground::HEIGHTS, shared.tiles.heights());
    }

    pub fn compile(&mut self, gpu: &Arc<Gpu>, variant: ShaderVariant, shading: ShadingSets) -> Result<()> {
        let ([light, inputs, pages], constants) = (shading, variant.constants(self.grid.constants()));
        let sets = [&self.set, light, inputs, pages];
        let desc = PipelineDesc { name: "ground", sets: &sets, push_constant_bytes: 0, constants: &constants };
        let depth_only = Raster { depth: Depth::Nearest(Targets::DEPTH), ..Raster::default() };
        self.pipelines.prepare(variant, || {
            if variant.casting {
                let desc = PipelineDesc { name: "ground casters", push_constant_bytes: 4, ..desc };
                let raster = Raster { depth: Depth::Nearest(Shadows::FORMAT), ..Raster::default() };
                Pipeline::graphics(gpu, desc, &[TERRAIN_CASTER_VERT], raster)
            } else if variant.view == VIEW_DEPTH {
                // With its back faces, as a sliver that rounding has turned over would leave a hole in the depth map.
                Pipeline::graphics(gpu, desc, &[TERRAIN_GROUND_VERT], depth_only)
            } else {
                let raster = Raster {
                    colour_formats: vec![Targets::COLOUR, Targets::GBUFFER],
                    spares_first_colour: variant.has(FEATURE_DEFERRED) || variant.source == SOURCE_FEEDBACK_ONLY,
                    msaa: variant.has(FEATURE_MSAA),
                    cull_back_faces: true,
                    ..depth_only
                };
                Pipeline::graphics(gpu, desc, &[TERRAIN_GROUND_VERT, TERRAIN_GROUND_FRAG], raster)
            }
        })
    }

    pub fn draw_early(&self, commands: &Commands, variants: PatchVariants, draws: &Buffer, shading: ShadingSets) {
        self.bind(commands, variants.most, shading);
        commands.draw_counted(
            &self.indices,
            draws,
            offset_of!(PatchDraws, commands),
            offset_of!(PatchDraws, count),
            BANDS,
        );
        self.bind(commands, variants.forward, shading);
        commands.draw_indirect(&self.indices, draws, offset_of!(PatchDraws, forward));
    }

    pub fn draw_late(&self, commands: &Commands, variants: PatchVariants, draws: &Buffer, shading: ShadingSets) {
        self.bind(commands, variants.most, shading);
        commands.draw_indirect(&self.indices, draws, offset_of!(PatchDraws, late));
        self.bind(commands, variants.forward, shading);
        commands.draw_indirect(&self.indices, draws, offset_of!(PatchDraws, late_forward));
    }

    pub fn draw_casters(&self, commands: &Commands, draws: &Buffer, cascade: u32) {
        let pipeline = self.pipelines.get(ShaderVariant::CASTING);
        commands.bind(pipeline, &[&self.set]);
        commands.push(pipeline, &cascade);
        let command = offset_of!(PatchDraws, casters) + cascade as usize * size_of::<DrawCommand>();
        commands.draw_indirect(&self.indices, draws, command);
    }

    fn bind(&self, commands: &Commands, variant: ShaderVariant, [light, inputs, pages]: ShadingSets) {
        commands.bind(self.pipelines.get(variant), &[&self.set, light, inputs, pages]);
    }
}
