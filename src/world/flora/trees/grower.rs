//! The parts that a tree's mesh is grown from: limbs, and cards of leaves. Lengths are in metres, with +Y up.

use std::f32::consts::TAU;

use bytemuck::Zeroable;
use fastrand::Rng;
use glam::{Vec2, Vec3, vec2, vec3};

use crate::base::math::GOLDEN_ANGLE_RAD;
use crate::base::shader_types::MeshVertexData;
use crate::world::flora::mesh::{Mesh, packed_colour};

/// One copy of a bark's picture covers about this much.
const BARK_M: f32 = 0.8;
/// A trunk goes on below the ground, so that it does not float on a slope.
const BURIED_M: f32 = 1.5;
/// A leaf's normal is mostly that of its crown and its clump, which are then lit as the volumes that they are.
const CROWN_NORMAL_SHARE: f32 = 0.75;
const CLUMP_NORMAL_SHARE: f32 = 0.6;
const CARD_NORMAL_SHARE: f32 = 0.45;

/// A length of wood, as places along its middle with the radius at each.
pub struct Limb(pub Vec<(Vec3, f32)>);

impl Limb {
    /// The place, the direction and the radius at a share of its joints.
    pub fn at(&self, along: f32) -> (Vec3, Vec3, f32) {
        let joints = along.clamp(0.0, 0.9999) * (self.0.len() - 1) as f32;
        let ((from, wide_m), (to, narrow_m), t) =
            (self.0[joints as usize], self.0[joints as usize + 1], joints.fract());
        (from.lerp(to, t), (to - from).normalize(), wide_m + t * (narrow_m - wide_m))
    }
}

/// How a limb grows.
#[derive(Clone, Copy)]
pub struct Growth {
    pub length_m: f32,
    /// At its two ends.
    pub radii_m: [f32; 2],
    /// How far it turns upwards over its length, or downwards if negative, in about radians.
    pub curl: f32,
    /// The same at random, at each joint.
    pub crookedness: f32,
    pub segments: u32,
}

pub struct Grower {
    mesh: Mesh,
    random: Rng,
    bark_layer: u32,
    leaf_layer: u32,
    /// A factor on the bark's colour at a height.
    pub bark_tint: fn(f32) -> Vec3,
}

impl Grower {
    pub fn new(seed: u64, bark_layer: u32, leaf_layer: u32) -> Self {
        Self { mesh: Mesh::default(), random: Rng::with_seed(seed), bark_layer, leaf_layer, bark_tint: |_| Vec3::ONE }
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * self.random.f32()
    }

    pub fn any_way(&mut self) -> Vec3 {
        let (rise, round) = (self.between(-1.0, 1.0), self.between(0.0, TAU));
        towards(round, rise.asin())
    }

    /// From the origin. Its foot swells by `flare` of its radius.
    pub fn trunk(&mut self, way: Vec3, growth: Growth, flare: f32) -> Limb {
        let limb = self.path(Vec3::ZERO, way, growth);
        let (radius_m, first) = (growth.radii_m[0], (limb.0[1].0 - limb.0[0].0).normalize());
        let foot = [(-BURIED_M, 1.3), (0.0, 1.0), (1.1 * radius_m, 0.4), (3.0 * radius_m, 0.08)];
        let foot = foot.map(|(up_m, swell)| (first * up_m, radius_m * (1.0 + flare * swell)));
        self.tube(&Vec::from_iter(foot.into_iter().chain(limb.0[1..].iter().copied())), 10);
        limb
    }

    pub fn limb(&mut self, from: Vec3, way: Vec3, growth: Growth) -> Limb {
        let limb = self.path(from, way, growth);
        self.tube(&limb.0, (2.5 + 25.0 * growth.radii_m[0]).clamp(3.0, 7.0) as u16);
        limb
    }

    /// A limb that is not drawn, as its leaves hide it.
    pub fn path(&mut self, mut place: Vec3, way: Vec3, growth: Growth) -> Limb {
        let (mut way, segments, [wide_m, narrow_m]) = (way.normalize(), growth.segments as f32, growth.radii_m);
        let mut joints = vec![(place, wide_m)];
        for joint in 1..=growth.segments {
            place += way * growth.length_m / segments;
            joints.push((place, wide_m + (narrow_m - wide_m) * joint as f32 / segments));
            way = (way + Vec3::Y * growth.curl / segments + self.any_way() * growth.crookedness).normalize();
        }
        Limb(joints)
    }

    pub fn tube(&mut self, joints: &[(Vec3, f32)], sides: u16) {
        let copies = (TAU * joints[joints.len() / 3].1 / BARK_M).round().max(1.0);
        let (mut across, mut along_m) = ((joints[1].0 - joints[0].0).normalize().any_orthonormal_vector(), 0.0);
        for (index, &(place, radius_m)) in joints.iter().enumerate() {
            let before = joints[index.saturating_sub(1)].0;
            let way = (joints[(index + 1).min(joints.len() - 1)].0 - before).normalize();
            (across, along_m) = (across.reject_from_normalized(way).normalize(), along_m + place.distance(before));
            let (first, tint) = (self.mesh.vertices.len() as u16, (self.bark_tint)(place.y));
            for side in 0..=sides {
                let round = f32::from(side) / f32::from(sides);
                let (sin, cos) = (TAU * round).sin_cos();
                let (normal, uv) = (across * cos + way.cross(across) * sin, vec2(copies * round, -along_m / BARK_M));
                self.vertex(place + normal * radius_m, normal, uv, tint, self.bark_layer);
                if index > 0 && side > 0 {
                    let (here, below) = (first + side, first + side - sides - 1);
                    self.mesh.indices.extend([below - 1, below, here, below - 1, here, here - 1]);
                }
            }
        }
    }

    /// A kite from `base` to `base + step`, folded a little along its middle. `outwards` is from its clump's centre.
    pub fn spray(&mut self, base: Vec3, step: Vec3, facing: Vec3, outwards: Vec3) {
        let side = step.cross(facing).normalize_or(Vec3::X) * 0.48 * step.length();
        let facing = side.cross(step).normalize();
        let (middle, first) = (base + 0.5 * step - 0.14 * step.length() * facing, self.mesh.vertices.len() as u16);
        let tint = self.leaf_tint();
        let normal = CARD_NORMAL_SHARE * facing + CLUMP_NORMAL_SHARE * outwards.normalize_or_zero();
        let corners =
            [(base, Vec2::Y), (middle + side, Vec2::ONE), (base + step, Vec2::X), (middle - side, Vec2::ZERO)];
        corners.into_iter().for_each(|(place, uv)| self.vertex(place, normal, uv, tint, self.leaf_layer));
        self.mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
    }

    /// So many sprays that point away from a place. A `flatness` of 1 lays them all level.
    pub fn clump(&mut self, centre: Vec3, radius_m: f32, sprays: u32, spray_m: f32, flatness: f32) {
        let squash = vec3(1.0, 1.0 - flatness, 1.0);
        for _ in 0..sprays {
            let outwards = (self.any_way() + 0.25 * Vec3::Y) * squash;
            let way = (outwards + 0.7 * self.any_way() * squash).normalize_or(Vec3::X);
            let step = way * spray_m * self.between(0.8, 1.2);
            let facing = outwards + 0.7 * Vec3::Y + 0.7 * self.any_way();
            let middle = centre + outwards * radius_m * self.between(0.55, 1.0);
            self.spray(middle - 0.6 * step, step, facing, outwards);
        }
    }

    /// A strip along a rib, whose two halves hang by `droop` of their width.
    pub fn frond(&mut self, rib: &Limb, width_m: f32, droop: f32) {
        let (tint, last) = (self.leaf_tint(), rib.0.len() - 1);
        let side = (rib.0[last].0 - rib.0[0].0).cross(Vec3::Y).normalize_or(Vec3::X);
        for (index, &(place, _)) in rib.0.iter().enumerate() {
            let (along, first) = (index as f32 / last as f32, self.mesh.vertices.len() as u16);
            let facing = side.cross(rib.at(along).1);
            for across in [-1.0f32, 0.0, 1.0] {
                let corner = place + 0.5 * width_m * (across * side - droop * across.abs() * facing);
                let uv = vec2(0.5 + 0.5 * across, 1.0 - along);
                self.vertex(corner, facing + droop * across * side, uv, tint, self.leaf_layer);
            }
            for here in (first + 1..first + 3).filter(|_| index > 0) {
                self.mesh.indices.extend([here - 4, here - 3, here, here - 4, here, here - 1]);
            }
        }
    }

    /// With its top at 1.
    pub fn finish(mut self) -> Mesh {
        let top_m = self.mesh.vertices.iter().map(|vertex| vertex.position.y).fold(0.0, f32::max);
        let leaves = || self.mesh.vertices.iter().filter(|it| it.layer == self.leaf_layer).map(|it| it.position);
        let (low, high) = (leaves().fold(Vec3::MAX, Vec3::min), leaves().fold(Vec3::MIN, Vec3::max));
        // The crown is taken for the upper part of an ellipsoid.
        let (centre, size) = (low.lerp(high, 0.5).with_y(0.7 * low.y + 0.3 * high.y), high - low);
        for vertex in &mut self.mesh.vertices {
            if vertex.layer == self.leaf_layer {
                let outwards = ((vertex.position - centre) / (size * size)).normalize_or_zero();
                vertex.normal = (vertex.normal + CROWN_NORMAL_SHARE * outwards).normalize_or(Vec3::Y);
            }
            vertex.position /= top_m;
        }
        self.mesh
    }

    fn leaf_tint(&mut self) -> Vec3 {
        vec3(self.between(0.8, 1.0), 0.95, self.between(0.8, 1.0)) * self.between(0.8, 1.05)
    }

    fn vertex(&mut self, position: Vec3, normal: Vec3, uv: Vec2, tint: Vec3, layer: u32) {
        let colour = packed_colour(tint.extend(1.0));
        self.mesh.vertices.push(MeshVertexData { position, layer, normal, colour, uv, ..Zeroable::zeroed() });
    }
}

/// How far round the trunk one of a series is, in radians, so that none is right above another.
pub fn nth_round(index: u32) -> f32 {
    index as f32 * GOLDEN_ANGLE_RAD as f32
}

/// The unit vector that is so far round the trunk and so far above level, in radians.
pub fn towards(round: f32, rise: f32) -> Vec3 {
    vec3(round.cos() * rise.cos(), rise.sin(), round.sin() * rise.cos())
}
