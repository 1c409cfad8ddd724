//! A rectangle of values. Pixel `(0, 0)` spans from 0 to 1 on both axes.

use glam::{DVec2, IVec2, Vec4, ivec2};
use rayon::prelude::*;

use super::pixel::Pixel;

#[derive(Clone)]
pub struct Plane<P = f32> {
    pub size: IVec2,
    /// Row by row.
    pub values: Vec<P>,
    /// Whether the last column is next to the first.
    pub wraps: bool,
}

impl<P: Pixel> Plane<P> {
    pub fn from_fn(size: IVec2, wraps: bool, value: impl Fn(IVec2) -> P + Sync) -> Self {
        let mut values = vec![P::VOID; size.x as usize * size.y as usize];
        values.par_chunks_mut(size.x as usize).enumerate().for_each(|(y, row)| {
            (0..).zip(row).for_each(|(x, out)| *out = value(ivec2(x, y as i32)));
        });
        Self { size, values, wraps }
    }

    pub fn void(size: IVec2) -> Self {
        Self { size, values: vec![P::VOID; size.x as usize * size.y as usize], wraps: false }
    }

    /// Copies in as much as fits of a plane whose first pixel goes at `corner`.
    pub fn paste(&mut self, corner: IVec2, other: &Self) {
        let (from, to) = (corner.max(IVec2::ZERO), (corner + other.size).min(self.size));
        for start in (from.y..to.y).filter(|_| from.x < to.x).map(|y| from.with_y(y)) {
            let (into, length) = (self.index(start), (to.x - from.x) as usize);
            self.values[into..][..length].copy_from_slice(&other.values[other.index(start - corner)..][..length]);
        }
    }

    /// Outside the plane, its edges go on.
    #[inline]
    pub fn index(&self, xy: IVec2) -> usize {
        let x = if self.wraps && xy.x as u32 >= self.size.x as u32 { xy.x.rem_euclid(self.size.x) } else { xy.x };
        xy.y.max(0).min(self.size.y - 1) as usize * self.size.x as usize + x.max(0).min(self.size.x - 1) as usize
    }

    #[inline]
    pub fn at(&self, xy: IVec2) -> P {
        self.values[self.index(xy)]
    }

    /// The four pixels round a place, and their weights.
    pub fn taps(&self, pixel: DVec2) -> [(P, f64); 4] {
        let (cell, t) = split(pixel);
        [ivec2(0, 0), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1)]
            .map(|step| (self.at(cell + step), (1.0 - step.as_dvec2() - t).abs().element_product()))
    }
}

impl Plane {
    pub fn bilinear(&self, pixel: DVec2) -> f64 {
        let (cell, t) = split(pixel);
        let row =
            |y| f64::from(self.at(cell + ivec2(0, y))) * (1.0 - t.x) + f64::from(self.at(cell + ivec2(1, y))) * t.x;
        row(0) * (1.0 - t.y) + row(1) * t.y
    }

    /// Half the size, rounded up, over the same extent. Voids, which are NaN, are left out of the means.
    pub fn halved(&self) -> Self {
        let size = (self.size + 1) / 2;
        let ratio = self.size.as_dvec2() / size.as_dvec2();
        Self::from_fn(size, self.wraps, |xy| {
            let (cell, t) = split((xy.as_dvec2() + 0.5) * ratio);
            // A tent one and a half pixels wide each way: sharper than that aliases, and wider blurs.
            let tent = |t: f64| (1.4 - (Vec4::new(-1.0, 0.0, 1.0, 2.0) - t as f32).abs()).max(Vec4::ZERO);
            let (along_x, along_y) = (tent(t.x), tent(t.y));
            let (mut sum, mut weight) = (0.0, 0.0);
            for y in (0..4).filter(|&y| along_y[y] > 0.0) {
                for x in (0..4).filter(|&x| along_x[x] > 0.0) {
                    let value = self.at(cell + ivec2(x as i32, y as i32) - 1);
                    if !value.is_nan() {
                        sum += along_x[x] * along_y[y] * value;
                        weight += along_x[x] * along_y[y];
                    }
                }
            }
            sum / weight
        })
    }
}

/// The Catmull-Rom surface, which passes through the pixels' centres, and a gradient for each pixel. That is the
/// B-spline's, which has no kinks for invented detail to pick up.
pub fn bicubic(pixel: DVec2, mut at: impl FnMut(IVec2) -> f32) -> (f64, DVec2) {
    let (cell, t) = split(pixel);
    let base = at(cell);
    let [(through_x, smooth_x, slope_x), (through_y, smooth_y, slope_y)] = [t.x, t.y].map(|t| weights(t as f32));
    let rows = [-1, 0, 1, 2].map(|y| Vec4::from_array([-1, 0, 1, 2].map(|x| at(cell + ivec2(x, y)))) - base);
    let blend =
        |along_x: Vec4, along_y: Vec4| f64::from((0..4).map(|y| rows[y] * along_y[y]).sum::<Vec4>().dot(along_x));
    (f64::from(base) + blend(through_x, through_y), DVec2::new(blend(slope_x, smooth_y), blend(smooth_x, slope_y)))
}

/// The pixel whose centre is before a place, and how far on the place is.
pub fn split(pixel: DVec2) -> (IVec2, DVec2) {
    let cell = (pixel - 0.5).floor();
    (cell.as_ivec2(), pixel - 0.5 - cell)
}

/// Of the Catmull-Rom spline, the B-spline and the B-spline's derivative.
fn weights(t: f32) -> (Vec4, Vec4, Vec4) {
    let cubic =
        |[a, b, c, d]: [[f32; 4]; 4]| ((Vec4::from(a) * t + Vec4::from(b)) * t + Vec4::from(c)) * t + Vec4::from(d);
    (
        cubic([[-0.5, 1.5, -1.5, 0.5], [1.0, -2.5, 2.0, -0.5], [-0.5, 0.0, 0.5, 0.0], [0.0, 1.0, 0.0, 0.0]]),
        cubic([[-1.0, 3.0, -3.0, 1.0], [3.0, -6.0, 3.0, 0.0], [-3.0, 0.0, 3.0, 0.0], [1.0, 4.0, 1.0, 0.0]]) / 6.0,
        cubic([[0.0; 4], [-0.5, 1.5, -1.5, 0.5], [1.0, -2.0, 1.0, 0.0], [-0.5, 0.0, 0.5, 0.0]]),
    )
}
