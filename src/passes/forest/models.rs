//! The trees' meshes, pictures and impostors on the GPU.

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;

use crate::Result;
use crate::base::shader_types::{
    BATCH, DrawCommand, LIST_FAR_IMPOSTORS, LIST_SHIFT, MAX_TREE_MODELS, PlantDraws, TREE_LISTS, TreeDraws,
};
use crate::gpu::{Buffer, Image, Sampler};
use crate::passes::common::Shared;
use crate::passes::compression::texture_array;
use crate::world::flora::Trees;

/// The triangles of an impostor, and of a far one. Each of a batch has eight vertices.
const OCTAGON: &[u16] = &[0, 2, 4, 0, 4, 6, 0, 1, 2, 2, 3, 4, 4, 5, 6, 6, 7, 0];
const TRIANGLE: &[u16] = &[0, 1, 2];

pub struct Models {
    /// A batch of each kind of impostor, and then every level of every mesh.
    pub indices: Buffer,
    pub vertices: Buffer,
    pub impostors: Buffer,
    pub pictures: Image,
    pub impostor_colours: Image,
    pub impostor_shapes: Image,
    pub repeating: Sampler,
    pub clamped: Sampler,
    /// All but the counts and the instances, which the GPU fills in.
    pub mesh_draws: Box<TreeDraws>,
    pub impostor_draws: PlantDraws,
}

impl Models {
    pub fn new(shared: &Shared, trees: &Trees) -> Result<Self> {
        let gpu = &shared.gpu;
        let (mut indices, mut vertices) = (Vec::new(), Vec::new());
        let mut draw_of = |own: &[u16], vertex_offset: usize| {
            let (first_index, vertex_offset) = (indices.len() as u32, vertex_offset as i32);
            indices.extend_from_slice(own);
            DrawCommand { indices: own.len() as u32, first_index, vertex_offset, ..Zeroable::zeroed() }
        };
        let (mut impostor_draws, mut mesh_draws) = (PlantDraws::zeroed(), Box::new(TreeDraws::zeroed()));
        for list in 0..TREE_LISTS {
            let shape = if list == LIST_FAR_IMPOSTORS { TRIANGLE } else { OCTAGON };
            let batch = Vec::from_iter((0..BATCH as u16).flat_map(|tree| shape.iter().map(move |it| 8 * tree + it)));
            impostor_draws.commands[list as usize] =
                DrawCommand { first_instance: list << LIST_SHIFT, ..draw_of(&batch, 0) };
        }
        for (index, model) in trees.models.iter().enumerate() {
            for (level, own) in model.levels.iter().enumerate() {
                mesh_draws.commands[level * MAX_TREE_MODELS as usize + index] = draw_of(own, vertices.len());
            }
            vertices.extend_from_slice(&model.vertices);
        }

        let impostors = || trees.models.iter().map(|model| &model.impostor);
        let atlas = |name, layers: Vec<&Vec<_>>| texture_array(shared, name, vk::Format::R8G8B8A8_UNORM, &layers);
        Ok(Self {
            indices: Buffer::holding(gpu, "tree triangles", &indices, Usage::INDEX_BUFFER)?,
            vertices: Buffer::holding(gpu, "tree meshes", &vertices, Usage::STORAGE_BUFFER)?,
            impostors: Buffer::holding(
                gpu,
                "impostor shapes",
                &Vec::from_iter(impostors().map(|it| it.shape)),
                Usage::STORAGE_BUFFER,
            )?,
            pictures: texture_array(shared, "bark and leaves", vk::Format::R8G8B8A8_SRGB, &trees.pictures)?,
            impostor_colours: atlas("impostor colours", impostors().map(|it| &it.colours).collect())?,
            impostor_shapes: atlas("impostor normals", impostors().map(|it| &it.shapes).collect())?,
            repeating: Sampler::new(gpu, "bark and leaves", vk::SamplerAddressMode::REPEAT, 1.0)?,
            clamped: Sampler::clamped(gpu, "impostors")?,
            mesh_draws,
            impostor_draws,
        })
    }
}
