//! A tree's impostor: its pictures from all round, in the space where its bounding ellipsoid is the unit ball. There a
//! slender tree fills each picture, and its views crowd towards the top, from where it changes fastest.

use std::f32::consts::{FRAC_PI_2, TAU};

use bytemuck::Zeroable;
use glam::{UVec2, Vec2, Vec3, Vec4};

use super::grower::towards;
use super::outline::outline_of;
use super::raster::{Texel, View, draw};
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{
    IMPOSTOR_ACROSS, IMPOSTOR_COLUMNS, IMPOSTOR_MIPS, IMPOSTOR_ROWS, IMPOSTOR_SIDE, IMPOSTOR_VIEWS, ImpostorShape,
};
use crate::world::flora::mesh::Mesh;

pub struct Impostor {
    pub shape: ImpostorShape,
    /// The mips of the atlas of views: the root of albedo, and alpha. All four are multiplied by alpha.
    pub colours: Vec<Bitmap>,
    /// The same of the normal, and of the depth towards the viewer, each brought into 0..1.
    pub shapes: Vec<Bitmap>,
    /// Of all that is seen from above and aslant, with its own occlusion.
    pub mean_albedo: Vec3,
}

impl Impostor {
    pub fn of(mesh: &Mesh, pictures: &[Vec<Bitmap>]) -> Self {
        let (centre, radii) = ellipsoid_round(mesh);
        let blank = |mip| {
            let size = UVec2::splat((IMPOSTOR_ACROSS * IMPOSTOR_SIDE) >> mip);
            Bitmap { size, pixels: vec![[0; 4]; size.element_product() as usize] }
        };
        let [mut colours, mut shapes] = [(); 2].map(|()| Vec::from_iter((0..IMPOSTOR_MIPS).map(blank)));
        let (mut shape, mut sum) = (ImpostorShape { centre, radii, ..Zeroable::zeroed() }, Vec4::ZERO);
        for index in 0..IMPOSTOR_VIEWS {
            let (row, column) = (index / IMPOSTOR_COLUMNS, index % IMPOSTOR_COLUMNS);
            let round = TAU * column as f32 / IMPOSTOR_COLUMNS as f32;
            let viewer = towards(round, FRAC_PI_2 * row as f32 / IMPOSTOR_ROWS as f32);
            let right = Vec3::new(round.sin(), 0.0, -round.cos());
            let mut texels = draw(mesh, pictures, View { centre, radii, right, viewer });
            shape.outlines[index as usize] = outline_of(&texels, row == IMPOSTOR_ROWS);

            let mut cover = texels.iter().map(|texel| texel.colour.w).sum::<f32>();
            for (mip, atlases) in colours.iter_mut().zip(&mut shapes).enumerate() {
                let side = IMPOSTOR_SIDE >> mip;
                store(&texels, cover, side * UVec2::new(index % IMPOSTOR_ACROSS, index / IMPOSTOR_ACROSS), atlases);
                (texels, cover) = (halved(&texels), 0.25 * cover);
            }
            sum += texels[0].colour * f32::from(row > 0);
        }
        Self { shape, colours, shapes, mean_albedo: sum.truncate() / sum.w.max(1e-9) }
    }
}

/// Of what is above the ground: its middle and its radii, of which the two level ones are alike.
fn ellipsoid_round(mesh: &Mesh) -> (Vec3, Vec3) {
    let places = || mesh.vertices.iter().map(|vertex| vertex.position.with_y(vertex.position.y.max(0.0)));
    let (low, high) = mesh.bounds();
    let centre = low.midpoint(high).with_y(0.5);
    let wide = places().map(|place| (place - centre).with_y(0.0).length()).fold(0.02, f32::max);
    let radii = Vec3::new(wide, 0.5, wide);
    (centre, radii * 1.02 * places().map(|place| ((place - centre) / radii).length()).fold(0.0, f32::max))
}

fn halved(texels: &[Texel]) -> Vec<Texel> {
    let side = texels.len().isqrt();
    let mean = |first: usize| {
        let four = [0, 1, side, side + 1].map(|step| texels[first + step]);
        Texel {
            colour: 0.25 * four.iter().map(|it| it.colour).sum::<Vec4>(),
            shape: 0.25 * four.iter().map(|it| it.shape).sum::<Vec4>(),
        }
    };
    (0..side / 2).flat_map(|y| (0..side / 2).map(move |x| mean(2 * (y * side + x)))).collect()
}

/// Writes one mip of one view, with its alpha scaled so that `cover` of its texels pass the alpha test.
fn store(texels: &[Texel], cover: f32, corner: UVec2, (colours, shapes): (&mut Bitmap, &mut Bitmap)) {
    let mut alphas = Vec::from_iter(texels.iter().map(|texel| texel.colour.w).filter(|&alpha| alpha > 0.0));
    let count = (cover.round() as usize).clamp(1, alphas.len().max(1));
    let gain = match alphas.iter().all(|&alpha| alpha == 1.0) {
        true => 1.0,
        false => (0.52 / *alphas.select_nth_unstable_by(count - 1, |p, q| q.total_cmp(p)).1).max(1.0),
    };
    let (side, bytes) = (texels.len().isqrt(), |value: Vec4| (255.0 * value + 0.5).as_u8vec4().to_array());
    for (index, Texel { colour, shape }) in texels.iter().enumerate().filter(|(_, texel)| texel.colour.w > 0.0) {
        let xy = corner + Vec2::new((index % side) as f32, (index / side) as f32).as_uvec2();
        let (place, alpha) = ((xy.y * colours.size.x + xy.x) as usize, (gain * colour.w).min(1.0));
        colours.pixels[place] = bytes(alpha * (colour / colour.w).map(f32::sqrt));
        shapes.pixels[place] = bytes(alpha * (0.5 + 0.5 * shape / colour.w));
    }
}
