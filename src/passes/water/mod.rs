//! The sea. It is shaded with whatever lies behind it, by the terrain and the sky, so its passes only make the
//! swell map, and depth.
//! Rivers and lakes share its shading, and are part of the terrain's mesh.

mod bed;
mod sea;
mod swell;
#[cfg(test)]
mod tests;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{UVec2, UVec3};

use self::bed::BedGrid;

use crate::Result;
use crate::base::shader_types::{FEATURE_SEA, MAX_CREST_HEIGHTS, SWELL_COLUMNS, SWELL_ROWS};
use crate::gpu::{
    Access, Buffer, Commands, Depth, DescriptorSet, Image, ImageDesc, Pipeline, PipelineDesc, Raster, Uploads, Uses,
    Variants,
};
use crate::passes::common::shaders::{INCLUDE_FULLSCREEN_VERT, WATER_SEA_DEPTH_FRAG, WATER_SWELL_COMP};
use crate::passes::common::{FrameParams, FrameSetup, RenderSettings, Shared, Targets, Technique, sets};
use crate::passes::height_tiles::Urgency;

/// Reads the frame and the tiles. Writes the swell map, and depth when that is asked for.
pub struct Water {
    set: DescriptorSet,
    depth: Variants<()>,
    has_sea: bool,
    bed: Buffer,
    bed_depths_m: Vec<f32>,
    /// What the bed was last filled for, if it had all of its tiles then.
    filled: Option<BedGrid>,
    swell_map: Image,
    swell_set: DescriptorSet,
    swell: Variants<()>,
    makes_swell: bool,
}

impl Water {
    pub fn new(Shared { gpu, constants, .. }: &Shared) -> Result<Self> {
        let set =
            DescriptorSet::new(gpu, "sea depth", vk::ShaderStageFlags::FRAGMENT, sets::Frame { frame: constants })?;
        let (bed, size) = (Buffer::storage::<f32>(gpu, "sea bed", bed::DEPTHS)?, UVec2::new(SWELL_COLUMNS, SWELL_ROWS));
        let usage = Usage::STORAGE | Usage::SAMPLED | Usage::TRANSFER_SRC;
        let swell_map = Image::new(gpu, ImageDesc::new("swell map", Targets::COLOUR, size, usage))?;
        let bindings = sets::Swell { frame: constants, bed_depths_m: &bed, swell_out: swell_map.view() };
        Ok(Self {
            swell_set: DescriptorSet::new(gpu, "swell", vk::ShaderStageFlags::COMPUTE, bindings)?,
            set,
            depth: Variants::default(),
            has_sea: false,
            bed,
            bed_depths_m: vec![0.0; bed::DEPTHS],
            filled: None,
            swell_map,
            swell: Variants::default(),
            makes_swell: false,
        })
    }

    pub fn swell_map(&self) -> &Image {
        &self.swell_map
    }

    /// The bed is needed all round the eye, and not only where it is seen.
    pub fn want_tiles(shared: &mut Shared, params: &FrameParams) {
        for square in bed_grid(shared, params).iter().flat_map(BedGrid::tiles) {
            shared.tiles.streamer_mut().want(square, Urgency::Needed);
        }
    }

    pub fn swell_uses(&self) -> Uses<'_> {
        Uses::of([self.bed.used(Access::COMPUTE_READ), self.swell_map.overwritten(Access::COMPUTE_WRITE)])
            .only_if(self.makes_swell)
    }

    pub fn make_swell(&self, commands: &Commands) {
        if self.makes_swell {
            commands.pass(c"swell", || {
                commands.bind(self.swell.get(()), &[&self.swell_set]);
                commands.dispatch(UVec3::new(SWELL_COLUMNS, 1, 1));
            });
        }
    }

    /// Those of the passes that shade the sea.
    pub fn sample_uses(&self) -> Uses<'_> {
        Uses::of([self.swell_map.used(Access::FRAGMENT_SAMPLE)])
    }

    fn compile_swell(&mut self, shared: &Shared) -> Result<()> {
        let desc = PipelineDesc { name: "swell", sets: &[&self.swell_set], ..PipelineDesc::default() };
        self.swell.prepare((), || Pipeline::compute(&shared.gpu, desc, WATER_SWELL_COMP))
    }

    pub fn prepare_depth(&mut self, shared: &Shared) -> Result<()> {
        let desc = PipelineDesc { name: "sea depth", sets: &[&self.set], ..PipelineDesc::default() };
        let raster = Raster { depth: Depth::Nearest(Targets::DEPTH), ..Raster::default() };
        let shaders = [INCLUDE_FULLSCREEN_VERT, WATER_SEA_DEPTH_FRAG];
        self.depth.prepare((), || Pipeline::graphics(&shared.gpu, desc, &shaders, raster))
    }

    /// Into a rendering that has begun.
    pub fn draw_depth(&self, commands: &Commands) {
        if self.has_sea {
            commands.bind(self.depth.get(()), &[&self.set]);
            commands.draw_fullscreen();
        }
    }
}

/// `None` if a frame has no need of the swell map.
fn bed_grid(Shared { planet, tiles, .. }: &Shared, params: &FrameParams) -> Option<BedGrid> {
    BedGrid::round(
        &params.eye,
        planet.drawn_sea_m().filter(|_| params.settings.ground.has(FEATURE_SEA))?,
        &tiles.grid(),
    )
}

impl Technique for Water {
    type Inputs<'a> = ();

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        let (params, planet, level_m) = (&frame.params, &shared.planet, shared.planet.drawn_sea_m());
        self.has_sea = level_m.is_some();
        if let Some(level_m) = level_m {
            frame.constants.sea = sea::constants(planet, level_m, &params.eye, params.time_s);
        }
        frame.constants.wet_below_m = match level_m.filter(|_| params.settings.ground.has(FEATURE_SEA)) {
            Some(level_m) if params.eye.altitude_m >= level_m => {
                level_m as f32 + MAX_CREST_HEIGHTS * frame.constants.sea.swell.height_m
            }
            Some(_) => f32::MAX,
            None => f32::MIN,
        };

        let grid = bed_grid(shared, params).filter(|_| params.is_picture());
        self.makes_swell = grid.is_some();
        let (Some(grid), Some(level_m)) = (grid, level_m) else {
            frame.constants.sea.swell.map_share = 0.0;
            return Ok(());
        };
        frame.constants.sea.swell.bed_axes = grid.axes(&params.eye);
        if self.filled != Some(grid) {
            let tiles = shared.tiles.streamer();
            grid.fill(&mut self.bed_depths_m, tiles, level_m);
            frame.uploads.write(&self.bed, 0, &self.bed_depths_m);
            self.filled = grid.tiles().all(|square| tiles.residency().get(square).is_some()).then_some(grid);
        }
        self.compile_swell(shared)
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, (): ()) -> Result<()> {
        if settings.ground.has(FEATURE_SEA) { self.compile_swell(shared) } else { Ok(()) }
    }

    fn upload_bytes(&self) -> usize {
        Uploads::space_for(size_of_val(&self.bed_depths_m[..]))
    }
}
