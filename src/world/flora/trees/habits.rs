//! How each built-in species branches.

use glam::{Vec3, vec3};

use super::grower::{Grower, Growth, Limb, nth_round, towards};
use crate::world::material::ramp;

fn growth(length_m: f32, radii_m: [f32; 2], curl: f32, crookedness: f32, segments: u32) -> Growth {
    Growth { length_m, radii_m, curl, crookedness, segments }
}

/// A spire of limbs that sag at the bottom and rise at the top, with sprays along them and hanging from them.
pub fn spruce(tree: &mut Grower) {
    const LIMBS: u32 = 104;
    tree.bark_tint = |height_m| vec3(0.75, 0.8, 0.85) * (1.0 - 0.5 * ramp(3.0, 14.0, height_m));
    let trunk = tree.trunk(Vec3::Y, growth(23.0, [0.27, 0.015], 0.3, 0.015, 8), 0.55);
    let (bare, reach_m) = (tree.between(0.1, 0.24), tree.between(3.2, 3.9));
    stubs(tree, &trunk, 0.07..bare, 9);
    for index in 0..LIMBS {
        let rise = index as f32 / LIMBS as f32;
        let (from, ..) = trunk.at(bare + (0.975 - bare) * rise);
        let length_m = (0.2 + reach_m * (1.0 - rise).powf(0.8)) * tree.between(0.75, 1.08);
        let way = towards(nth_round(index) + tree.between(-0.4, 0.4), -0.5 + 0.75 * rise);
        let growing = growth(length_m, [0.012 * length_m, 0.006], 0.6, 0.05, 3);
        let limb = if rise < 0.4 { tree.limb(from, way, growing) } else { tree.path(from, way, growing) };
        let (sprays, spray_m) = ((1.6 * length_m) as u32 + 3, 1.15 + 0.2 * length_m);
        for spray in 0..sprays {
            let (place, way, _) = limb.at(0.9 - 0.8 * spray as f32 / sprays as f32);
            let side = way.cross(Vec3::Y).normalize() * if spray % 2 == 0 { 1.0 } else { -1.0 };
            let (step, facing) = match spray % 3 {
                0 => (way + 0.25 * tree.any_way(), Vec3::Y + 0.7 * side),
                1 => (0.8 * way + 0.7 * side - 0.4 * Vec3::Y, Vec3::Y + 0.5 * way),
                _ => (0.6 * way + 0.3 * side - Vec3::Y, side + way),
            };
            let step = step.normalize() * spray_m * tree.between(0.85, 1.15);
            tree.spray(place - 0.3 * step, step, facing, way + 0.5 * Vec3::Y);
        }
    }
    for round in [0.0, 2.1, 4.2] {
        tree.spray(trunk.at(0.97).0, 1.1 * Vec3::Y, towards(round, 0.0), Vec3::Y);
    }
}

/// Dead twigs on a stretch of trunk.
fn stubs(tree: &mut Grower, trunk: &Limb, stretch: std::ops::Range<f32>, count: u32) {
    for index in 0..count {
        let (from, ..) = trunk.at(tree.between(stretch.start, stretch.end));
        let (way, length_m) = (towards(nth_round(index), -0.1), tree.between(0.6, 1.7));
        tree.limb(from, way, growth(length_m, [0.022, 0.005], -0.4, 0.2, 2));
    }
}

/// A crown of limbs on a trunk, each with branches that end in clumps of leaves.
struct Crown {
    /// The share of the trunk that is below it.
    base: f32,
    limbs: u32,
    /// At the crown's bottom and at its top.
    lengths_m: [f32; 2],
    rises_rad: [f32; 2],
    curl: f32,
    crookedness: f32,
    branches: u32,
    branch_m: f32,
    branch_curl: f32,
    clump_m: f32,
    sprays: u32,
    spray_m: f32,
    flatness: f32,
}

impl Crown {
    fn grow(&self, tree: &mut Grower, trunk: &Limb) {
        for index in 0..self.limbs {
            let rise = index as f32 / (self.limbs - 1) as f32;
            let at = |[bottom, top]: [f32; 2]| bottom + (top - bottom) * rise * rise;
            let (from, _, trunk_m) = trunk.at(self.base + (1.0 - self.base) * rise);
            let way = towards(nth_round(index) + tree.between(-0.4, 0.4), at(self.rises_rad));
            let length_m = at(self.lengths_m) * tree.between(0.75, 1.15);
            let radii_m = [(0.026 * length_m).min(0.8 * trunk_m), 0.018];
            let limb = tree.limb(from, way, growth(length_m, radii_m, self.curl, self.crookedness, 5));
            tree.clump(limb.at(1.0).0, self.clump_m, self.sprays, self.spray_m, self.flatness);
            (0..self.branches).for_each(|branch| self.branch(tree, &limb, branch));
        }
    }

    fn branch(&self, tree: &mut Grower, limb: &Limb, index: u32) {
        let (from, along, limb_m) = limb.at(0.9 - 0.5 * index as f32 / self.branches as f32);
        let aside = along.cross(Vec3::Y).normalize_or(Vec3::X) * if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        let way = (0.6 * along + 0.8 * aside + 0.6 * tree.any_way()) * vec3(1.0, 1.0 - 0.6 * self.flatness, 1.0);
        let length_m = self.branch_m * tree.between(0.65, 1.2);
        let branch = tree.limb(from, way, growth(length_m, [0.6 * limb_m, 0.01], self.branch_curl, 0.3, 3));
        let clump_m = self.clump_m * tree.between(0.75, 1.2);
        tree.clump(branch.at(0.9).0, clump_m, self.sprays, self.spray_m, self.flatness);
    }
}

/// Bare and red high up, under a crown of level tufts.
pub fn pine(tree: &mut Grower) {
    tree.bark_tint = |height_m| vec3(0.7, 0.75, 0.85).lerp(vec3(1.0, 0.72, 0.5), ramp(3.0, 11.0, height_m));
    let way = Vec3::Y + 0.04 * tree.any_way();
    let (trunk, base) = (tree.trunk(way, growth(20.0, [0.26, 0.05], 0.5, 0.06, 8), 0.4), tree.between(0.42, 0.56));
    stubs(tree, &trunk, 0.2..base, 7);
    let crown = Crown {
        base,
        limbs: 17,
        lengths_m: [3.9, 1.3],
        rises_rad: [-0.1, 0.8],
        curl: 0.5,
        crookedness: 0.2,
        branches: 2,
        branch_m: 1.5,
        branch_curl: 0.6,
        clump_m: 0.75,
        sprays: 9,
        spray_m: 1.45,
        flatness: 0.45,
    };
    crown.grow(tree, &trunk);
}

/// Stout and crooked, with a broad dome.
pub fn oak(tree: &mut Grower) {
    let way = Vec3::Y + 0.06 * tree.any_way();
    let trunk = tree.trunk(way, growth(13.0, [0.44, 0.12], 0.5, 0.13, 6), 0.6);
    let crown = Crown {
        base: tree.between(0.33, 0.48),
        limbs: 12,
        lengths_m: [5.6, 4.6],
        rises_rad: [0.15, 1.35],
        curl: 0.55,
        crookedness: 0.28,
        branches: 4,
        branch_m: 2.2,
        branch_curl: 0.4,
        clump_m: 1.1,
        sprays: 11,
        spray_m: 1.65,
        flatness: 0.2,
    };
    crown.grow(tree, &trunk);
}

/// Slender, with steep limbs whose twigs hang.
pub fn birch(tree: &mut Grower) {
    tree.bark_tint = |height_m| Vec3::splat(0.35 + 0.65 * ramp(0.0, 1.6, height_m) - 0.5 * ramp(9.0, 17.0, height_m));
    let way = Vec3::Y + 0.1 * tree.any_way();
    let trunk = tree.trunk(way, growth(17.0, [0.17, 0.03], 0.7, 0.06, 8), 0.4);
    let crown = Crown {
        base: tree.between(0.25, 0.38),
        limbs: 16,
        lengths_m: [4.2, 1.6],
        rises_rad: [0.65, 1.2],
        curl: 0.0,
        crookedness: 0.14,
        branches: 3,
        branch_m: 1.7,
        branch_curl: -1.6,
        clump_m: 0.8,
        sprays: 8,
        spray_m: 1.35,
        flatness: -0.4,
    };
    crown.grow(tree, &trunk);
}

/// A short trunk that forks under a flat top.
pub fn acacia(tree: &mut Grower) {
    let way = Vec3::Y + 0.15 * tree.any_way();
    let trunk = tree.trunk(way, growth(3.6, [0.3, 0.2], 0.0, 0.15, 3), 0.4);
    let crown = Crown {
        base: 0.55,
        limbs: 9,
        lengths_m: [8.2, 5.6],
        rises_rad: [0.85, 1.35],
        curl: -0.45,
        crookedness: 0.17,
        branches: 4,
        branch_m: 2.2,
        branch_curl: 0.9,
        clump_m: 1.25,
        sprays: 10,
        spray_m: 1.55,
        flatness: 0.78,
    };
    crown.grow(tree, &trunk);
}

/// A rain-forest giant: a buttressed column, and a wide crown at its very top.
pub fn kapok(tree: &mut Grower) {
    let trunk = tree.trunk(Vec3::Y, growth(23.0, [0.5, 0.22], 0.4, 0.04, 7), 1.3);
    let crown = Crown {
        base: tree.between(0.58, 0.72),
        limbs: 11,
        lengths_m: [7.0, 4.8],
        rises_rad: [0.3, 1.2],
        curl: 0.35,
        crookedness: 0.22,
        branches: 4,
        branch_m: 2.7,
        branch_curl: 0.7,
        clump_m: 1.4,
        sprays: 11,
        spray_m: 2.1,
        flatness: 0.4,
    };
    crown.grow(tree, &trunk);
}

/// A leaning stem under a burst of fronds, of which the old ones hang.
pub fn palm(tree: &mut Grower) {
    const FRONDS: u32 = 28;
    let way = Vec3::Y + Vec3::X * tree.between(0.05, 0.25);
    let (top, ..) = tree.trunk(way, growth(13.0, [0.19, 0.13], 1.5, 0.02, 8), 0.7).at(1.0);
    for index in 0..FRONDS {
        let way = towards(nth_round(index), -0.35 + 1.75 * index as f32 / FRONDS as f32);
        let growing = growth(tree.between(4.0, 5.0), [0.0; 2], tree.between(-1.7, -1.1), 0.04, 5);
        let rib = tree.path(top, way, growing);
        tree.frond(&rib, 1.7, 0.55);
    }
}

/// A shuttlecock of fronds on the ground.
pub fn fern(plant: &mut Grower) {
    for index in 0..9 {
        let way = towards(nth_round(index), 0.8 + 0.06 * index as f32);
        let growing = growth(plant.between(0.9, 1.3), [0.0; 2], -2.0, 0.08, 3);
        let rib = plant.path(Vec3::ZERO, way, growing);
        plant.frond(&rib, 0.42, 0.15);
    }
}

/// A fallen trunk with both ends broken off, and the stumps of its limbs.
pub fn log(wood: &mut Grower) {
    wood.bark_tint = |height_m| vec3(0.7, 0.6, 0.5).lerp(vec3(0.6, 0.9, 0.35), ramp(0.06, 0.14, height_m));
    let joints = [(-2.05, 0.0), (-2.0, 0.2), (-0.7, 0.19), (0.6, 0.17), (1.9, 0.14), (2.15, 0.0)];
    let trunk = Limb(joints.map(|(x, radius_m)| (vec3(x, wood.between(0.06, 0.14), 0.03 * x * x), radius_m)).into());
    wood.tube(&trunk.0, 7);
    for along in [0.35, 0.5, 0.7] {
        let way = vec3(0.5, 0.5, wood.between(-1.5, 1.5));
        wood.limb(trunk.at(along).0, way, growth(0.6, [0.045, 0.015], 0.0, 0.2, 2));
    }
}
