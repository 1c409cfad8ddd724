//! One run of placing trees, with the sorting of those that are meshes.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, ShaderStageFlags as Stage};
use glam::UVec3;

use super::models::Models;
use crate::Result;
use crate::base::shader_types::{DrawCommand, MESH_BINS, PlantDraws, TreeDraws};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Uses};
use crate::passes::common::{Shared, sets, shaders};
use crate::passes::vegetation::{Scatter, ScatterDesc, ScatterInputs, Uniforms};
use crate::passes::virtual_texture::VirtualTexture;
use crate::world::flora::Storey;

pub struct TreeLists {
    pub uniforms: Uniforms,
    pub scatter: Scatter,
    /// That of `trees.set.glsl`.
    pub set: DescriptorSet,
    /// The count of vegetation tiles in the frame that was prepared last.
    pub tiles: u32,
    order: Buffer,
    mesh_draws: Buffer,
    /// `None` if no tree of this run is a mesh.
    sort: Option<(Pipeline, DescriptorSet)>,
}

impl TreeLists {
    pub fn new(
        shared: &Shared,
        desc: ScatterDesc,
        has_meshes: bool,
        (storey, models): (&Storey, &Models),
        inputs: ScatterInputs,
    ) -> Result<Self> {
        let (gpu, name) = (&shared.gpu, |what: &str| format!("{}: {what}", desc.name));
        let uniforms = Uniforms::new(shared, desc.name, storey, desc.casting)?;
        let scatter = Scatter::new(shared, desc, &models.impostor_draws, &uniforms, inputs)?;
        let order = Buffer::storage::<u32>(gpu, &name("order"), if has_meshes { desc.capacity as usize } else { 1 })?;
        let indirect = Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER;
        let mesh_draws =
            Buffer::holding(gpu, &name("mesh draws"), std::slice::from_ref(&*models.mesh_draws), indirect)?;

        let (frame, vegetation, plants) = (&shared.constants, &uniforms.buffers()[0], &scatter.plants);
        let sorting =
            sets::Sort { frame, vegetation, scatter: &scatter.state, plants, order: &order, draws: &mesh_draws };
        let bindings = sets::Trees {
            frame,
            vegetation,
            scatter: &scatter.state,
            plants,
            order: &order,
            vertices: &models.vertices,
            impostors: &models.impostors,
            pictures: models.pictures.view(),
            impostor_colours: models.impostor_colours.view(),
            impostor_shapes: models.impostor_shapes.view(),
            repeating: &models.repeating,
            clamped: &models.clamped,
        };
        Ok(Self {
            sort: has_meshes.then(|| sort(gpu, &name("sort"), sorting)).transpose()?,
            set: DescriptorSet::new(gpu, desc.name, Stage::VERTEX | Stage::FRAGMENT, bindings)?,
            tiles: 0,
            uniforms,
            scatter,
            order,
            mesh_draws,
        })
    }

    pub fn find_uses(&self) -> Uses<'_> {
        self.uniforms.uses().and(self.scatter.find_uses())
    }

    pub fn find_tiles(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        self.scatter.find_tiles(commands, self.tiles, virtual_texture);
    }

    pub fn place(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        self.scatter.place(commands, virtual_texture);
        if let Some((pipeline, set)) = &self.sort {
            let read = [&self.scatter.state, &self.scatter.plants].map(|it| it.used(Access::COMPUTE_READ));
            let written = [&self.order, &self.mesh_draws].map(|it| it.used(Access::COMPUTE_READ_WRITE));
            commands.barrier("trees are sorted before they are placed", [read, written]);
            commands.bind(pipeline, &[set]);
            commands.dispatch(UVec3::ONE);
        }
    }

    /// Those of drawing them.
    pub fn list_uses(&self) -> Uses<'_> {
        let sorted = [self.order.used(Access::VERTEX_READ), self.mesh_draws.used(Access::INDIRECT_READ)];
        self.scatter.list_uses().and(Uses::of(sorted).only_if(self.has_meshes()))
    }

    pub fn has_meshes(&self) -> bool {
        self.sort.is_some()
    }

    /// With the pipeline that is bound.
    pub fn draw_meshes(&self, commands: &Commands, models: &Models) {
        let (first, count) = (offset_of!(TreeDraws, commands), offset_of!(TreeDraws, count));
        commands.draw_counted(&models.indices, &self.mesh_draws, first, count, MESH_BINS);
    }

    pub fn draw_impostors(&self, commands: &Commands, models: &Models, list: u32) {
        let offset = offset_of!(PlantDraws, commands) + list as usize * size_of::<DrawCommand>();
        commands.draw_indirect(&models.indices, &self.scatter.draws, offset);
    }
}

fn sort(gpu: &Arc<Gpu>, name: &str, bindings: sets::Sort) -> Result<(Pipeline, DescriptorSet)> {
    let set = DescriptorSet::new(gpu, name, Stage::COMPUTE, bindings)?;
    let desc = PipelineDesc { name: "sort trees", sets: &[&set], ..PipelineDesc::default() };
    Ok((Pipeline::compute(gpu, desc, shaders::FOREST_SORT_COMP)?, set))
}
