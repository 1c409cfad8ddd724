//! From egui's output to the renderer's overlay.

use std::collections::HashMap;

use egui::epaint::{ImageDelta, Primitive};
use egui::{ClippedPrimitive, ColorImage, ImageData, TextureId, TexturesDelta};
use terrella::{OverlayMesh, OverlayTexture, Renderer, Result};

pub const PAGE_CACHE: TextureId = TextureId::User(0);
pub const HI_Z: TextureId = TextureId::User(1);

/// egui sends parts of textures, and the renderer takes whole ones.
#[derive(Default)]
pub struct Textures(HashMap<u64, ColorImage>);

impl Textures {
    pub fn update(&mut self, changes: &mut TexturesDelta, renderer: &mut Renderer) -> Result<()> {
        let (set, free) = (std::mem::take(&mut changes.set), std::mem::take(&mut changes.free));
        for (id, deltas) in set {
            let TextureId::Managed(id) = id else { continue };
            let whole = self.0.entry(id).or_default();
            for ImageDelta { image: ImageData::Color(part), pos, .. } in &deltas {
                let Some([x, y]) = *pos else {
                    *whole = ColorImage::clone(part);
                    continue;
                };
                for (row, texels) in part.pixels.chunks(part.width().max(1)).enumerate() {
                    whole.pixels[(y + row) * whole.size[0] + x..][..texels.len()].copy_from_slice(texels);
                }
            }
            let texels = Vec::from_iter(whole.pixels.iter().map(|texel| texel.to_array()));
            renderer.set_overlay_texture(id, whole.size.map(|side| side as u32), &texels)?;
        }
        for id in free {
            let TextureId::Managed(id) = id else { continue };
            self.0.remove(&id);
            renderer.remove_overlay_texture(id)?;
        }
        Ok(())
    }
}

pub fn in_pixels(primitive: ClippedPrimitive, pixels_per_point: f32) -> Option<OverlayMesh> {
    let ClippedPrimitive { clip_rect, primitive: Primitive::Mesh(mesh) } = primitive else { return None };
    let texture = match mesh.texture_id {
        TextureId::Managed(id) => OverlayTexture::Own(id),
        PAGE_CACHE => OverlayTexture::PageCache,
        TextureId::User(_) => OverlayTexture::HiZ,
    };
    let clip = clip_rect * pixels_per_point;
    let mut converted = OverlayMesh::new(texture, [clip.left(), clip.top(), clip.right(), clip.bottom()]);
    let vertices =
        mesh.vertices.iter().map(|it| ((it.pos * pixels_per_point).into(), it.uv.into(), it.color.to_array()));
    (converted.vertices, converted.indices) = (vertices.collect(), mesh.indices);
    Some(converted)
}
