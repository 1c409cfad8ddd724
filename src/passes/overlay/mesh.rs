//! The overlay's triangles, in a form that any toolkit can give.

use egui::epaint::{Mesh, Primitive, Vertex};
use egui::{ClippedPrimitive, Color32, Rect, TextureId, pos2};

/// The painter's name for the image that has the page cache on its left and the pyramid on its right.
pub const INSPECTION: TextureId = TextureId::User(0);

/// What an [`OverlayMesh`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OverlayTexture {
    /// One from [`Renderer::set_overlay_texture`](crate::Renderer::set_overlay_texture).
    Own(u64),
    /// Every slot of the virtual texture's page cache, in a square.
    PageCache,
    /// The mips of the Hi-Z pyramid, half as wide again as the picture.
    HiZ,
}

/// Textured triangles for [`Renderer::set_overlay`](crate::Renderer::set_overlay).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OverlayMesh {
    /// Each has a place in pixels from the top left, a place from 0 to 1 in the texture, and a factor on that: sRGB and
    /// alpha, with the colour premultiplied.
    pub vertices: Vec<([f32; 2], [f32; 2], [u8; 4])>,
    /// Three for each triangle.
    pub indices: Vec<u32>,
    /// What the triangles show.
    pub texture: OverlayTexture,
    /// The left, top, right and bottom of what may be drawn on, in pixels.
    pub clip: [f32; 4],
}

impl OverlayMesh {
    /// One with no triangles yet.
    pub fn new(texture: OverlayTexture, clip: [f32; 4]) -> Self {
        Self { vertices: Vec::new(), indices: Vec::new(), texture, clip }
    }

    pub(super) fn for_painter(&self) -> ClippedPrimitive {
        let (texture_id, [left_u, width_u]) = match self.texture {
            OverlayTexture::Own(id) => (TextureId::Managed(id), [0.0, 1.0]),
            OverlayTexture::PageCache => (INSPECTION, [0.0, 0.5]),
            OverlayTexture::HiZ => (INSPECTION, [0.5, 0.5]),
        };
        let vertices = self.vertices.iter().map(|&(place, [u, v], [red, green, blue, alpha])| Vertex {
            pos: place.into(),
            uv: pos2(left_u + width_u * u, v),
            color: Color32::from_rgba_premultiplied(red, green, blue, alpha),
        });
        // A scissor has to fit in 31 bits.
        let [left, top, right, bottom] = self.clip.map(|pixels| pixels.clamp(0.0, 1e6));
        ClippedPrimitive {
            clip_rect: Rect::from_min_max(pos2(left, top), pos2(right, bottom)),
            primitive: Primitive::Mesh(Mesh {
                indices: self.indices.clone(),
                vertices: vertices.collect(),
                texture_id,
            }),
        }
    }
}
