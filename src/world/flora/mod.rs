//! The kinds of plant in a scene, with their pictures, meshes and places. No Vulkan.

mod cards;
mod gltf_mesh;
mod kinds;
mod listed;
mod mesh;
mod paintings;
#[cfg(test)]
mod tests;

use bytemuck::Zeroable;
use glam::{Vec2, Vec4};

use self::cards::Cards;
pub use self::listed::Listed;
pub use self::mesh::Mesh;
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{
    FORM_BLADE, FORM_CARD, Kind, LIST_BILLBOARDS, LIST_BLADES, LIST_CLUMPS, LIST_MESHES, MAX_MATERIALS,
};
use crate::world::surface::MaterialSet;
use crate::{Planet, Result};

pub struct Flora {
    pub kinds: Vec<Kind>,
    pub groups: Vec<KindGroup>,
    /// Each layer's mips.
    pub cards: Vec<Vec<Bitmap>>,
    /// One for each list from `LIST_MESHES` on.
    pub meshes: Vec<Mesh>,
    pub listed: Listed,
}

/// Kinds that share their candidates, as they are at high quality.
#[derive(Clone)]
pub struct KindGroup {
    pub shared: crate::base::shader_types::KindGroup,
    /// Its run of the listed vegetation tiles, if the scene gave its places.
    pub listed: Option<std::ops::Range<u32>>,
}

impl Flora {
    /// Reads every file that the kinds name. Density maps go into `material_set`.
    pub fn load(planet: &Planet, material_set: &mut MaterialSet) -> Result<Self> {
        let (mut kinds, mut groups) = (Vec::new(), Vec::<KindGroup>::new());
        let (mut cards, mut meshes, mut listed) = (Cards::default(), Vec::new(), Listed::new(planet));
        for (key, settings) in kinds::in_force(planet, &material_set.materials)? {
            let (mut kind, distances) = kinds::look(&key, &settings, &mut cards, &mut meshes)?;
            kinds::habitat(&mut kind, &key, &settings, planet, material_set)?;

            let range_m = settings.range.unwrap_or(distances.range_m);
            let places = settings.positions.as_ref().map(|positions| listed.add(positions));
            // Plants that someone has placed are all kept.
            let thin_from_m =
                if places.is_some() { range_m } else { settings.thin_from.unwrap_or(distances.thin_from_m) };
            let changes_m =
                if kind.form == FORM_BLADE { Vec2::new(20.0, 55.0) } else { Vec2::new(0.0, 0.45 * range_m) };
            let alike = |it: &KindGroup| {
                it.listed.is_none()
                    && (it.shared.thin_from_m, it.shared.range_m, it.shared.changes_m)
                        == (thin_from_m, range_m, changes_m)
            };
            let index = groups.iter().position(alike).filter(|_| places.is_none()).unwrap_or(groups.len());
            if index == groups.len() {
                let shared =
                    crate::base::shader_types::KindGroup { thin_from_m, range_m, changes_m, ..Zeroable::zeroed() };
                groups.push(KindGroup { shared, listed: places });
            }
            groups[index].add(kinds.len(), &kind);
            kinds.push(kind);
        }
        groups.iter_mut().for_each(|group| group.shared.density = group.thickest(&kinds));
        groups.retain(|group| {
            group.listed.as_ref().map_or(group.shared.density > 0.0, |veg_tiles| !veg_tiles.is_empty())
        });
        Ok(Self { kinds, groups, cards: cards.finish(), meshes, listed })
    }
}

impl KindGroup {
    fn add(&mut self, index: usize, kind: &Kind) {
        let cards = 1 << LIST_CLUMPS | 1 << LIST_BILLBOARDS;
        // A far blade stands for many, and may be twice as wide as it is high.
        let (lists, girth) = match kind.form {
            FORM_BLADE => (1 << LIST_BLADES | cards, 1.2),
            FORM_CARD => (cards, kind.width),
            _ => (1 << kind.list.max(LIST_MESHES), kind.girth),
        };
        self.shared.kinds |= 1 << index;
        self.shared.lists |= lists;
        self.shared.reach_m = self.shared.reach_m.max(kind.height_m.y * (1.0 + girth));
    }

    /// Plants a square metre, on the material that has most.
    fn thickest(&self, kinds: &[Kind]) -> f32 {
        let own = || (0..).zip(kinds).filter(|(index, _)| self.shared.kinds >> index & 1 == 1);
        let sums =
            (0..MAX_MATERIALS as usize / 4).map(|four| own().map(|(_, kind)| kind.densities[four]).sum::<Vec4>());
        sums.fold(Vec4::ZERO, Vec4::max).max_element()
    }
}
