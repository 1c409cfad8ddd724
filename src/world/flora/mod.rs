//! The kinds of plant in a scene, with their pictures, meshes and places. No Vulkan.

mod canvas;
mod cards;
mod gltf;
mod kinds;
mod listed;
mod mesh;
mod paintings;
mod storey;
#[cfg(test)]
mod tests;
mod trees;

use self::cards::Cards;
use self::kinds::Look;
pub use self::listed::Listed;
pub use self::mesh::Mesh;
pub use self::storey::{KindGroup, Storey};
pub use self::trees::Trees;
#[cfg(test)]
pub use self::trees::species::{SPECIES, VARIANTS};
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{
    FORM_BLADE, FORM_CARD, Kind, LIST_BILLBOARDS, LIST_BLADES, LIST_CLUMPS, LIST_FAR_BLADES,
};
use crate::world::surface::MaterialSet;
use crate::{Planet, Result};

pub struct Flora {
    /// All that is not a tree.
    pub ground_cover: Storey,
    /// The mips of each of its layers.
    pub cards: Vec<Vec<Bitmap>>,
    /// One for each of its lists from `LIST_MESHES` on.
    pub meshes: Vec<Mesh>,
    pub trees: Trees,
}

impl Flora {
    /// Reads every file that the kinds name. Density maps and the built-in species go into `material_set`.
    pub fn load(planet: &Planet, material_set: &mut MaterialSet) -> Result<Self> {
        let (mut ground_cover, mut trees) = (Storey::new(planet), Trees::new(planet, material_set));
        let (mut cards, mut meshes) = (Cards::default(), Vec::new());
        for (key, settings) in kinds::in_force(planet, &material_set.materials, trees.has_species())? {
            let Look { mut kind, mut distances, is_tree } =
                kinds::look(&key, &settings, &mut cards, &mut meshes, &mut trees)?;
            kinds::habitat(&mut kind, &key, &settings, planet, material_set)?;

            let storey = if is_tree { &mut trees.storey } else { &mut ground_cover };
            let listed = settings.positions.as_ref().map(|positions| storey.listed.add(positions));
            // Plants that someone has placed are all kept.
            distances.thin_from_m = if listed.is_some() { distances.range_m } else { distances.thin_from_m };
            distances.follows_pixels &= is_tree || listed.is_none();
            let group = KindGroup { listed, ..KindGroup::new(distances) };
            let (lists, girth) = if is_tree { Trees::lists_and_girth(&kind) } else { lists_and_girth(&kind) };
            storey.add(kind, group, lists, girth);
        }
        Ok(Self {
            ground_cover: ground_cover.finish(),
            cards: cards.finish(),
            meshes,
            trees: trees.finish(&mut material_set.bake_params),
        })
    }
}

fn lists_and_girth(kind: &Kind) -> (u32, f32) {
    match kind.form {
        // A far blade stands for many, and may be twice as wide as it is high.
        FORM_BLADE => (1 << LIST_BLADES | 1 << LIST_FAR_BLADES | 1 << LIST_BILLBOARDS, 1.2),
        FORM_CARD => (1 << LIST_CLUMPS | 1 << LIST_BILLBOARDS, kind.width),
        _ => (1 << kind.list, kind.girth),
    }
}
