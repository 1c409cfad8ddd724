//! The kinds of one storey, the ground cover or the trees, gathered into the groups that share their candidates.

use std::ops::Range;

use bytemuck::Zeroable;
use glam::{Vec2, Vec4};

use super::Listed;
use crate::Planet;
use crate::base::shader_types::{self as types, Kind, MAX_MATERIALS, NO_MAP};

/// Beyond any plant, and still far from overflow.
const NEVER_M: f32 = 1e9;

pub struct Storey {
    pub kinds: Vec<Kind>,
    pub groups: Vec<KindGroup>,
    pub listed: Listed,
}

/// Kinds that share their candidates, as they are at high quality.
#[derive(Clone)]
pub struct KindGroup {
    pub shared: types::KindGroup,
    /// Its run of the listed vegetation tiles, if the scene gave its places.
    pub listed: Option<Range<u32>>,
    /// Whether its distances are those of 720p, and go with the picture's size.
    pub follows_pixels: bool,
    pub tallest_m: f32,
}

/// How far out a kind is drawn, and in what.
#[derive(Clone, Copy)]
pub struct KindRanges {
    pub thin_from_m: f32,
    pub range_m: f32,
    pub changes_m: Vec2,
    pub follows_pixels: bool,
}

impl KindGroup {
    pub fn new(KindRanges { thin_from_m, range_m, changes_m, follows_pixels }: KindRanges) -> Self {
        let (end_m, grazing_m, earliest_changes_m) = (NEVER_M, NEVER_M, changes_m);
        let shared = types::KindGroup {
            thin_from_m,
            range_m,
            changes_m,
            earliest_changes_m,
            end_m,
            grazing_m,
            ..Zeroable::zeroed()
        };
        Self { shared, listed: None, follows_pixels, tallest_m: 0.0 }
    }

    fn is_like(&self, other: &Self) -> bool {
        let key = |Self { shared: it, follows_pixels, .. }: &Self| {
            (it.thin_from_m, it.range_m, it.changes_m, it.is_forest, *follows_pixels)
        };
        self.listed.is_none() && other.listed.is_none() && key(self) == key(other)
    }

    /// Plants a square metre, on the material that has most. A forest's species take turns, and other kinds add up.
    fn thickest(&self, kinds: &[Kind]) -> f32 {
        let own = || (0..).zip(kinds).filter(|(index, _)| self.shared.kinds >> index & 1 == 1).map(|(_, kind)| kind);
        let join = |sum: Vec4, own: Vec4| if self.shared.is_forest == 1 { sum.max(own) } else { sum + own };
        let sums =
            (0..MAX_MATERIALS as usize / 4).map(|four| own().map(|it| it.densities[four]).fold(Vec4::ZERO, join));
        sums.fold(Vec4::ZERO, Vec4::max).max_element().max(own().map(|kind| kind.on_streams).sum())
    }
}

impl Storey {
    pub fn new(planet: &Planet) -> Self {
        Self { kinds: Vec::new(), groups: Vec::new(), listed: Listed::new(planet) }
    }

    /// To `group`, or to one like it. The kind may be put in `lists`, and reaches `girth` of its height from its stem.
    pub fn add(&mut self, kind: Kind, group: KindGroup, lists: u32, girth: f32) {
        let index = self.groups.iter().position(|other| other.is_like(&group)).unwrap_or(self.groups.len());
        self.groups.extend((index == self.groups.len()).then_some(group));
        let KindGroup { shared, tallest_m, .. } = &mut self.groups[index];
        shared.kinds |= 1 << self.kinds.len();
        shared.lists |= lists;
        shared.reach_m = shared.reach_m.max(kind.height_m.y * (1.0 + girth));
        *tallest_m = tallest_m.max(kind.height_m.y);
        self.kinds.push(kind);
    }

    pub fn has_density_maps(&self) -> bool {
        self.kinds.iter().any(|kind| kind.map != NO_MAP)
    }

    /// Drops the groups of which nothing would grow.
    pub fn finish(mut self) -> Self {
        self.groups.iter_mut().for_each(|group| group.shared.density = group.thickest(&self.kinds));
        self.groups.retain(|it| it.listed.as_ref().map_or(it.shared.density > 0.0, |veg_tiles| !veg_tiles.is_empty()));
        self
    }
}
