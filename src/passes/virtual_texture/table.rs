//! The page table's contents: a hash table of the resident pages, with linear probing. `page_entry` in `pages.glsl`
//! reads it. Unlike a clipmap, it serves any lens, and does not change as the eye moves.

use glam::{UVec2, UVec4};

use super::cache::Cache;
use crate::base::math::mix_bits;
use crate::base::shader_types::{FADE_STEPS, PAGE_TABLE_WIDTH};
use crate::lattice::Square;

/// Places for each page, so that nearly every look-up takes one fetch.
const SPARSENESS: u32 = 6;

/// A power of two of places, row by row.
pub fn size_for(capacity: u32) -> UVec2 {
    UVec2::new(PAGE_TABLE_WIDTH, (SPARSENESS * capacity).div_ceil(PAGE_TABLE_WIDTH).next_power_of_two())
}

/// Each place holds a page's key, with its parent's slot, and its entry. The rest hold zeros.
pub fn fill(places: &mut [UVec4], cache: &Cache) {
    places.fill(UVec4::ZERO);
    for (page, resident) in cache.resident() {
        let key = key_of(page);
        let mut index = first_place(page) % places.len();
        while places[index].z != 0 {
            index = (index + 1) % places.len();
        }
        let fade_steps = (resident.fade * FADE_STEPS as f32).ceil() as u32;
        let parent = page.parent().and_then(|parent| cache.get(parent)).unwrap_or(resident);
        places[index] = UVec4::new(key[0], key[1], key[2] | parent.slot << 16, resident.slot | fade_steps << 16);
    }
}

pub fn key_of(page: Square) -> [u32; 3] {
    [page.xy.x as u32, page.xy.y as u32, (page.level + 1) << 4 | page.rhombus]
}

pub fn first_place(page: Square) -> usize {
    let [x, y, kind] = key_of(page);
    mix_bits(x.wrapping_add(y.wrapping_mul(0x9E37_79B9)).wrapping_add(kind.wrapping_mul(0x85EB_CA6B))) as usize
}
