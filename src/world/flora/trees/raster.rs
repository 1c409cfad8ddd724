//! One view of an impostor, drawn on the CPU. The pages need the trees' colours before anything is drawn, and a software
//! driver would take longer to compile a pipeline for it than this takes to draw them all.

use glam::{Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::base::bitmap::{Bitmap, Content, decode};
use crate::base::shader_types::IMPOSTOR_SIDE;
use crate::world::flora::mesh::{Mesh, unpacked_colour};

const SIDE: usize = IMPOSTOR_SIDE as usize;

/// Both are multiplied by alpha.
#[derive(Clone, Copy, Default)]
pub struct Texel {
    /// Albedo, and alpha.
    pub colour: Vec4,
    /// The normal, and the depth towards the viewer.
    pub shape: Vec4,
}

/// Orthographic. Its directions are in the space where the ellipsoid is the unit ball.
pub struct View {
    pub centre: Vec3,
    pub radii: Vec3,
    pub right: Vec3,
    pub viewer: Vec3,
}

/// The nearest thing at a texel so far. It is only shaded once nothing nearer can come.
#[derive(Clone, Copy)]
struct Hit {
    triangle: u32,
    weights: Vec3,
    pixel: [u8; 4],
}

/// Row by row from the top. What is below the ground is left out.
pub fn draw(mesh: &Mesh, pictures: &[Vec<Bitmap>], view: View) -> Vec<Texel> {
    let down = view.right.cross(view.viewer);
    let on_screen = |position: Vec3| {
        let in_ball = (position - view.centre) / view.radii;
        (0.5 * SIDE as f32 * (1.0 + Vec2::new(in_ball.dot(view.right), in_ball.dot(down))))
            .extend(in_ball.dot(view.viewer))
    };
    let places = Vec::from_iter(mesh.vertices.iter().map(|vertex| on_screen(vertex.position)));
    let (mut hits, mut depths) = (vec![None; SIDE * SIDE], vec![f32::MIN; SIDE * SIDE]);
    for ((triangle, indices), [a, b, c]) in (0..).zip(mesh.indices.chunks_exact(3)).zip(mesh.triangles()) {
        let [p, q, r] = [0, 1, 2].map(|corner| places[usize::from(indices[corner])]);
        let (first, end) = ((p.min(q).min(r).xy() + 0.5).as_uvec2(), (p.max(q).max(r).xy() + 0.5).as_uvec2());
        let area = (q - p).xy().perp_dot((r - p).xy());
        if first.cmpeq(end).any() || area.abs() < 1e-6 {
            continue;
        }
        let mips = &pictures[a.layer as usize];
        let texels_per_pixel = (b.uv - a.uv).perp_dot(c.uv - a.uv) * mips[0].pixels.len() as f32 / area;
        let picture = &mips[((texels_per_pixel.abs() as u32).max(1).ilog2() as usize / 2).min(mips.len().max(3) - 3)];
        // The three barycentric weights are linear in x and y, and so are the texel, the depth and the height.
        let (xs, ys) = (Vec3A::new(p.x, q.x, r.x), Vec3A::new(p.y, q.y, r.y));
        let (per_x, per_y) = ((ys.yzx() - ys.zxy()) / area, (xs.zxy() - xs.yzx()) / area);
        let [at_a, at_b, at_c] = [(a, p), (b, q), (c, r)]
            .map(|(vertex, place)| (vertex.uv * picture.size.as_vec2()).extend(place.z).extend(vertex.position.y));
        let blend = |weights: Vec3A| at_a * weights.x + at_b * weights.y + at_c * weights.z;
        let (step, x_per_weight) = (blend(per_x), -per_x.recip());
        for y in first.y as usize..SIDE.min(end.y as usize) {
            let at_left = Vec3A::X + per_x * (0.5 - p.x) + per_y * (y as f32 + 0.5 - p.y);
            // Each weight passes 0 at one x. Those that rise start the row's span, and the rest end it.
            let (zeros, rises) = (at_left * x_per_weight, per_x.cmpge(Vec3A::ZERO));
            let from = Vec3A::select(rises & per_x.cmpne(Vec3A::ZERO), zeros, Vec3A::ZERO).max_element();
            let to = Vec3A::select(rises, Vec3A::splat(SIDE as f32), zeros).min_element();
            let left = blend(at_left);
            for x in (from + 0.9999) as usize..SIDE.min((to + 1.0) as usize) {
                let (here, place) = (left + step * x as f32, y * SIDE + x);
                let pixel = picture.at((here.xy() + 65536.0).as_uvec2() & (picture.size - 1));
                if (here.z > depths[place]) & (here.w >= 0.0) & (pixel[3] >= 128) {
                    let weights = (at_left + per_x * x as f32).into();
                    (hits[place], depths[place]) = (Some(Hit { triangle, weights, pixel }), here.z);
                }
            }
        }
    }
    let tints = Vec::from_iter(mesh.vertices.iter().map(|vertex| unpacked_colour(vertex.colour)));
    let shade = |Hit { triangle, weights, pixel }, depth| {
        let corners = [0, 1, 2].map(|corner| usize::from(mesh.indices[3 * triangle as usize + corner]));
        let normal: Vec3 = (0..3).map(|corner| mesh.vertices[corners[corner]].normal * weights[corner]).sum();
        let tint = corners.iter().map(|&index| tints[index]).sum::<Vec4>() / 3.0;
        Texel { colour: (decode(pixel, Content::ColourAndData) * tint).with_w(1.0), shape: normal.extend(depth) }
    };
    hits.into_iter().zip(depths).map(|(hit, depth)| hit.map(|hit| shade(hit, depth)).unwrap_or_default()).collect()
}
