//! The height tiles on the GPU.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::grid::Grid;
use super::residency::Slot;
use super::streamer::{MOST_AWAITED, Streamer};
use crate::gpu::{Access, Buffer, Gpu, Image, ImageDesc, Uploads};
use crate::scene::Settings;
use crate::shaders::types::TileRecord;
use crate::{Error, Result};

/// The bytes of one texel in both atlases.
const TEXEL_BYTES: [usize; 2] = [8, 4];

pub struct TilePool {
    pub capacity: u32,
    pub records: Buffer,
    pub heights: Buffer,
    /// Normals and heights.
    pub shapes: Image,
    pub characters: Image,
    grid: Grid,
}

impl TilePool {
    /// How the atlases are read.
    pub const SAMPLED: Access = Access::COMPUTE_SAMPLE.and(Access::FRAGMENT_SAMPLE);

    /// The scene's number of tiles, or else enough for a picture of `size`.
    pub fn capacity(gpu: &Gpu, grid: &Grid, settings: &Settings, size: UVec2) -> Result<u32> {
        const DEFAULT_MOST_BYTES: usize = 512 << 20;
        let by_buffer = gpu.limits().max_storage_buffer_range as usize / (4 * grid.tile_vertices());
        let most = (by_buffer as u32).min((gpu.limits().max_image_dimension2_d / grid.tile_texels()).pow(2));
        let by_memory = (DEFAULT_MOST_BYTES / Self::tile_bytes(grid)) as u32;
        // Among mountains the mesh needs about 1.2 tiles for each pixel of a side. A page only needs its own while it is
        // baked, but the direct path needs them all the time.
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

    pub fn new(gpu: &Arc<Gpu>, grid: Grid, capacity: u32) -> Result<Self> {
        let across = f64::from(capacity).sqrt().ceil() as u32;
        let size = UVec2::new(across, capacity.div_ceil(across)) * grid.tile_texels();
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let atlas = |name, format| Image::new(gpu, ImageDesc::new(name, format, size, usage, Self::SAMPLED));
        Ok(Self {
            capacity,
            records: Buffer::storage::<TileRecord>(gpu, "tile records", capacity as usize)?,
            heights: Buffer::storage::<f32>(gpu, "tile heights", capacity as usize * grid.tile_vertices())?,
            shapes: atlas("tile shapes", vk::Format::R16G16B16A16_SFLOAT)?,
            characters: atlas("tile characters", vk::Format::R8G8B8A8_UNORM)?,
            grid,
        })
    }

    /// The most that one call of `upload` stages.
    pub fn upload_bytes(&self) -> usize {
        MOST_AWAITED * Self::tile_bytes(&self.grid)
            + self.capacity as usize * Uploads::space_for(size_of::<TileRecord>())
    }

    /// Stages the tiles that have arrived and the records that have changed. With `wait`, that is every tile
    /// asked for, fully faded in. The pool stays sound when a tile fails.
    pub fn upload(&self, streamer: &mut Streamer, wait: bool, uploads: &mut Uploads) -> Result<()> {
        let size = UVec2::splat(self.grid.tile_texels());
        let outcome = streamer.collect(wait, |slot, texels| {
            uploads.write(&self.heights, slot as usize * self.grid.tile_vertices(), texels.vertices_m.values());
            uploads.write_image(&self.shapes, self.corner(slot), size, texels.shape.values());
            uploads.write_image(&self.characters, self.corner(slot), size, texels.character.values());
        });
        streamer.residency.advance_fades(wait);
        streamer
            .residency
            .refresh(|slot, record| uploads.write(&self.records, slot as usize, std::slice::from_ref(record)));
        outcome
    }

    fn corner(&self, slot: Slot) -> UVec2 {
        let across = self.shapes.size.x / self.grid.tile_texels();
        UVec2::new(slot % across, slot / across) * self.grid.tile_texels()
    }

    fn tile_bytes(grid: &Grid) -> usize {
        let texels = TEXEL_BYTES.map(|bytes| Uploads::space_for(bytes * (grid.tile_texels() as usize).pow(2)));
        Uploads::space_for(4 * grid.tile_vertices()) + texels.iter().sum::<usize>()
    }
}
