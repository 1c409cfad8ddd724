//! Drawing the lists of plants: shaded for the view, and as depth alone for the sun and for `--depth`.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;

use super::{Drawing, Scatter, padded};
use crate::Result;
use crate::base::shader_types::{
    BATCH, DrawCommand, FORM_BLADE, FORM_CARD, FORM_MESH, LIST_BLADES, LIST_CLUMPS, LIST_FAR_BLADES, LIST_MESHES,
    LIST_SHIFT, PlantDraws,
};
use crate::gpu::{Buffer, Commands, DescriptorSet, Gpu, Image, Pipeline, PipelineDesc, Sampler, Variants};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::shaders::{VEGETATION_ALPHA_TEST_FRAG, VEGETATION_PLANT_FRAG, VEGETATION_PLANT_VERT};
use crate::passes::common::{Shared, sets};
use crate::passes::compression::texture_array;
use crate::world::flora::Flora;

/// The triangles of one plant in each of the first four lists.
const SHAPES: [&[u16]; 4] = [
    &[0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 5, 4, 5, 6, 6, 5, 7, 6, 7, 8],
    &[0, 1, 2, 2, 1, 3, 4, 5, 6, 6, 5, 7, 8, 9, 10, 10, 9, 11],
    &[0, 1, 2, 2, 1, 3],
    &[0, 1, 4, 4, 1, 5, 4, 5, 8],
];

/// Reads the frame, a scatter's lists and draws, and the light. Writes colour and depth.
pub struct Plants {
    indices: Buffer,
    /// The view's, and the casters'.
    sets: Vec<DescriptorSet>,
    /// One for each form.
    pipelines: Variants<Drawing, Vec<Pipeline>>,
    meshes: u32,
    _resources: (Buffer, Image, [Sampler; 2]),
}

impl Plants {
    /// All but the counts and the instances, which the GPU fills in.
    pub fn commands(flora: &Flora, casting: bool) -> PlantDraws {
        let batches = SHAPES.iter().map(|shape| (shape.len() * BATCH as usize, 0));
        let runs = batches.chain(flora.meshes.iter().map(|mesh| (mesh.indices.len(), mesh.vertices.len())));
        let mut commands = Vec::from_iter(runs.scan((0, 0), |(first, offset), (indices, vertices)| {
            let (first_index, vertex_offset) = (*first as u32, *offset as i32);
            (*first, *offset) = (*first + indices, *offset + vertices);
            Some(DrawCommand { indices: indices as u32, instances: 0, first_index, vertex_offset, first_instance: 0 })
        }));
        if casting {
            commands[LIST_BLADES as usize] = commands[LIST_FAR_BLADES as usize];
        }
        let mut draws = PlantDraws::zeroed();
        for ((list, place), command) in (0..).zip(&mut draws.commands).zip(commands) {
            *place = DrawCommand { first_instance: list << LIST_SHIFT, ..command };
        }
        draws
    }

    pub fn new(shared: &Shared, flora: &Flora, scatters: [&Scatter; 2]) -> Result<Self> {
        let Shared { gpu, constants: frame, .. } = shared;
        let batch = |shape: &'static [u16]| {
            (0..BATCH as u16).flat_map(move |plant| shape.iter().map(move |index| 16 * plant + index))
        };
        let indices =
            SHAPES.into_iter().flat_map(batch).chain(flora.meshes.iter().flat_map(|mesh| mesh.indices.clone()));
        let vertices = Vec::from_iter(flora.meshes.iter().flat_map(|mesh| mesh.vertices.clone()));
        let vertices = Buffer::holding(gpu, "plant meshes", &padded(&vertices), Usage::STORAGE_BUFFER)?;
        let cards = texture_array(shared, "plant cards", vk::Format::R8G8B8A8_SRGB, &flora.cards)?;
        let repeating = Sampler::new(gpu, "plant meshes", vk::SamplerAddressMode::REPEAT, 1.0)?;
        let samplers = [Sampler::clamped(gpu, "plant cards")?, repeating];
        let set = |scatter: &Scatter| {
            let bindings = sets::Plants {
                frame,
                scatter: &scatter.state,
                plants: &scatter.plants,
                vertices: &vertices,
                cards: cards.view(),
                card_sampler: &samplers[0],
                mesh_sampler: &samplers[1],
            };
            let stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
            DescriptorSet::new(gpu, "plants", stages, bindings)
        };
        Ok(Self {
            indices: Buffer::holding(gpu, "plant triangles", &Vec::from_iter(indices), Usage::INDEX_BUFFER)?,
            sets: scatters.into_iter().map(set).collect::<Result<_>>()?,
            pipelines: Variants::default(),
            meshes: flora.meshes.len() as u32,
            _resources: (vertices, cards, samplers),
        })
    }

    pub fn compile(&mut self, gpu: &Arc<Gpu>, drawing: Drawing, atmosphere: &Atmosphere) -> Result<()> {
        let has_colour = drawing.has_colour();
        let pipeline = |form| {
            let (sets, constants) = ([&self.sets[0], atmosphere.light_set()], drawing.variant.constants([form, 0, 0]));
            let desc = PipelineDesc { name: "plants", sets: &sets, push_constant_bytes: 4, constants: &constants };
            let shaders =
                [VEGETATION_PLANT_VERT, if has_colour { VEGETATION_PLANT_FRAG } else { VEGETATION_ALPHA_TEST_FRAG }];
            let shaders = &shaders[..1 + usize::from(has_colour || form != FORM_BLADE)];
            Pipeline::graphics(gpu, desc, shaders, drawing.raster(form != FORM_BLADE))
        };
        self.pipelines.prepare(drawing, || [FORM_BLADE, FORM_CARD, FORM_MESH].into_iter().map(pipeline).collect())
    }

    /// Into a rendering that has begun. `cascade` matters to casters alone.
    pub fn draw(
        &self,
        commands: &Commands,
        drawing: Drawing,
        scatter: &Scatter,
        atmosphere: &Atmosphere,
        cascade: u32,
    ) {
        let bind = |form: u32| {
            let pipeline = &self.pipelines.get(drawing)[form as usize];
            commands.bind(pipeline, &[&self.sets[usize::from(drawing.variant.casting)], atmosphere.light_set()]);
            commands.push(pipeline, &cascade);
        };
        let command = |list: u32| offset_of!(PlantDraws, commands) + list as usize * size_of::<DrawCommand>();
        bind(FORM_BLADE);
        for list in [LIST_BLADES, LIST_FAR_BLADES] {
            commands.draw_indirect(&self.indices, &scatter.draws, command(list));
        }
        for (index, (form, first, most)) in
            [(FORM_CARD, LIST_CLUMPS, 2), (FORM_MESH, LIST_MESHES, self.meshes)].into_iter().enumerate()
        {
            bind(form);
            let count = offset_of!(PlantDraws, counts) + size_of::<u32>() * index;
            commands.draw_counted(&self.indices, &scatter.draws, command(first), count, most);
        }
    }
}
