//! Drawing lists of trees: shaded for the view, and as depth alone for the sun and for `--depth`.

use std::ops::Range;
use std::sync::Arc;

use super::lists::TreeLists;
use super::models::Models;
use crate::Result;
use crate::base::shader_types::LIST_FAR_IMPOSTORS;
use crate::gpu::{Commands, Gpu, Pipeline, PipelineDesc, Variants};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::shaders;
use crate::passes::vegetation::Drawing;

struct Forms {
    meshes: Pipeline,
    impostors: Pipeline,
    far_impostors: Pipeline,
}

/// What to draw of one run's lists.
pub struct Parts {
    pub meshes: bool,
    /// The lists whose trees are drawn as impostors.
    pub impostors: Range<u32>,
    /// It matters to casters alone.
    pub cascade: u32,
}

/// Reads the frame, the lists and their draws, and the light. Writes colour and depth.
#[derive(Default)]
pub struct TreePipelines(Variants<Drawing, Forms>);

impl TreePipelines {
    /// `lists` are any run's, for the layout of their set.
    pub fn compile(
        &mut self,
        gpu: &Arc<Gpu>,
        drawing: Drawing,
        lists: &TreeLists,
        atmosphere: &Atmosphere,
    ) -> Result<()> {
        let pipeline = |name, shaders: [_; 2], is_far: bool| {
            let (sets, constants) =
                ([&lists.set, atmosphere.light_set()], drawing.variant.constants([is_far.into(), 0, 0]));
            let desc = PipelineDesc { name, sets: &sets, push_constant_bytes: 4, constants: &constants };
            Pipeline::graphics(gpu, desc, &shaders, drawing.raster(true))
        };
        let (mesh, impostor) = match (drawing.has_colour(), drawing.variant.casting) {
            (true, _) => (shaders::FOREST_MESH_FRAG, shaders::FOREST_IMPOSTOR_FRAG),
            (false, true) => (shaders::FOREST_MESH_DEPTH_FRAG, shaders::FOREST_IMPOSTOR_CASTER_FRAG),
            (false, false) => (shaders::FOREST_MESH_DEPTH_FRAG, shaders::FOREST_IMPOSTOR_DEPTH_FRAG),
        };
        let corner =
            if drawing.variant.casting { shaders::FOREST_IMPOSTOR_CASTER_VERT } else { shaders::FOREST_IMPOSTOR_VERT };
        self.0.prepare(drawing, || {
            Ok(Forms {
                meshes: pipeline("tree meshes", [shaders::FOREST_MESH_VERT, mesh], false)?,
                impostors: pipeline("impostors", [corner, impostor], false)?,
                far_impostors: pipeline("far impostors", [corner, impostor], true)?,
            })
        })
    }

    /// Into a rendering that has begun.
    pub fn draw(
        &self,
        commands: &Commands,
        drawing: Drawing,
        (lists, models): (&TreeLists, &Models),
        parts: Parts,
        atmosphere: &Atmosphere,
    ) {
        let forms = self.0.get(drawing);
        let bind = |pipeline| {
            commands.bind(pipeline, &[&lists.set, atmosphere.light_set()]);
            commands.push(pipeline, &parts.cascade);
        };
        if parts.meshes {
            bind(&forms.meshes);
            lists.draw_meshes(commands, models);
        }
        for list in parts.impostors.clone() {
            bind(if list == LIST_FAR_IMPOSTORS { &forms.far_impostors } else { &forms.impostors });
            lists.draw_impostors(commands, models, list);
        }
    }
}
