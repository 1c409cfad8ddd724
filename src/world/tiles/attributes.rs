//! What a place is like apart from its height: moisture, hollowness, and two kinds of variation.
//!
//! A tile smooths its parent's values and adds one octave of its own. So they have detail at every scale
//! for the price of one hash a sample, never repeat, and average to the parent's.

use glam::{DVec3, I16Vec4, IVec2, U8Vec4, Vec4};

use super::TileSource;
use super::grid::Grid;
use super::samples::Samples;
use crate::base::shader_types::TILE_APRON;
use crate::lattice::{Point, STEPS, Square};
use crate::world::height::Water;

/// Values are kept as multiples of one over this.
const FIXED_POINT: f32 = 8192.0;

/// The climate has nothing finer, so tiles below this share of the radius inherit it.
const CLIMATE_SPACING: f64 = 0.002;

/// Moisture from 0 to 1; then, each about 0: hollowness, patchiness for the placement rules, and tint.
pub struct Attributes(Samples<I16Vec4>);

impl Attributes {
    pub fn generate(
        source: &TileSource,
        grid: &Grid,
        square: Square,
        (points, directions, heights_m): (&Samples<Point>, &Samples<DVec3>, &Samples<f64>),
        water: Option<&Samples<Water>>,
        parent: Option<&Self>,
    ) -> Self {
        let spacing_m = grid.spacing_m(square.level);
        let octave = octave_amplitudes(spacing_m as f32);
        let samples_climate = water.is_none() && (parent.is_none() || spacing_m > CLIMATE_SPACING * grid.radius_m);
        let climate = samples_climate.then(|| directions.with(source.climate.moistures(directions.values())));
        let in_parent = (square.xy & 1) * grid.tile_cells();
        let salt = source.seed as u32 ^ grid.sample_level(square.level) << 24;

        Self(Samples::from_fn(grid.tile_cells(), TILE_APRON as i32, |xy| {
            let random = U8Vec4::from_array(points[xy].hash(salt).to_le_bytes()).as_vec4() / 127.5 - 1.0;
            let around_m = heights_m.around(xy).iter().sum::<f64>() / 6.0;
            let hollow = ((around_m - heights_m[xy]) / spacing_m) as f32;
            let inherited = parent.map_or(Vec4::ZERO, |parent| parent.subdivided(in_parent + xy));
            let mut value = inherited + octave * random.with_y(hollow / (0.04 + hollow.abs()));
            if let Some(climate) = &climate {
                value.x = climate[xy];
            }
            if let Some(water) = water {
                value.x = water[xy].moisture;
            }
            (value * FIXED_POINT).round().as_i16vec4()
        }))
    }

    /// At a sample, counted from the tile's origin.
    pub fn at(&self, xy: IVec2) -> Vec4 {
        self.0[xy].as_vec4() / FIXED_POINT
    }

    /// As the shaders read them: moisture as it is, and the rest with 0.5 added.
    pub fn texels(&self) -> Samples<[u8; 4]> {
        let texel = |value: &I16Vec4| {
            let value = value.as_vec4() / FIXED_POINT + Vec4::new(0.0, 0.5, 0.5, 0.5);
            (value * 255.0 + 0.5).as_u8vec4().to_array()
        };
        self.0.with(self.0.values().iter().map(texel).collect())
    }

    /// The value at twice the density, by Loop's subdivision weights, which leave no creases.
    fn subdivided(&self, xy: IVec2) -> Vec4 {
        let at = |doubled: IVec2| self.0[doubled >> 1].as_vec4();
        // The step along the parent edge that `xy` halves, by its place in `STEPS`.
        let sixteenths = match (xy.x & 1, xy.y & 1) {
            (0, 0) => 10.0 * at(xy) + self.0.around(xy >> 1).into_iter().map(I16Vec4::as_vec4).sum::<Vec4>(),
            odd => {
                let edge = (odd.0 + 2 * odd.1 - 1) as usize;
                let (along, aside) = (STEPS[edge], STEPS[edge + 1] + STEPS[edge + 2]);
                6.0 * (at(xy + along) + at(xy - along)) + 2.0 * (at(xy + aside) + at(xy - aside))
            }
        };
        sixteenths / (16.0 * FIXED_POINT)
    }
}

/// How much a tile whose samples are `spacing_m` apart adds to each value.
pub fn octave_amplitudes(spacing_m: f32) -> Vec4 {
    // 1 between two spacings, falling to 0 over two octaves on either side.
    let band = |finest_m: f32, coarsest_m: f32| {
        (1.0 + 0.5 * (spacing_m / finest_m).log2().min((coarsest_m / spacing_m).log2())).clamp(0.0, 1.0)
    };
    Vec4::new(0.02 * band(300.0, 10e3), 0.1 * band(10.0, 2e3), 0.075 * band(2.0, 1e3), 0.07 * band(0.8, 100e3))
}
