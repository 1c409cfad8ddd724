//! A tiling patch of ground that things are dropped onto. Whatever is highest shows.

use std::f32::consts::TAU;

use glam::{IVec2, UVec2, Vec2, Vec3, ivec2};

use crate::base::bitmap::{Bitmap, Content, encode};
use crate::world::material::{levelled, shape_pixel};

pub const SIDE: usize = 512;

#[derive(Clone, Copy, Default)]
pub struct Texel {
    pub colour: Vec3,
    pub height_m: f32,
    pub roughness: f32,
}

pub struct Canvas {
    pub random: fastrand::Rng,
    /// Scales the slopes. Leaves and blades stand too steeply to be taken at their word.
    pub bumpiness: f32,
    /// A texel this far below its surroundings gets half of the sky's light.
    pub shelter_m: f32,
    size_m: f32,
    texels: Vec<Texel>,
}

impl Canvas {
    pub fn new(size_m: f32, seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), bumpiness: 1.0, shelter_m: 0.02, size_m, texels: Vec::new() }
    }

    /// Lays the ground, by its place in the unit square.
    pub fn fill(&mut self, ground: impl Fn(Vec2) -> Texel) {
        self.texels = (0..SIDE * SIDE).map(|index| ground(uv_of(index))).collect();
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * self.random.f32()
    }

    /// A place in the unit square.
    pub fn anywhere(&mut self) -> Vec2 {
        Vec2::new(self.random.f32(), self.random.f32())
    }

    pub fn any_way(&mut self) -> Vec2 {
        Vec2::from_angle(TAU * self.random.f32())
    }

    /// One of the colours, a little lighter or darker.
    pub fn one_of(&mut self, colours: &[Vec3]) -> Vec3 {
        colours[self.random.usize(..colours.len())] * self.between(0.7, 1.3)
    }

    /// A blade, needle or twig that rises from `root` by `top.height_m`, bends, and is darker at its foot.
    pub fn stroke(&mut self, root: Vec2, reach_m: Vec2, width_m: f32, top: Texel) {
        let (root, reach, width) = (root * SIDE as f32, reach_m * self.per_m(), width_m * self.per_m());
        let (bend, steps) = (reach.perp() * self.between(-0.3, 0.3), (1.3 * reach.length()) as usize + 1);
        let (ground_m, aside) = (self.at(root).height_m.min(0.01), reach.perp().normalize_or_zero());
        for along in (0..=steps).map(|step| step as f32 / steps as f32) {
            let (middle, width) = (root + reach * along + bend * along * along, width * (1.0 - 0.6 * along * along));
            let height_m = ground_m + top.height_m * along.sqrt();
            for lane in 0..=width as usize {
                let (texel, cover) = (self.at(middle + aside * lane as f32), (width - lane as f32).min(1.0));
                if height_m > texel.height_m {
                    let colour = texel.colour.lerp(top.colour * (0.55 + 0.6 * along), cover);
                    *texel = Texel { colour, height_m: texel.height_m + cover * (height_m - texel.height_m), ..top };
                }
            }
        }
    }

    /// A pebble or leaf with a few corners, whose rim is `lift_m` above the ground and whose crown is `top`.
    pub fn lump(&mut self, centre: Vec2, radii_m: Vec2, lift_m: f32, top: Texel) {
        let (centre, radii, turn) = (centre * SIDE as f32, radii_m * self.per_m(), self.any_way());
        let cuts = [(); 4].map(|()| self.any_way() * self.between(1.0, 1.5));
        let (tilt, reach) = (self.any_way() * self.between(0.0, 0.35), radii.max_element() as i32 + 1);
        for step in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| ivec2(x, y))) {
            let place = (centre.as_ivec2() + step).as_vec2() + 0.5;
            let local = turn.rotate(place - centre) / radii;
            let out = cuts.iter().fold(local.length(), |out, cut| out.max(cut.dot(local)));
            let cover = ((1.0 - out) * radii.min_element() + 0.5).min(1.0);
            if cover <= 0.0 {
                continue;
            }
            let height_m = lift_m + top.height_m * ((1.0 - out * out).max(0.0).sqrt() + tilt.dot(local));
            let grain = self.between(0.88, 1.12);
            let texel = self.at(place);
            if height_m > texel.height_m {
                let colour = texel.colour.lerp(grain * top.colour, cover);
                *texel = Texel { colour, height_m: texel.height_m + cover * (height_m - texel.height_m), ..top };
            }
        }
    }

    /// A material's two maps.
    pub fn finish(self) -> (Bitmap, Bitmap) {
        let heights: Vec<_> = self.texels.iter().map(|texel| texel.height_m).collect();
        let (level, around) = (levelled(&heights), blurred(&heights, 6));
        let slopes = slopes(&heights, SIDE, 1.0 / (self.per_m() * self.bumpiness));
        let (mut colours, mut shapes) = (Vec::new(), Vec::new());
        for ((texel, slope), around_m) in self.texels.iter().zip(slopes).zip(around) {
            let open = 1.0 / (1.0 + (around_m - texel.height_m).max(0.0) / self.shelter_m);
            // The sun does not reach into crevices either, and no shadow map is fine enough to say so.
            colours.push(encode(
                (texel.colour * (0.35 + 0.65 * open)).extend(level(texel.height_m)),
                Content::ColourAndData,
            ));
            shapes.push(shape_pixel(slope, texel.roughness, open));
        }
        (bitmap(colours), bitmap(shapes))
    }

    fn per_m(&self) -> f32 {
        SIDE as f32 / self.size_m
    }

    fn at(&mut self, place: Vec2) -> &mut Texel {
        &mut self.texels[wrapped((place + SIDE as f32).as_ivec2(), SIDE)]
    }
}

pub fn bitmap(pixels: Vec<[u8; 4]>) -> Bitmap {
    Bitmap { size: UVec2::splat(SIDE as u32), pixels }
}

pub fn uv_of(index: usize) -> Vec2 {
    (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32
}

fn wrapped(xy: IVec2, side: usize) -> usize {
    (xy.y as usize & (side - 1)) * side + (xy.x as usize & (side - 1))
}

/// To the right and towards the top, of a tiling square whose side is a power of two.
pub fn slopes(heights: &[f32], side: usize, texel: f32) -> Vec<Vec2> {
    let slope = |index: usize| {
        let at = |x, y| heights[wrapped(ivec2((index % side) as i32 + x, (index / side) as i32 + y), side)];
        (Vec2::new(at(1, 0) - at(-1, 0), at(0, -1) - at(0, 1)) / (2.0 * texel)).clamp_length_max(2.0)
    };
    (0..heights.len()).map(slope).collect()
}

/// The mean within `reach` texels on each axis.
pub fn blurred(values: &[f32], reach: usize) -> Vec<f32> {
    let rows_to_columns = |values: &[f32]| {
        let mut out = vec![0.0; values.len()];
        for (y, row) in values.chunks(SIDE).enumerate() {
            let mut sum: f32 = row[..=2 * reach].iter().sum();
            for x in 0..SIDE {
                out[(x + reach) % SIDE * SIDE + y] = sum / (2 * reach + 1) as f32;
                sum += row[(x + 2 * reach + 1) % SIDE] - row[x];
            }
        }
        out
    };
    rows_to_columns(&rows_to_columns(values))
}
