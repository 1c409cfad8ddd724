//! The materials of each kind of cover. A map says that there is grass, and the climate and the slope say what kind.

use super::{Cover, LandCover};
use crate::base::math::smoothstep;
use crate::base::shader_types::{COVER_LAYER_BITS, COVER_LAYERS, COVER_SHARE_STEPS, MAX_MATERIALS};
use crate::geodata::ClassSample;

pub const BUILT_IN: [&str; 10] =
    ["grass", "dry grass", "soil", "forest floor", "sand", "gravel", "granite", "sandstone", "snow", "ice"];
const GRASS: usize = 0;
const DRY_GRASS: usize = 1;
const SOIL: usize = 2;
const FOREST_FLOOR: usize = 3;
const SAND: usize = 4;
const GRAVEL: usize = 5;
const GRANITE: usize = 6;
const SANDSTONE: usize = 7;
const SNOW: usize = 8;
const ICE: usize = 9;

/// Where pixels are resolved, the shares between two are raised to this power, which narrows their border.
const SHARPEST: f32 = 3.0;

/// What the ground is like at a sample.
#[derive(Clone, Copy)]
pub struct Site {
    pub slope_deg: f64,
    pub celsius: f64,
    pub moisture: f64,
    /// Mostly within ±0.25.
    pub patchiness: f64,
}

impl LandCover {
    /// The three materials that have most of a sample, as `land_cover.glsl` reads them.
    pub fn texel(&self, ClassSample { shares, spacing_pixels }: &ClassSample, site: Site) -> u32 {
        let power = (1.0 / spacing_pixels).clamp(1.0, SHARPEST);
        let sharpened = |share: f32| f64::from(if shares.0.len() > 1 { share.powf(power) } else { share });
        let mut sums = [0.0; MAX_MATERIALS as usize];
        for &(class, share) in &shares.0 {
            lay(self.covers[usize::from(class.0)], site, &mut |material, part| {
                sums[material] += sharpened(share) * part
            });
        }
        let most = [(); COVER_LAYERS as usize].map(|()| {
            let material = (0..self.materials.len()).max_by(|&p, &q| sums[p].total_cmp(&sums[q])).unwrap_or(0);
            (material as u32, std::mem::take(&mut sums[material]))
        });
        // A bed takes the materials of its shore, and those of the rules where there is none.
        let (total, mut sum, mut given, mut word) = (most.iter().map(|it| it.1).sum::<f64>(), 0.0, 0, 0);
        let known = f64::from(shares.total()).min(1.0) * if total > 0.0 { 1.0 / total } else { 0.0 };
        for (layer, (material, share)) in (0..).zip(most) {
            sum += share;
            let steps = (sum * known * f64::from(COVER_SHARE_STEPS)).round() as u32 - given;
            (given, word) = (given + steps, word | (material + steps * MAX_MATERIALS) << (layer * COVER_LAYER_BITS));
        }
        word
    }
}

/// Tells `add` each material's share.
fn lay(cover: Cover, Site { slope_deg, celsius, moisture, patchiness }: Site, add: &mut impl FnMut(usize, f64)) {
    let (dry, cold) = (smoothstep(0.55, 0.3, moisture + 0.5 * patchiness), smoothstep(4.0, -3.0, celsius));
    let patch = |from: f64| smoothstep(from - 0.06, from + 0.06, patchiness);
    let (parts, cliff_deg) = match cover {
        Cover::Water => return,
        Cover::Material(material) => return add(material.into(), 1.0),
        // The woods of dry lands are open.
        Cover::Trees => {
            let open = 0.6 * smoothstep(0.45, 0.25, moisture);
            ([(FOREST_FLOOR, 1.0 - open), (DRY_GRASS, 0.6 * open), (SOIL, 0.4 * open)], 49.0)
        }
        Cover::Shrubs => {
            let bare = dry * (0.25 + 0.45 * patch(0.0));
            (
                [
                    (DRY_GRASS, (0.5 + 0.5 * dry) * (1.0 - bare)),
                    (GRASS, (0.5 - 0.5 * dry) * (1.0 - bare)),
                    (SOIL, bare),
                ],
                36.0,
            )
        }
        Cover::Grass => {
            let (withered, bare) = (dry.max(0.6 * cold), 0.45 * smoothstep(0.3, 0.15, moisture));
            ([(GRASS, 1.0 - withered), (DRY_GRASS, withered * (1.0 - bare)), (SOIL, withered * bare)], 43.0)
        }
        Cover::Crops => {
            let (ripe, fallow) = (patch(0.05 - 0.1 * dry), 0.7 * patch(0.2));
            ([(GRASS, 1.0 - ripe), (DRY_GRASS, ripe * (1.0 - fallow)), (SOIL, ripe * fallow)], 50.0)
        }
        Cover::Built => ([(GRAVEL, 0.85), (SOIL, 0.15 * dry), (GRASS, 0.15 - 0.15 * dry)], 50.0),
        Cover::Bare => {
            let (desert, level) = (dry * (1.0 - cold), smoothstep(14.0, 6.0, slope_deg));
            let sand = desert * level * (1.0 - 0.8 * patch(0.16 + 1.2 * (0.2 - moisture)));
            ([(SAND, sand), (SOIL, desert - sand), (GRAVEL, 1.0 - desert)], 31.0 - 13.0 * desert)
        }
        Cover::Snow => {
            let ice = 0.7 * patch(0.12) * smoothstep(18.0, 8.0, slope_deg);
            ([(SNOW, 1.0 - ice), (ICE, ice), (ICE, 0.0)], 52.0)
        }
        Cover::Wetland => ([(GRASS, 0.75), (DRY_GRASS, 0.1), (SOIL, 0.15)], 50.0),
        Cover::Tundra => {
            ([(DRY_GRASS, 0.6 - 0.4 * patch(0.05)), (GRASS, 0.15), (GRAVEL, 0.25 + 0.4 * patch(0.05))], 34.0)
        }
    };
    let rock = smoothstep(cliff_deg - 5.0, cliff_deg + 5.0, slope_deg + 15.0 * patchiness);
    let red = smoothstep(0.44, 0.36, moisture) * smoothstep(0.0, 4.0, celsius);
    parts.into_iter().for_each(|(material, share)| add(material, share * (1.0 - rock)));
    add(SANDSTONE, rock * red);
    add(GRANITE, rock * (1.0 - red));
}
