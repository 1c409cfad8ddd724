//! The pool of height tiles on the GPU, and the streaming that fills it. It has no pass: several techniques read it.

mod nodes;
mod postponed;
mod prefetch;
mod residency;
mod streamer;
#[cfg(test)]
mod tests;
mod underfoot;
mod workers;

use std::sync::Arc;

use ash::vk;
use glam::UVec2;
pub use residency::Urgency;
#[cfg(any(test, feature = "baselines"))]
pub use residency::{Resident, Slot};
pub use streamer::{TileStreamer, Wait};

use crate::base::shader_types::{PatchItem, TILE_PATCHES, TileRecord};
use crate::gpu::{Access, Buffer, Gpu, Image, ImageDesc, ImageView, Uploads, Uses};
use crate::lattice::RHOMBI;
use crate::passes::pool::{PoolLimits, PoolSize};
use crate::world::tiles::Grid;
use crate::{HeightBounds, Planet, Result};

/// The bytes for one sample in each atlas. Imagery has four texels for it.
const SAMPLE_BYTES: [usize; 6] = [8, 4, 1, 4, 16, 4];
/// Unless the scene gives its size, the pool grows no larger.
const MAX_BYTES: u64 = 512 << 20;
/// Installing a tile takes the frame's own thread a little, so that goes by the clock.
const INSTALLED_PER_SECOND: f64 = 2880.0;

pub struct HeightTiles {
    streamer: TileStreamer,
    size: PoolSize,
    storage: Storage,
    /// Whether the storage is newer than the techniques' descriptors.
    pub is_unbound: bool,
    /// Tiles in a row of the atlases. It stays as they grow, so that a slot keeps its place.
    across: u32,
    grid: Grid,
    extras: Extras,
}

/// The atlases that only some planets have.
#[derive(Clone, Copy)]
struct Extras {
    water: bool,
    imagery: bool,
    land_cover: bool,
}

impl Extras {
    fn sample_bytes(self) -> impl Iterator<Item = usize> {
        SAMPLE_BYTES
            .into_iter()
            .zip([true, true, true, self.water, self.imagery, self.land_cover])
            .filter(|it| it.1)
            .map(|it| it.0)
    }
}

struct Storage {
    records: Buffer,
    heights: Buffer,
    /// Normals and heights.
    shapes: Image,
    attributes: Image,
    occlusion: Image,
    water: Option<Image>,
    imagery: Option<Image>,
    land_cover: Option<Image>,
}

impl Storage {
    fn new(gpu: &Arc<Gpu>, (grid, extras): (Grid, Extras), capacity: u32, across: u32) -> Result<Self> {
        use vk::ImageUsageFlags as Usage;
        let size = UVec2::new(across.min(capacity), capacity.div_ceil(across)) * grid.tile_texels();
        let usage = Usage::SAMPLED | Usage::TRANSFER_DST | Usage::TRANSFER_SRC;
        let atlas = |name, format| Image::new(gpu, ImageDesc::new(name, format, size, usage));
        let imagery = ImageDesc::new("tile imagery", vk::Format::R8G8B8A8_SRGB, 2 * size, usage);
        Ok(Self {
            records: Buffer::storage::<TileRecord>(gpu, "tile records", capacity as usize)?,
            heights: Buffer::storage::<f32>(gpu, "tile heights", capacity as usize * grid.tile_vertices())?,
            shapes: atlas("tile shapes", vk::Format::R16G16B16A16_SFLOAT)?,
            attributes: atlas("tile attributes", vk::Format::R8G8B8A8_UNORM)?,
            occlusion: atlas("tile occlusion", vk::Format::R8_UNORM)?,
            water: extras.water.then(|| atlas("tile water", vk::Format::R8G8B8A8_UNORM)).transpose()?,
            imagery: extras.imagery.then(|| Image::new(gpu, imagery)).transpose()?,
            land_cover: extras.land_cover.then(|| atlas("tile land cover", vk::Format::R8G8B8A8_UNORM)).transpose()?,
        })
    }

    fn copy_now(&self, from: &Self) -> Result<()> {
        self.records.copy_now(&from.records)?;
        self.heights.copy_now(&from.heights)?;
        self.shapes.copy_now(&from.shapes)?;
        self.attributes.copy_now(&from.attributes)?;
        self.occlusion.copy_now(&from.occlusion)?;
        self.extras().zip(from.extras()).try_for_each(|(atlas, from)| atlas.copy_now(from))
    }

    fn extras(&self) -> impl Iterator<Item = &Image> {
        self.water.iter().chain(&self.imagery).chain(&self.land_cover)
    }
}

impl HeightTiles {
    /// The most that one frame installs, and that the first picture does.
    pub const TILES_A_FRAME: usize = 64;
    pub const FIRST_PICTURE_TILES: usize = 400;

    /// With room for the roots alone, on which the workers start at once.
    pub fn new(gpu: &Arc<Gpu>, planet: &Planet) -> Result<Self> {
        let (grid, limits) = (planet.grid(), gpu.limits());
        let extras = Extras {
            water: planet.has_fresh_water(),
            imagery: planet.has_imagery(),
            land_cover: planet.land_cover().is_some(),
        };
        let in_a_side = limits.max_image_dimension2_d / (grid.tile_texels() << u32::from(extras.imagery));
        let by_buffer = limits.max_storage_buffer_range / (4 * grid.tile_vertices()) as u32;
        let largest_bytes = extras.sample_bytes().max().unwrap_or(1);
        let by_allocation = gpu.max_allocation_bytes() / (largest_bytes as u64 * u64::from(grid.tile_texels()).pow(2));
        // With its part of the terrain's lists.
        let item_bytes = (Self::tile_bytes(&grid, extras) + 4 * TILE_PATCHES as usize * size_of::<PatchItem>()) as u64;
        let size = PoolSize::new(PoolLimits {
            key: "terrain.tile_pool",
            given: planet.settings().terrain.tile_pool,
            items: "tiles",
            symptom: "the ground is coarser than it should be",
            least: RHOMBI,
            useful: 200,
            ceiling: (MAX_BYTES / item_bytes) as u32,
            device_most: by_buffer.min(in_a_side.pow(2)).min(by_allocation.try_into().unwrap_or(u32::MAX)),
            item_bytes,
            memory_share: 0.35,
        })?;
        let across = size.most().div_ceil(in_a_side).max(32).min(in_a_side);
        let storage = Storage::new(gpu, (grid, extras), size.capacity(), across)?;
        Ok(Self {
            streamer: TileStreamer::new(planet, size.capacity())?,
            size,
            storage,
            is_unbound: false,
            across,
            grid,
            extras,
        })
    }

    /// The capacity that it would grow to for pictures of a size, or because it has refused tiles.
    pub fn wanted_capacity(&self, planet: &Planet, size: UVec2) -> Option<u32> {
        // Among mountains the mesh needs about 1.2 tiles for each pixel of a side. A page only needs its own while it
        // is baked, but the direct path needs them all the time.
        let pixels = f64::from(size.x) * f64::from(size.y);
        let usual = if planet.settings().surface.virtual_texture {
            (380.0 + 1.05 * pixels.sqrt()).max(800.0)
        } else {
            800.0 + pixels / 350.0
        };
        self.size.wanted(usual as u32, self.streamer.refused())
    }

    /// Keeps every tile. The device must be idle, and whatever binds the pool has to do so again.
    pub fn grow(&mut self, gpu: &Arc<Gpu>, wanted: u32) -> Result<()> {
        let larger = self.size.grow(gpu, wanted, |capacity| {
            let larger = Storage::new(gpu, (self.grid, self.extras), capacity, self.across)?;
            if self.streamer.residency.len() > 0 {
                larger.copy_now(&self.storage)?;
            }
            Ok(larger)
        })?;
        if let Some(larger) = larger {
            (self.storage, self.is_unbound) = (larger, true);
            self.streamer.grow(self.size.capacity());
        }
        Ok(())
    }

    /// Drops every tile, and the room for all but the roots. The same holds as for `grow`.
    pub fn shrink(&mut self, gpu: &Arc<Gpu>, planet: &Planet, has_run_out: bool) -> Result<()> {
        (self.storage, self.streamer) =
            (Storage::new(gpu, (self.grid, self.extras), RHOMBI, self.across)?, TileStreamer::new(planet, RHOMBI)?);
        self.size.shrink(has_run_out);
        self.is_unbound = true;
        Ok(())
    }

    /// Drops every tile. No frame may be in flight.
    pub fn clear(&mut self, planet: &Planet) -> Result<()> {
        TileStreamer::new(planet, self.capacity()).map(|streamer| self.streamer = streamer)
    }

    pub fn warning(&self) -> Option<String> {
        self.size.warning(self.streamer.refused())
    }

    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The whole planet's.
    pub fn relief(&self) -> HeightBounds {
        self.streamer.relief
    }

    pub fn capacity(&self) -> u32 {
        self.size.capacity()
    }

    pub fn streamer(&self) -> &TileStreamer {
        &self.streamer
    }

    pub fn streamer_mut(&mut self) -> &mut TileStreamer {
        &mut self.streamer
    }

    pub fn records(&self) -> &Buffer {
        &self.storage.records
    }

    pub fn heights(&self) -> &Buffer {
        &self.storage.heights
    }

    /// The shapes, the attributes, the occlusion, the water, the imagery and the land cover. Nothing reads what stands in for one that
    /// the planet lacks.
    pub fn atlases(&self) -> [ImageView<'_>; 6] {
        let Storage { shapes, attributes, occlusion, water, imagery, land_cover, .. } = &self.storage;
        let [water, imagery, land_cover] = [water, imagery, land_cover].map(|it| it.as_ref().unwrap_or(attributes));
        [shapes, attributes, occlusion, water, imagery, land_cover].map(Image::view)
    }

    /// Those of all the passes that read tiles.
    pub fn uses(&self) -> Uses<'_> {
        let sampled = Access::COMPUTE_SAMPLE.and(Access::FRAGMENT_SAMPLE);
        Uses::of([
            self.storage.records.used(Access::COMPUTE_READ.and(Access::FRAGMENT_READ)),
            self.storage.heights.used(Access::COMPUTE_READ.and(Access::VERTEX_READ)),
            self.storage.shapes.used(sampled),
            self.storage.attributes.used(sampled),
            self.storage.occlusion.used(sampled),
        ])
        .and(self.storage.extras().map(|atlas| atlas.used(sampled)))
    }

    /// The most that a frame stages, if it receives so many tiles.
    pub fn upload_bytes(&self, tiles: usize) -> usize {
        tiles.min(self.capacity() as usize) * Self::tile_bytes(&self.grid, self.extras)
            + self.capacity() as usize * Uploads::space_for(size_of::<TileRecord>())
    }

    /// How many a real-time frame receives.
    pub fn tiles_in(elapsed_s: f64) -> usize {
        ((INSTALLED_PER_SECOND * elapsed_s).ceil() as usize).clamp(1, Self::TILES_A_FRAME)
    }

    /// Stages up to `most` of the tiles that have arrived, and returns how many. The pool stays sound when one fails.
    pub fn receive(&mut self, wait: Wait, most: usize, uploads: &mut Uploads) -> usize {
        let (Storage { heights, shapes, attributes, occlusion, water, imagery, land_cover, .. }, size) =
            (&self.storage, UVec2::splat(self.grid.tile_texels()));
        self.streamer.collect(wait, most, |slot, texels| {
            let corner = UVec2::new(slot % self.across, slot / self.across) * size;
            uploads.write(heights, slot as usize * self.grid.tile_vertices(), texels.vertices_m.values());
            uploads.write_image(shapes, corner, size, texels.shape.values());
            uploads.write_image(attributes, corner, size, texels.attributes.values());
            uploads.write_image(occlusion, corner, size, texels.occlusion.values());
            if let Some((water, texels)) = water.as_ref().zip(texels.water.as_ref()) {
                uploads.write_image(water, corner, size, texels.values());
            }
            if let Some((imagery, texels)) = imagery.as_ref().zip(texels.imagery.as_ref()) {
                uploads.write_image(imagery, 2 * corner, 2 * size, texels);
            }
            if let Some((land_cover, texels)) = land_cover.as_ref().zip(texels.land_cover.as_ref()) {
                uploads.write_image(land_cover, corner, size, texels.values());
            }
        })
    }

    /// Moves fades on by a share of their length, and stages the records that have changed. Once in each frame.
    pub fn refresh(&mut self, fade_share: f32, uploads: &mut Uploads) {
        let (residency, records) = (&mut self.streamer.residency, &self.storage.records);
        residency.advance_fades(fade_share);
        residency.refresh(|slot, record| uploads.write(records, slot as usize, std::slice::from_ref(record)));
    }

    fn tile_bytes(grid: &Grid, extras: Extras) -> usize {
        let texels =
            extras.sample_bytes().map(|bytes| Uploads::space_for(bytes * (grid.tile_texels() as usize).pow(2)));
        Uploads::space_for(4 * grid.tile_vertices()) + texels.sum::<usize>()
    }
}
