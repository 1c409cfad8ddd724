//! The plants' pictures, as layers of one size, with mips that stay as dense as the picture is.

use glam::{UVec2, Vec4};
use rayon::prelude::*;

use super::Mesh;
use crate::base::bitmap::{Bitmap, Content, decode, encode};
use crate::{Error, Result};

/// In each storey. That leaves a scene 128, after the built-in ones and a white one for each of its trees.
const MAX_LAYERS: usize = 160;
const LARGEST_SIDE: u32 = 1024;

/// The first layer is plain white, for meshes with no texture.
pub struct Cards(Vec<Bitmap>);

impl Default for Cards {
    fn default() -> Self {
        Self(vec![Bitmap { size: UVec2::ONE, pixels: vec![[255; 4]] }])
    }
}

impl Cards {
    /// Returns the layer of the first. `subject` is blamed if there are too many.
    pub fn add(&mut self, subject: impl std::fmt::Display, pictures: Vec<Bitmap>) -> Result<u32> {
        check_room(subject, self.0.len() + pictures.len())?;
        let first = self.0.len() as u32;
        self.0.extend(pictures);
        Ok(first)
    }

    /// Takes the pictures of one mesh, and numbers its layers anew.
    pub fn adopt(&mut self, subject: impl std::fmt::Display, mut own: Self, mesh: &mut Mesh) -> Result<()> {
        let first = self.add(subject, own.0.split_off(1))?;
        mesh.vertices.iter_mut().filter(|vertex| vertex.layer > 0).for_each(|vertex| vertex.layer += first - 1);
        Ok(())
    }

    pub fn finish(self) -> Vec<Vec<Bitmap>> {
        let side = self.0.iter().map(|layer| layer.size.max_element()).max().unwrap_or(1);
        let size = UVec2::splat(side.next_power_of_two().min(LARGEST_SIDE));
        self.0.into_par_iter().map(|layer| cut_out_mips(fitted(layer, size))).collect()
    }
}

/// `subject` is blamed if so many layers are too many.
pub fn check_room(subject: impl std::fmt::Display, layers: usize) -> Result<()> {
    match layers {
        ..=MAX_LAYERS => Ok(()),
        _ => Err(Error::input(subject, format!("the plants would have more than {MAX_LAYERS} textures in all"))),
    }
}

/// Layers that have their mips already, all brought to the size of the largest.
pub fn of_one_size(layers: Vec<Vec<Bitmap>>) -> Vec<Vec<Bitmap>> {
    let size = layers.iter().map(|mips| mips[0].size).fold(UVec2::ONE, UVec2::max);
    let fit = |mut mips: Vec<Bitmap>| {
        if mips[0].size == size { mips } else { cut_out_mips(fitted(mips.swap_remove(0), size)) }
    };
    layers.into_par_iter().map(fit).collect()
}

fn fitted(layer: Bitmap, size: UVec2) -> Bitmap {
    if layer.size == size { layer } else { bled(layer).swap_remove(0).resized(size) }
}

/// In each mip, alpha passes a half over the same share of the area as in the picture.
pub fn cut_out_mips(picture: Bitmap) -> Vec<Bitmap> {
    let cover = picture.pixels.iter().filter(|pixel| pixel[3] >= 128).count() as f64 / picture.pixels.len() as f64;
    let mut mips = bled(picture);
    for mip in mips.iter_mut().skip(1).filter(|_| cover < 1.0) {
        let mut alphas = Vec::from_iter(mip.pixels.iter().map(|pixel| pixel[3]));
        alphas.sort_unstable_by(|p, q| q.cmp(p));
        let last_in = alphas[((cover * alphas.len() as f64).round() as usize).max(1) - 1];
        let gain = 128.5 / f32::from(last_in.max(1));
        mip.pixels.iter_mut().for_each(|pixel| pixel[3] = (gain * f32::from(pixel[3])) as u8);
    }
    mips
}

/// Mips whose clear pixels have the colour of what is near them, so that filtering draws no dark rim.
fn bled(picture: Bitmap) -> Vec<Bitmap> {
    let mut mips = picture.mips(Content::ColourAndAlpha);
    for index in (1..mips.len()).rev() {
        let (own, above) = (&mips[index - 1], &mips[index]);
        mips[index - 1] = Bitmap::from_fn(own.size, |xy| {
            let [around, pixel] = [above.at(xy * above.size / own.size), own.at(xy)];
            let [around, pixel] = [around, pixel].map(|pixel| decode(pixel, Content::ColourAndData));
            let colour = around.lerp(pixel, (16.0 * pixel.w).min(1.0));
            encode(Vec4::from((colour.truncate(), pixel.w)), Content::ColourAndData)
        });
    }
    mips
}
