//! Users' own placement of materials: ID maps and control maps.

use std::path::Path;

use bytemuck::Zeroable;
use glam::{UVec2, UVec3, Vec2, Vec4};

use super::PictureStore;
use super::id_map::{border_distances_m, read_ids};
use crate::base::bitmap;
use crate::base::bitmap::{Bitmap, Content, encode};
use crate::base::shader_types::{DRAPE_CONTROL, DRAPE_IDS, Drape, Material, NO_MATERIAL};
use crate::world::material::Materials;
use crate::world::scene::PaintSettings;
use crate::{Error, Result};

const UNPAINTED: u8 = NO_MATERIAL as u8;

/// The material that each ID or channel stands for.
pub struct Palette {
    key: String,
    materials: Vec<u8>,
    summaries: Vec<Material>,
}

impl Palette {
    pub fn new(key: &str, own: &PaintSettings, materials: &Materials) -> Result<Self> {
        let id = |name: &String| if name.is_empty() { Ok(UNPAINTED) } else { materials.id(key, name) };
        let ids: Vec<_> = match &own.materials {
            Some(names) => names.iter().map(id).collect::<Result<_>>()?,
            None if own.ids.is_some() => (0..materials.0.len() as u8).collect(),
            None => return Err(Error::input(key, "control maps need it, with a name for each channel")),
        };
        if own.ids.is_none() && ids.len() > 4 * own.control.len() {
            return Err(Error::input(
                key,
                format!("it has {} names for {} channels", ids.len(), 4 * own.control.len()),
            ));
        }
        Ok(Self { key: key.to_owned(), materials: ids, summaries: materials.summaries() })
    }

    /// The albedo times `share`, and the traits as a picture holds them.
    fn mean(&self, material: u8, share: f32) -> [Vec4; 2] {
        let Some(summary) = self.summaries.get(usize::from(material)) else { return [Vec4::ZERO; 2] };
        [summary.mean_albedo.extend(1.0), summary.traits.with_y(0.5 + 0.5 * summary.traits.y)].map(|part| share * part)
    }
}

/// A drape that has yet to be placed. `pixel_m` gives the size on the ground of a pixel of a map of some size.
pub fn paint(
    own: &PaintSettings,
    palette: &Palette,
    pixel_m: impl Fn(UVec2) -> Vec2,
    store: &mut PictureStore,
) -> Result<Drape> {
    match &own.ids {
        Some(file) => paint_ids(file, palette, pixel_m, store),
        None => paint_controls(own, palette, store),
    }
}

fn paint_ids(
    file: &Path,
    palette: &Palette,
    pixel_m: impl Fn(UVec2) -> Vec2,
    store: &mut PictureStore,
) -> Result<Drape> {
    let (size, mut ids) = read_ids(file)?;
    for (index, id) in (0..).zip(&mut ids) {
        *id = match palette.materials.get(usize::from(*id)) {
            Some(&material) => material,
            None if *id == UNPAINTED => UNPAINTED,
            None => {
                let (x, y, count) = (index % size.x, index / size.x, palette.materials.len());
                let cause =
                    format!("the ID {id} at pixel {x}, {y} has no material: there are {count}. See {}", palette.key);
                return Err(Error::input(file.display(), cause));
            }
        };
    }
    let distances_m = border_distances_m(size, &ids, pixel_m(size));
    let words =
        ids.iter().zip(distances_m).map(|(&id, metres)| (metres.to_bits() & !255 | u32::from(id)).to_le_bytes());
    let cells = store.add_words(file, words.collect())?.start;
    let drape = with_means(file, size, store, |index| palette.mean(ids[index], 1.0))?;
    Ok(Drape { kind: DRAPE_IDS, cells, ..drape })
}

fn paint_controls(own: &PaintSettings, palette: &Palette, store: &mut PictureStore) -> Result<Drape> {
    let mut channels = [UNPAINTED; 12];
    channels[..palette.materials.len()].copy_from_slice(&palette.materials);
    let mut maps = Vec::new();
    for (file, materials) in own.control.iter().zip(channels.chunks(4)) {
        let image = bitmap::open(file)?;
        if !image.color().has_alpha() && materials[3] != UNPAINTED {
            return Err(Error::input(
                file.display(),
                format!("it has no alpha channel for its fourth material. Put \"\" there in {}", palette.key),
            ));
        }
        let mut map = Bitmap::from(image);
        for pixel in &mut map.pixels {
            *pixel = std::array::from_fn(|channel| if materials[channel] == UNPAINTED { 0 } else { pixel[channel] });
        }
        maps.push(map);
    }
    let size = maps.iter().fold(UVec2::ONE, |size, map| size.max(map.size));
    let maps: Vec<_> = maps.into_iter().map(|map| map.resized(size)).collect();
    let cells =
        store.add_words(&own.control[0], maps.iter().flat_map(|map| map.pixels.iter().copied()).collect())?.start;
    // As `control_material` in `drapes.glsl` draws them.
    let drape = with_means(&own.control[0], size, store, |index| {
        let weights = || maps.iter().flat_map(|map| map.pixels[index].map(f32::from));
        let total = weights().sum::<f32>().max(127.5);
        let parts = weights().zip(channels).map(|(weight, material)| palette.mean(material, weight / total));
        parts.fold([Vec4::ZERO; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]])
    })?;
    Ok(Drape { kind: DRAPE_CONTROL, cells, channels: UVec3::from_array(bytemuck::cast(channels)), ..drape })
}

/// Adds the two pictures that stand in for cells too small to see. `mean` takes a pixel's index.
fn with_means(
    file: &Path,
    size: UVec2,
    store: &mut PictureStore,
    mean: impl Fn(usize) -> [Vec4; 2] + Sync,
) -> Result<Drape> {
    let mean = |xy: UVec2| mean(xy.y as usize * size.x as usize + xy.x as usize);
    let colours = Bitmap::from_fn(size, |xy| encode(mean(xy)[0], Content::ColourAndAlpha));
    let traits = Bitmap::from_fn(size, |xy| match mean(xy) {
        [colour, traits] if colour.w > 0.0 => encode(traits / colour.w, Content::Data),
        _ => [0, 128, 230, 128],
    });
    let colour = store.add(file, colours, Content::ColourAndAlpha)?.0;
    Ok(Drape { colour, traits: store.add(file, traits, Content::Data)?.0, ..Zeroable::zeroed() })
}
