//! The built-in species: how each looks, and the climate that it likes.

use std::sync::{Arc, OnceLock};

use glam::{Vec3, vec3};
use rayon::prelude::*;

use super::grower::Grower;
use super::leaves::{self, Leaf};
use super::model::TreeModel;
use super::{bark, habits};
use crate::base::bitmap::Bitmap;
use crate::world::flora::cards::cut_out_mips;
use crate::world::scatter::FOREST_TREES_PER_M2;

pub const VARIANTS: u32 = 3;

pub struct Species {
    habit: fn(&mut Grower),
    /// Its place in `BARKS`.
    bark: usize,
    leaves: fn() -> Bitmap,
    pub height_m: [f32; 2],
    /// In a stand of its own. None has more than `FOREST_TREES_PER_M2`.
    pub trees_per_m2: f32,
    pub celsius: [f32; 2],
    pub moisture: [f32; 2],
    /// Against the others that the climate suits.
    pub vigour: f32,
    pub suppleness: f32,
}

pub const BARKS: [fn() -> Bitmap; 5] = [
    || bark::plates(16, 4, vec3(0.2, 0.16, 0.115)),
    || bark::plates(16, 8, vec3(0.27, 0.195, 0.145)),
    bark::birch,
    || bark::smooth(0.0),
    || bark::smooth(7.0),
];

/// Beyond any climate.
pub const ANY: f32 = 1e3;

const fn leaf(length: f32, plumpness: f32, lobes: f32, colour: Vec3) -> Leaf {
    Leaf { length, plumpness, lobes, colour }
}

/// Spruce, pine, birch, oak, acacia, kapok and palm.
pub const SPECIES: [Species; 7] = [
    Species {
        habit: habits::spruce,
        bark: 1,
        leaves: || leaves::needles(41, vec3(0.058, 0.1, 0.042), 0.13, 0.024),
        height_m: [16.0, 29.0],
        trees_per_m2: FOREST_TREES_PER_M2,
        celsius: [-ANY, 8.0],
        moisture: [-ANY, ANY],
        vigour: 2.5,
        suppleness: 0.6,
    },
    Species {
        habit: habits::pine,
        bark: 1,
        leaves: || leaves::brushes(42, vec3(0.082, 0.122, 0.048)),
        height_m: [16.0, 26.0],
        trees_per_m2: 0.022,
        celsius: [2.0, 18.0],
        moisture: [-ANY, 0.8],
        vigour: 0.7,
        suppleness: 0.7,
    },
    Species {
        habit: habits::birch,
        bark: 2,
        leaves: || leaves::broad(43, leaf(0.062, 0.33, 0.0, vec3(0.135, 0.195, 0.045))),
        height_m: [13.0, 22.0],
        trees_per_m2: FOREST_TREES_PER_M2,
        celsius: [-1.0, 13.0],
        moisture: [0.3, ANY],
        vigour: 0.35,
        suppleness: 1.0,
    },
    Species {
        habit: habits::oak,
        bark: 0,
        leaves: || leaves::broad(44, leaf(0.088, 0.33, 4.0, vec3(0.098, 0.155, 0.036))),
        height_m: [14.0, 25.0],
        trees_per_m2: 0.012,
        celsius: [8.0, 20.0],
        moisture: [0.25, ANY],
        vigour: 1.6,
        suppleness: 0.5,
    },
    Species {
        habit: habits::acacia,
        bark: 0,
        leaves: || leaves::needles(45, vec3(0.115, 0.15, 0.045), 0.15, 0.02),
        height_m: [8.0, 13.0],
        trees_per_m2: 0.011,
        celsius: [18.5, ANY],
        moisture: [-ANY, 0.56],
        vigour: 2.0,
        suppleness: 0.5,
    },
    Species {
        habit: habits::kapok,
        bark: 3,
        leaves: || leaves::broad(46, leaf(0.1, 0.22, 0.0, vec3(0.085, 0.15, 0.036))),
        height_m: [17.0, 38.0],
        trees_per_m2: 0.012,
        celsius: [20.0, ANY],
        moisture: [0.56, ANY],
        vigour: 2.0,
        suppleness: 0.4,
    },
    Species {
        habit: habits::palm,
        bark: 4,
        leaves: || leaves::frond(47, vec3(0.11, 0.17, 0.04), 30, 0.0),
        height_m: [11.0, 23.0],
        trees_per_m2: FOREST_TREES_PER_M2,
        celsius: [22.0, ANY],
        moisture: [0.5, ANY],
        vigour: 0.6,
        suppleness: 1.0,
    },
];

pub struct Grown {
    /// Each layer's mips: the barks, and then each species' leaves.
    pub pictures: Vec<Vec<Bitmap>>,
    /// `VARIANTS` of each species.
    pub models: Vec<Arc<TreeModel>>,
}

/// They are the same on every planet, and are grown once.
pub fn grown() -> &'static Grown {
    static GROWN: OnceLock<Grown> = OnceLock::new();
    GROWN.get_or_init(|| {
        let painters = Vec::from_iter(BARKS.into_iter().chain(SPECIES.iter().map(|species| species.leaves)));
        let pictures: Vec<_> = painters.par_iter().map(|paint| cut_out_mips(paint())).collect();
        let model = |seed: usize| {
            let index = seed / VARIANTS as usize;
            let mut tree = Grower::new(seed as u64, SPECIES[index].bark as u32, (BARKS.len() + index) as u32);
            (SPECIES[index].habit)(&mut tree);
            Arc::new(TreeModel::new(tree.finish(), &pictures, 0))
        };
        let models = (0..SPECIES.len() * VARIANTS as usize).into_par_iter().with_max_len(1).map(model).collect();
        Grown { pictures, models }
    })
}
