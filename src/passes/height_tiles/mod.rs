//! The pool of height tiles on the GPU, and the streaming that fills it. It has no pass: several techniques read it.

mod nodes;
mod residency;
mod streamer;
mod underfoot;

use std::sync::Arc;

use ash::vk;
use glam::UVec2;
#[cfg(any(test, feature = "baselines"))]
pub use residency::Resident;
pub use residency::Slot;
pub use streamer::TileStreamer;

use self::streamer::MAX_AWAITED;
use crate::base::shader_types::TileRecord;
use crate::gpu::{Access, Buffer, Gpu, Image, ImageDesc, ImageView, Uploads, Uses};
use crate::world::scene::Settings;
use crate::world::tiles::Grid;
use crate::{Error, HeightBounds, Planet, Result};

/// The bytes of one texel in both atlases.
const TEXEL_BYTES: [usize; 2] = [8, 4];

pub struct HeightTiles {
    streamer: TileStreamer,
    capacity: u32,
    records: Buffer,
    heights: Buffer,
    /// Normals and heights.
    shapes: Image,
    attributes: Image,
    grid: Grid,
}

impl HeightTiles {
    /// The scene's number of tiles, or else enough for a picture of `size`.
    fn capacity_for(gpu: &Gpu, grid: &Grid, settings: &Settings, size: UVec2) -> Result<u32> {
        const DEFAULT_MAX_BYTES: usize = 512 << 20;
        let by_buffer = gpu.limits().max_storage_buffer_range as usize / (4 * grid.tile_vertices());
        let most = (by_buffer as u32).min((gpu.limits().max_image_dimension2_d / grid.tile_texels()).pow(2));
        let by_memory = (DEFAULT_MAX_BYTES / Self::tile_bytes(grid)) as u32;
        // Among mountains the mesh needs about 1.2 tiles for each pixel of a side. A page only needs its own while it
        // is baked, but the direct path needs them all the time.
        let pixels = f64::from(size.x) * f64::from(size.y);
        let by_pixels = if settings.surface.virtual_texture {
            (380.0 + 1.05 * pixels.sqrt()).max(800.0)
        } else {
            800.0 + pixels / 350.0
        } as u32;
        match settings.terrain.tile_pool {
            None => Ok(by_pixels.min(by_memory).min(most)),
            Some(asked) if asked <= most => Ok(asked),
            Some(asked) => {
                Err(Error::input("terrain.tile_pool", format!("{asked} tiles do not fit this device; {most} do")))
            }
        }
    }

    /// The workers start on the roots at once. `max_size` is that of the largest picture.
    pub fn new(gpu: &Arc<Gpu>, planet: &Planet, max_size: UVec2) -> Result<Self> {
        let grid = planet.grid();
        let capacity = Self::capacity_for(gpu, &grid, planet.settings(), max_size)?;
        let streamer = TileStreamer::new(planet, capacity)?;
        let across = f64::from(capacity).sqrt().ceil() as u32;
        let size = UVec2::new(across, capacity.div_ceil(across)) * grid.tile_texels();
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let atlas = |name, format| Image::new(gpu, ImageDesc::new(name, format, size, usage));
        Ok(Self {
            streamer,
            capacity,
            records: Buffer::storage::<TileRecord>(gpu, "tile records", capacity as usize)?,
            heights: Buffer::storage::<f32>(gpu, "tile heights", capacity as usize * grid.tile_vertices())?,
            shapes: atlas("tile shapes", vk::Format::R16G16B16A16_SFLOAT)?,
            attributes: atlas("tile attributes", vk::Format::R8G8B8A8_UNORM)?,
            grid,
        })
    }

    /// Drops every tile. No frame may be in flight.
    pub fn clear(&mut self, planet: &Planet) -> Result<()> {
        TileStreamer::new(planet, self.capacity).map(|streamer| self.streamer = streamer)
    }

    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The whole planet's.
    pub fn relief(&self) -> HeightBounds {
        self.streamer.relief
    }

    pub fn capacity(&self) -> u32 {
        self.capacity
    }

    pub fn streamer(&self) -> &TileStreamer {
        &self.streamer
    }

    pub fn streamer_mut(&mut self) -> &mut TileStreamer {
        &mut self.streamer
    }

    pub fn records(&self) -> &Buffer {
        &self.records
    }

    pub fn heights(&self) -> &Buffer {
        &self.heights
    }

    /// The shapes, and the attributes.
    pub fn atlases(&self) -> [ImageView<'_>; 2] {
        [self.shapes.view(), self.attributes.view()]
    }

    /// Those of all the passes that read tiles.
    pub fn uses(&self) -> Uses<'_> {
        let sampled = Access::COMPUTE_SAMPLE.and(Access::FRAGMENT_SAMPLE);
        Uses::of([
            self.records.used(Access::COMPUTE_READ.and(Access::FRAGMENT_READ)),
            self.heights.used(Access::COMPUTE_READ.and(Access::VERTEX_READ)),
            self.shapes.used(sampled),
            self.attributes.used(sampled),
        ])
    }

    /// The most that one call of `upload` stages.
    pub fn upload_bytes(&self) -> usize {
        MAX_AWAITED * Self::tile_bytes(&self.grid)
            + self.capacity as usize * Uploads::space_for(size_of::<TileRecord>())
    }

    /// Stages the tiles that have arrived and the records that have changed. With `wait`, that is every tile
    /// asked for, fully faded in. The pool stays sound when a tile fails.
    pub fn upload(&mut self, wait: bool, uploads: &mut Uploads) -> Result<()> {
        let streamer = &mut self.streamer;
        let across = self.shapes.size.x / self.grid.tile_texels();
        let size = UVec2::splat(self.grid.tile_texels());
        let corner = |slot: Slot| UVec2::new(slot % across, slot / across) * size;
        let outcome = streamer.collect(wait, |slot, texels| {
            uploads.write(&self.heights, slot as usize * self.grid.tile_vertices(), texels.vertices_m.values());
            uploads.write_image(&self.shapes, corner(slot), size, texels.shape.values());
            uploads.write_image(&self.attributes, corner(slot), size, texels.attributes.values());
        });
        streamer.residency.advance_fades(wait);
        streamer
            .residency
            .refresh(|slot, record| uploads.write(&self.records, slot as usize, std::slice::from_ref(record)));
        outcome
    }

    fn tile_bytes(grid: &Grid) -> usize {
        let texels = TEXEL_BYTES.map(|bytes| Uploads::space_for(bytes * (grid.tile_texels() as usize).pow(2)));
        Uploads::space_for(4 * grid.tile_vertices()) + texels.iter().sum::<usize>()
    }
}
