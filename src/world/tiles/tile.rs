//! Making one height tile: samples, normals, and each patch's bounds and error. Runs on worker threads.

use glam::{DVec2, DVec3, IVec2, ivec2};
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::attributes::Attributes;
use super::grid::{Grid, TILE_SQUARES};
use super::horizons::Horizons;
use super::ruggedness::ruggedness;
use super::samples::{Samples, blend};
use super::{TileSource, land_cover, water};
use crate::base::shader_types::{TILE_APRON, TILE_PATCHES, TILE_SHIFT};
use crate::geodata::ClassSample;
use crate::lattice::{Patch, Point, Square, longest_edge};
use crate::world::height::{Water, relief_scale};
use crate::{Error, HeightBounds, Region, Result};

const MAX_HALF: f32 = f16::MAX.to_f32_const();
/// A river with less of a sample than this is too narrow on the screen to show ripples.
const OPEN_WATER_COVER: f32 = 0.6;

/// What is known of one patch and all of its descendants.
#[derive(Clone, Copy, Debug, Default)]
pub struct PatchSummary {
    pub low_m: f32,
    pub high_m: f32,
    /// How far the source can be from the patch's own mesh.
    pub error_m: f32,
    /// Whether it has a river or a lake that is wide enough to be shaded as the sea is.
    pub has_open_water: bool,
}

/// The part of a tile that the CPU keeps while it is resident.
pub struct Tile {
    pub square: Square,
    pub heights_m: Samples<f32>,
    pub patches: [PatchSummary; TILE_PATCHES as usize],
    pub attributes: Attributes,
    horizons: Horizons,
}

/// The part that is only uploaded: one texel a sample, apron included.
pub struct TileTexels {
    /// The normal on the planet's axes, lengthened by the ruggedness, and the height.
    pub shape: Samples<[f16; 4]>,
    pub attributes: Samples<[u8; 4]>,
    /// The share of the sky that the ground round about hides.
    pub occlusion: Samples<u8>,
    /// On a planet that has rivers or lakes.
    pub water: Option<Samples<[u8; 4]>>,
    /// In a scene that has any, at twice the density.
    pub imagery: Option<Vec<[u8; 4]>>,
    pub land_cover: Option<Samples<u32>>,
    /// The heights that the mesh can stand on, with no apron.
    pub vertices_m: Samples<f32>,
}

/// The part of a tile's making that needs no parent, and takes most of the time. It has one more ring than the apron,
/// for the normals. Only this part reads the source, which may lack something.
pub struct SampledTile {
    square: Square,
    points: Samples<Point>,
    directions: Samples<DVec3>,
    heights_m: Samples<f64>,
    water: Option<Samples<Water>>,
    imagery: Option<Vec<[u8; 4]>>,
    classes: Option<Samples<ClassSample>>,
    ruggedness: Samples<f32>,
    /// By patch.
    bounds: Vec<HeightBounds>,
}

impl SampledTile {
    pub fn new(source: &TileSource, grid: &Grid, square: Square) -> Result<Self> {
        let origin = square.origin(grid.sample_level(square.level));
        let points = Samples::from_fn(grid.tile_cells(), TILE_APRON as i32 + 1, |xy| origin.moved(xy).point());
        let directions = points.with(points.values().iter().map(|point| point.direction()).collect());
        // All that has not come is asked for before any of it is missed.
        let sampled = sample_heights(source, grid, square.level, &directions);
        let imagery = source.imagery.as_ref().map(|it| it.texels(grid, square.level, &directions)).transpose();
        let ((heights_m, water), imagery, spacing_m) = (sampled?, imagery?, grid.spacing_m(square.level));
        let classes =
            source.cover.as_ref().map(|it| it.samples(directions.values(), spacing_m / grid.radius_m)).transpose()?;
        let ruggedness = match water.as_ref().filter(|_| source.drains) {
            Some(water) => Samples::from_fn(grid.tile_cells(), TILE_APRON as i32, |xy| water[xy].ruggedness),
            None => ruggedness(source, grid, square.level, &directions),
        };
        let bounds = patches(square).map(|patch| source.heights.bounds(region(patch), spacing_m)).collect();
        let classes = classes.map(|classes| directions.with(classes));
        Ok(Self { square, points, directions, heights_m, water, imagery, classes, ruggedness, bounds })
    }
}

impl Tile {
    /// `parent` is the tile above, which all but the roots have.
    pub fn generate(
        source: &TileSource,
        grid: &Grid,
        square: Square,
        parent: Option<&Tile>,
    ) -> Result<(Self, TileTexels)> {
        Ok(Self::finish(source, grid, SampledTile::new(source, grid, square)?, parent))
    }

    pub fn finish(source: &TileSource, grid: &Grid, sampled: SampledTile, parent: Option<&Tile>) -> (Self, TileTexels) {
        let SampledTile { square, points, directions, heights_m, water, imagery, classes, ruggedness, bounds } =
            sampled;
        let (cells, apron) = (grid.tile_cells(), TILE_APRON as i32);
        let positions = Samples::from_fn(cells, apron + 1, |xy| directions[xy] * (grid.radius_m + heights_m[xy]));

        let normals = Samples::from_fn(cells, apron, |xy| {
            let normal = normal(&positions, xy).as_vec3();
            water.as_ref().map_or(normal, |water| water::normal(&water[xy], normal, directions[xy].as_vec3()))
        });
        // A difference in height times this is a distance from the surface.
        let levelness = Samples::from_fn(cells, 0, |xy| normals[xy].dot(directions[xy].as_vec3()).max(0.5));
        let shape = Samples::from_fn(cells, apron, |xy| {
            let height_m = (heights_m[xy] as f32).clamp(-MAX_HALF, MAX_HALF);
            (normals[xy] * (1.0 + ruggedness[xy])).extend(height_m).to_array()
        });
        let mut halves = vec![[f16::ZERO; 4]; shape.values().len()];
        halves.as_flattened_mut().convert_from_f32_slice(shape.values().as_flattened());
        let shape = shape.with(halves);
        let inherited = parent.map(|parent| &parent.attributes);
        let rained = water.as_ref().filter(|_| source.drains);
        let attributes =
            Attributes::generate(source, grid, square, (&points, &directions, &heights_m), rained, inherited);
        let land_cover = (source.cover.as_deref().zip(classes.as_ref())).map(|cover| {
            land_cover::texels(cover, grid, (&directions, &heights_m, &normals), &attributes, source.sea_level_m)
        });
        let stride = grid.vertex_stride_shift();
        let vertices_m = Samples::from_fn(cells >> stride, 0, |xy| heights_m[xy << stride] as f32);
        let scale = relief_scale(grid.radius_m);
        let water_texels =
            water.as_ref().map(|water| Samples::from_fn(cells, apron, |xy| water::texel(&water[xy], scale)));
        let horizons = Horizons::generate(grid, square, &heights_m, parent.map(|parent| &parent.horizons));
        let texels = TileTexels {
            shape,
            occlusion: horizons.texels(),
            attributes: attributes.texels(),
            water: water_texels,
            imagery,
            land_cover,
            vertices_m,
        };

        let heights_m = Samples::from_fn(cells, 0, |xy| heights_m[xy] as f32);
        let mut tile = Self { square, heights_m, patches: [PatchSummary::default(); _], attributes, horizons };
        for (index, (patch, bounds)) in patches(square).zip(bounds).enumerate() {
            tile.patches[index] = tile.summarise(grid, patch, bounds, (&levelness, water.as_ref()), parent);
        }
        (tile, texels)
    }

    /// A place in its rhombus, counted in samples from its origin.
    pub fn in_samples(&self, grid: &Grid, place: DVec2) -> DVec2 {
        (place * f64::from(1 << self.square.level) - self.square.xy.as_dvec2()) * f64::from(grid.tile_cells())
    }

    /// The height between the samples. `xy` counts samples from the origin.
    pub fn height_m(&self, grid: &Grid, xy: DVec2) -> f64 {
        blend(xy, grid.tile_cells(), |xy| f64::from(self.heights_m[xy]))
    }

    /// The height of the tile's own, unmorphed mesh.
    pub fn mesh_height_m(&self, grid: &Grid, xy: DVec2) -> f64 {
        match grid.sample_shift.checked_sub(grid.mesh_shift) {
            Some(coarser) => blend(xy / f64::from(1 << coarser), grid.tile_cells() >> coarser, |vertex| {
                f64::from(self.heights_m[vertex << coarser])
            }),
            None => self.height_m(grid, xy),
        }
    }

    fn summarise(
        &self,
        grid: &Grid,
        patch: Patch,
        bounds: HeightBounds,
        (levelness, water): (&Samples<f32>, Option<&Samples<Water>>),
        parent: Option<&Tile>,
    ) -> PatchSummary {
        let samples = 1 << grid.sample_shift;
        let pivot = (patch.pivot - self.square.origin(patch.level).xy) * samples;
        let in_parent = (self.square.xy & 1) * grid.tile_cells();
        let (mut low, mut high, mut measured) = (f64::MAX, f64::MIN, 0.0f64);
        let mut has_open_water = false;
        for uw in (0..=samples).flat_map(|w| (0..=samples - w).map(move |u| ivec2(u, w))) {
            let xy = pivot + patch.sign() * uw;
            let height = f64::from(self.heights_m[xy]);
            measured =
                measured.max((height - self.mesh_height_m(grid, xy.as_dvec2())).abs() * f64::from(levelness[xy]));
            has_open_water |= water.is_some_and(|water| water[xy].cover > OPEN_WATER_COVER);
            // While it morphs, the patch lies between its own surface and its parent's.
            let parent_height = parent.map_or(height, |parent| f64::from(parent.heights_m[(in_parent + xy) >> 1]));
            low = low.min(height.min(parent_height));
            high = high.max(height.max(parent_height));
        }
        let omitted = bounds.omitted_m.max(0.0).min((bounds.max_m - bounds.min_m).max(0.0));
        // A descendant's surface is within its own omitted relief of the source, as this one is. The slack is
        // for creases that the source underrates: a span that missed its ground would keep it from refining.
        let edge_m = grid.longest_edge_m(patch.level + grid.mesh_shift);
        let slack = measured + 0.1 * edge_m;
        let low = (low - 2.0 * omitted).max(bounds.min_m).min(low) - slack;
        let high = (high + 2.0 * omitted).min(bounds.max_m).max(high) + slack;
        let sag = grid.radius_m * longest_edge(patch.level + grid.mesh_shift).powi(2) / 6.0;
        // The two worst cases seldom coincide, so the lesser adds little. However high a cliff is, the mesh has it
        // within an edge of its place.
        let error = (measured.min(edge_m).powi(4) + omitted.powi(4)).powf(0.25) + sag;
        PatchSummary {
            low_m: (low as f32).next_down(),
            high_m: (high as f32).next_up(),
            error_m: error as f32,
            has_open_water,
        }
    }
}

/// The heights are those of the mesh, and so of the water where there is a river or a lake.
fn sample_heights(
    source: &TileSource,
    grid: &Grid,
    level: u32,
    directions: &Samples<DVec3>,
) -> Result<(Samples<f64>, Option<Samples<Water>>)> {
    // The closer together a run of samples is, the more of its work a source can share between them.
    let order = directions.in_strips();
    let ordered = Vec::from_iter(order.iter().map(|&place| directions.values()[place]));
    let (mut sampled_m, mut heights_m) = (vec![0.0; order.len()], vec![0.0; order.len()]);
    let sampled_water = source.heights.heights_and_water(&ordered, grid.spacing_m(level), &mut sampled_m)?;
    if let Some(wild) = sampled_m.iter().find(|height| !(height.abs() < 1e9 && **height > -grid.radius_m)) {
        let cause = format!("a height of {wild} m is impossible on a planet of radius {} m", grid.radius_m);
        return Err(Error::input("terrain", cause));
    }
    order.iter().zip(sampled_m).for_each(|(&place, height_m)| heights_m[place] = height_m);
    let water = sampled_water.map(|sampled| {
        let mut water = vec![Water::default(); order.len()];
        for (&place, sample) in order.iter().zip(sampled) {
            water[place] = if source.draws_rivers { sample } else { Water { depth_m: 0.0, cover: 0.0, ..sample } };
            heights_m[place] += water[place].depth_m;
        }
        directions.with(water)
    });
    Ok((directions.with(heights_m), water))
}

/// A tile's, in the order of `patch_index`.
fn patches(square: Square) -> impl Iterator<Item = Patch> {
    let level = square.level + TILE_SHIFT;
    let inner = move |index| Square {
        level,
        xy: square.origin(level).xy + ivec2(index % TILE_SQUARES, index / TILE_SQUARES),
        ..square
    };
    (0..TILE_SQUARES * TILE_SQUARES).flat_map(move |index| inner(index).patches())
}

/// The cap that holds a patch.
fn region(patch: Patch) -> Region {
    let corners = patch.corners().map(|corner| corner.point().direction());
    let centre = corners.iter().sum::<DVec3>().normalize();
    let chord = corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max);
    Region::new(centre, 2.0 * (0.5 * chord).asin())
}

/// The area-weighted normal of the triangles round a sample, which is the same from every face.
fn normal(positions: &Samples<DVec3>, xy: IVec2) -> DVec3 {
    // The hexagon round it is two quadrilaterals, each with the area of half the cross product of its diagonals.
    let [a, b, c, d, e, f] = positions.around(xy);
    ((c - a).cross(d - b) + (e - a).cross(f - d)).normalize()
}
