//! One view of an impostor, drawn on the CPU. The pages need the trees' colours before anything is drawn, and a software
//! driver would take longer to compile a pipeline for it than this takes to draw them all.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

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

/// Row by row from the top. What is below the ground is left out.
pub fn draw(mesh: &Mesh, pictures: &[Vec<Bitmap>], view: View) -> Vec<Texel> {
    let down = view.right.cross(view.viewer);
    let on_screen = |position: Vec3| {
        let in_ball = (position - view.centre) / view.radii;
        (0.5 * SIDE as f32 * (1.0 + Vec2::new(in_ball.dot(view.right), in_ball.dot(down))))
            .extend(in_ball.dot(view.viewer))
    };
    let places = Vec::from_iter(mesh.vertices.iter().map(|vertex| on_screen(vertex.position)));
    let (mut texels, mut depths) = (vec![Texel::default(); SIDE * SIDE], vec![f32::MIN; SIDE * SIDE]);
    for (triangle, corners) in mesh.indices.chunks_exact(3).zip(mesh.triangles()) {
        let [p, q, r] = [0, 1, 2].map(|corner| places[usize::from(triangle[corner])]);
        let (first, end) = ((p.min(q).min(r).xy() + 0.5).as_uvec2(), (p.max(q).max(r).xy() + 0.5).as_uvec2());
        let area = (q - p).xy().perp_dot((r - p).xy());
        if first.cmpeq(end).any() || area.abs() < 1e-6 {
            continue;
        }
        let [a, b, c] = corners;
        let mips = &pictures[a.layer as usize];
        let texels_per_pixel = (b.uv - a.uv).perp_dot(c.uv - a.uv) * mips[0].pixels.len() as f32 / area;
        let picture = &mips[((texels_per_pixel.abs() as u32).max(1).ilog2() as usize / 2).min(mips.len().max(3) - 3)];
        // The three barycentric weights are linear in x and y.
        let (xs, ys) = (Vec3::new(p.x, q.x, r.x), Vec3::new(p.y, q.y, r.y));
        let (per_x, per_y) = ((ys.yzx() - ys.zxy()) / area, (xs.zxy() - xs.yzx()) / area);
        let tint = (unpacked_colour(a.colour) + unpacked_colour(b.colour) + unpacked_colour(c.colour)) / 3.0;
        for y in first.y as usize..SIDE.min(end.y as usize) {
            for x in first.x as usize..SIDE.min(end.x as usize) {
                let weights = Vec3::X + per_x * (x as f32 + 0.5 - p.x) + per_y * (y as f32 + 0.5 - p.y);
                let depth = weights.dot(Vec3::new(p.z, q.z, r.z));
                if weights.min_element() < 0.0 || depth <= depths[y * SIDE + x] {
                    continue;
                }
                let uv = a.uv * weights.x + b.uv * weights.y + c.uv * weights.z;
                let pixel = picture.at((uv * picture.size.as_vec2() + 65536.0).as_uvec2() & (picture.size - 1));
                if pixel[3] >= 128 && weights.dot(Vec3::new(a.position.y, b.position.y, c.position.y)) >= 0.0 {
                    let normal = a.normal * weights.x + b.normal * weights.y + c.normal * weights.z;
                    let colour = (decode(pixel, Content::ColourAndData) * tint).with_w(1.0);
                    (texels[y * SIDE + x], depths[y * SIDE + x]) =
                        (Texel { colour, shape: normal.extend(depth) }, depth);
                }
            }
        }
    }
    texels
}
