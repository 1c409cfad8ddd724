//! A glTF material as a plant can draw it: a colour, and one repeating picture that is cut out at an alpha of a half.

use glam::{Affine2, IVec2, UVec2, Vec2, Vec4, ivec2};
use gltf::Material;
use gltf::material::AlphaMode;
use gltf::texture::WrappingMode;

use crate::base::bitmap::{Bitmap, Content, decode, encode};

/// A clamped picture gets a margin of this share, so that the far edge does not bleed into the near one.
const MARGIN: f32 = 1.0 / 64.0;
const LARGEST_SIDE: f32 = 1024.0;
/// How steeply alpha rises through the cutoff. A little slope is left for antialiasing.
const SHARPNESS: f32 = 4.0;
/// What is blended is drawn solid, unless it is fainter than this.
const FAINTEST: f32 = 0.25;

pub struct Look {
    pub colour: Vec4,
    pub image: Option<usize>,
    pub uv_set: u32,
    pub transform: Affine2,
    wraps: [WrappingMode; 2],
    /// The least alpha of the picture and a vertex together that shows. `None` if all shows.
    pub cutoff: Option<f32>,
    pub is_unlit: bool,
}

/// How a layer is made from an image.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub image: Option<usize>,
    cutoff: Option<f32>,
    wraps: [WrappingMode; 2],
    /// The texture coordinates at the layer's corners.
    span: [Vec2; 2],
}

impl Look {
    pub fn of(material: &Material) -> Self {
        let (glossy, metallic) = (material.pbr_specular_glossiness(), material.pbr_metallic_roughness());
        let (colour, info) = match &glossy {
            Some(glossy) => (Vec4::from(glossy.diffuse_factor()), glossy.diffuse_texture()),
            None => (metallic.base_color_factor().into(), metallic.base_color_texture()),
        };
        let (texture, moved) =
            (info.as_ref().map(|it| it.texture()), info.as_ref().and_then(|it| it.texture_transform()));
        let image = texture.as_ref().and_then(|texture| {
            let webp = texture.extension_value("EXT_texture_webp").and_then(|keys| keys["source"].as_u64());
            webp.map(|index| index as usize).or(texture.source().map(|image| image.index()))
        });
        let cutoff = match material.alpha_mode() {
            AlphaMode::Opaque => None,
            AlphaMode::Mask => {
                Some(material.alpha_cutoff().unwrap_or(0.5)).filter(|it| *it > 0.0).map(|it| it / colour.w.max(1e-6))
            }
            AlphaMode::Blend => Some(if colour.w < FAINTEST { 2.0 } else { 0.5 }),
        };
        let transform = moved
            .as_ref()
            .map(|it| Affine2::from_scale_angle_translation(it.scale().into(), -it.rotation(), it.offset().into()));
        Self {
            colour,
            image,
            uv_set: moved.and_then(|it| it.tex_coord()).or(info.as_ref().map(|it| it.tex_coord())).unwrap_or(0),
            transform: transform.unwrap_or_default(),
            wraps: texture.map_or([WrappingMode::Repeat; 2], |it| [it.sampler().wrap_s(), it.sampler().wrap_t()]),
            cutoff,
            is_unlit: material.unlit(),
        }
    }

    /// For a primitive with these texture coordinates. `None` if plain white will do.
    pub fn recipe(&self, uvs: &[Vec2]) -> Option<Recipe> {
        let (least, most) =
            uvs.iter().fold((Vec2::ZERO, Vec2::ONE), |(least, most), &uv| (least.min(uv), most.max(uv)));
        // In halves, so that primitives with the same picture mostly share a layer.
        let (least, most) = ((2.0 * least + 0.01).floor() / 2.0, (2.0 * most - 0.01).ceil() / 2.0);
        let [across, down] = [0, 1].map(|axis| match self.wraps[axis] {
            WrappingMode::Repeat => [0.0, 1.0],
            WrappingMode::MirroredRepeat if most[axis] - least[axis] > 1.0 => [0.0, 2.0],
            _ => [least[axis] - MARGIN, most[axis] + MARGIN],
        });
        let span = [0, 1].map(|end| Vec2::new(across[end], down[end]));
        let is_plain = self.image.is_none() && self.cutoff.is_none_or(|cutoff| cutoff <= 1.0);
        (!is_plain).then_some(Recipe { image: self.image, cutoff: self.cutoff, wraps: self.wraps, span })
    }
}

impl Recipe {
    pub fn in_layer(&self, uv: Vec2) -> Vec2 {
        (uv - self.span[0]) / (self.span[1] - self.span[0])
    }

    pub fn layer(&self, mut picture: Bitmap) -> Bitmap {
        let alphas: [u8; 256] = std::array::from_fn(|alpha| match self.cutoff {
            Some(cutoff) if cutoff > 1.0 => 0,
            // Clear stays clear and solid stays solid, however near to them the cutoff is.
            Some(cutoff) => {
                let (alpha, reach) = (alpha as f32 / 255.0, 0.5 / SHARPNESS);
                let side = if alpha < cutoff { cutoff } else { 1.0 - cutoff };
                (128.0 + 128.0 * (alpha - cutoff + 1e-6) / side.min(reach).max(1e-6)) as u8
            }
            None => 255,
        });
        picture.pixels.iter_mut().for_each(|pixel| pixel[3] = alphas[usize::from(pixel[3])]);
        if self.span == [Vec2::ZERO, Vec2::ONE] {
            return picture;
        }
        let (own, extent) = (picture.size.as_vec2(), self.span[1] - self.span[0]);
        let size = (own * extent.round()).min(own.max(Vec2::splat(LARGEST_SIDE))).as_uvec2();
        let wrapped = |xy: IVec2| {
            UVec2::from([0, 1].map(|axis| {
                let (at, side) = (xy[axis], picture.size[axis] as i32);
                (match self.wraps[axis] {
                    WrappingMode::ClampToEdge => at.clamp(0, side - 1),
                    WrappingMode::MirroredRepeat => at.rem_euclid(2 * side).min(2 * side - 1 - at.rem_euclid(2 * side)),
                    WrappingMode::Repeat => at.rem_euclid(side),
                }) as u32
            }))
        };
        Bitmap::from_fn(size, |xy| {
            let place = ((self.span[0] + extent * (xy.as_vec2() + 0.5) / size.as_vec2()) * own - 0.5)
                .clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
            let tap = |step: IVec2| {
                let weight = (1.0 - step.as_vec2() - place.fract_gl()).abs().element_product();
                weight * decode(picture.at(wrapped(place.floor().as_ivec2() + step)), Content::ColourAndAlpha)
            };
            encode([ivec2(0, 0), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1)].map(tap).iter().sum(), Content::ColourAndAlpha)
        })
    }
}
