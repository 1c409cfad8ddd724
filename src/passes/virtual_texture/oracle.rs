//! The hex blend in plain f64, for the tests to hold baked pages to. It knows a flat planet whose cells are of
//! material 1 by an even chance, and otherwise of material 0.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, IVec2, UVec2};

use crate::base::bitmap::{Bitmap, Content, decode};
use crate::base::math::{east_north, mix_bits};
use crate::base::shader_types::{PAGE_BORDER, PAGE_TEXELS};
use crate::lattice::{LATTICE_LEVELS, Square, Vertex};
use crate::world::surface::MaterialSet;

/// A texel's albedo, and the tilt of its normal. Materials must be coarse enough to need no mips.
pub fn texel(material_set: &MaterialSet, radius_m: f64, page: Square, texel: UVec2) -> (DVec3, DVec3) {
    let (bake_params, level) = (&material_set.bake_params, material_set.bake_params.cell_level);
    let in_pages = page.xy.as_dvec2() + (texel.as_dvec2() + 0.5 - f64::from(PAGE_BORDER)) / f64::from(PAGE_TEXELS);
    let corners_at = |level: u32| {
        let place = in_pages * (f64::from(level) - f64::from(page.level)).exp2();
        let (square, DVec2 { x, y }) = (place.floor().as_ivec2(), place - place.floor());
        let corners = match x + y > 1.0 {
            true => [(IVec2::ONE, x + y - 1.0), (IVec2::X, 1.0 - y), (IVec2::Y, 1.0 - x)],
            false => [(IVec2::ZERO, 1.0 - x - y), (IVec2::X, x), (IVec2::Y, y)],
        };
        corners.map(|(step, weight)| (Vertex { rhombus: page.rhombus, level, xy: square + step }.point(), weight))
    };
    let here =
        corners_at(LATTICE_LEVELS).map(|(point, weight)| point.position() * weight).iter().sum::<DVec3>().normalize();

    let cells = corners_at(level).map(|(point, barycentric)| {
        let bits = point.hash(bake_params.seed.wrapping_add(level));
        let (id, random) = ((bits >> 31) as usize, mix_bits(bits).to_le_bytes().map(|byte| f64::from(byte) / 255.0));
        let (material, up) = (&material_set.materials.0[id], point.direction());
        let ((east, north), (sin, cos)) =
            (east_north(up), (f64::from(bake_params.rotation) * PI * (2.0 * random[2] - 1.0)).sin_cos());
        let (right, ahead) = (east * cos + north * sin, north * cos - east * sin);
        let uv = DVec2::new(here.dot(right), -here.dot(ahead)) * radius_m / f64::from(material.size_m)
            + DVec2::new(random[0], random[1]);
        let (colour, shape) =
            (bilinear(&material.colour, uv, Content::ColourAndData), bilinear(&material.shape, uv, Content::Data));
        let stored = 1.0 + f64::from(bake_params.shape) * ((f64::from(4 | bits & 3) + 0.5) / 8.0 - 1.0);
        let slope = 4.0 * (right * (shape.x - 128.0 / 255.0) + ahead * (shape.y - 128.0 / 255.0));
        (id, barycentric * stored * (0.3 + colour.w), colour.truncate(), slope)
    });

    let sharp = |weight: f64| weight.powf(bake_params.exponent.into());
    let of = |id: usize| cells.iter().filter(move |cell| cell.0 == id).map(|cell| cell.1);
    let won = [0, 1].map(|id| sharp(of(id).sum()));
    let (mut albedo, mut slope) = (DVec3::ZERO, DVec3::ZERO);
    for &(id, weight, own_albedo, own_slope) in cells.iter().filter(|cell| cell.1 > 0.0) {
        let share = won[id] / (won[0] + won[1]) * sharp(weight) / of(id).map(sharp).sum::<f64>();
        (albedo, slope) = (albedo + share * own_albedo, slope + share * own_slope);
    }
    (albedo, (here - slope).normalize())
}

fn bilinear(map: &Bitmap, uv: DVec2, content: Content) -> glam::DVec4 {
    let place = uv * map.size.as_dvec2() - 0.5;
    let corner = |step: IVec2| {
        let weight = (1.0 - (place - place.floor() - step.as_dvec2()).abs()).element_product();
        weight
            * decode(map.at((place.floor().as_ivec2() + step).rem_euclid(map.size.as_ivec2()).as_uvec2()), content)
                .as_dvec4()
    };
    [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(corner).iter().sum()
}
