//! A user's plant, from a glTF file.

use std::collections::HashMap;
use std::path::Path;

use bytemuck::Zeroable;
use glam::{Mat4, Vec3, Vec4};
use gltf::accessor::{DataType, Dimensions};
use gltf::material::AlphaMode;
use gltf::mesh::{Mode, Semantic};
use gltf::{Accessor, Document, Gltf, Node, Primitive};

use super::cards::Cards;
use super::mesh::{Mesh, packed_colour};
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::MeshVertexData;
use crate::{Error, Result};

/// Indices have 16 bits.
const MAX_VERTICES: usize = 65_535;
const MAX_NODES: usize = 10_000;

/// A cause, to be put after the file's name.
type Outcome<T> = std::result::Result<T, String>;

struct Loader<'a> {
    file: &'a Path,
    buffers: Vec<gltf::buffer::Data>,
    cards: &'a mut Cards,
    /// By image, and by whether its alpha counts.
    layers: HashMap<(usize, bool), u32>,
    mesh: Mesh,
}

/// The whole of the file's scene as one mesh, and its height above its origin in metres.
pub fn load(file: &Path, cards: &mut Cards) -> Result<(Mesh, f32)> {
    let blame = |cause: String| Error::input(file.display(), cause);
    let bytes = std::fs::read(file).map_err(|cause| blame(format!("cannot read it: {cause}")))?;
    let Gltf { document, blob } = parse(&bytes).map_err(|cause| blame(format!("it is not usable glTF: {cause}")))?;
    let buffers = gltf::import_buffers(&document, file.parent(), blob)
        .map_err(|cause| blame(format!("one of its buffers is missing or cut short: {cause}")))?;
    Loader { file, buffers, cards, layers: HashMap::new(), mesh: Mesh::default() }.read(&document).map_err(blame)
}

fn parse(bytes: &[u8]) -> Outcome<Gltf> {
    // The parser subtracts the header's length from the claimed one unchecked, and follows POSITION unchecked.
    if let [b'g', b'l', b'T', b'F', _, _, _, _, 0..12, 0, 0, 0, ..] = bytes {
        return Err("its header is damaged".into());
    }
    let text = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let Gltf { document, blob } = Gltf::from_slice_without_validation(text).map_err(|cause| cause.to_string())?;
    let json = document.into_json();
    let mut used = json.meshes.iter().flat_map(|mesh| &mesh.primitives).flat_map(|part| part.attributes.values());
    if used.any(|accessor| accessor.value() >= json.accessors.len()) {
        return Err("a mesh names an accessor that is not there".into());
    }
    Ok(Gltf { document: Document::from_json(json).map_err(|cause| cause.to_string())?, blob })
}

impl Loader<'_> {
    fn read(mut self, document: &Document) -> Outcome<(Mesh, f32)> {
        if document
            .views()
            .any(|view| view.offset().saturating_add(view.length()) > self.buffers[view.buffer().index()].len())
        {
            return Err("a buffer view runs past the end of its buffer".into());
        }
        let scene = document.default_scene().or_else(|| document.scenes().next());
        let mut nodes: Vec<(Node, Mat4)> =
            scene.iter().flat_map(|scene| scene.nodes()).map(|node| (node, Mat4::IDENTITY)).collect();
        for count in 0.. {
            let Some((node, above)) = nodes.pop() else { break };
            if count == MAX_NODES {
                return Err(format!("its nodes form a loop, or number more than {MAX_NODES}"));
            }
            let transform = above * Mat4::from_cols_array_2d(&node.transform().matrix());
            node.mesh().iter().flat_map(|mesh| mesh.primitives()).try_for_each(|part| self.add(&part, transform))?;
            nodes.extend(node.children().map(|child| (child, transform)));
        }
        let mut mesh = self.mesh;
        let height_m = mesh.vertices.iter().map(|vertex| vertex.position.y).fold(f32::MIN, f32::max);
        if mesh.indices.is_empty() {
            return Err("its scene has no triangles".into());
        }
        if !(0.001..=1000.0).contains(&height_m) {
            return Err(format!("its top is {height_m} m above its origin. A plant stands on its origin, with +Y up"));
        }
        mesh.vertices.iter_mut().for_each(|vertex| vertex.position /= height_m);
        mesh.fill_in_normals();
        Ok((mesh, height_m))
    }

    fn add(&mut self, part: &Primitive, transform: Mat4) -> Outcome<()> {
        if part.mode() != Mode::Triangles {
            return Err(format!("it has {:?} where a plant needs plain triangles", part.mode()));
        }
        let (material, first) = (part.material(), self.mesh.vertices.len());
        let (surface, count) =
            (material.pbr_metallic_roughness(), part.get(&Semantic::Positions).map_or(0, |it| it.count()));
        if first.saturating_add(count) > MAX_VERTICES {
            return Err(format!("it has more than {MAX_VERTICES} vertices. Simplify it"));
        }
        let texture = surface.base_color_texture();
        let uv_set = texture.as_ref().map_or(0, |texture| texture.tex_coord());
        check_accessors(part, uv_set, count)?;
        let layer = texture.map(|it| self.layer(it.texture().source(), material.alpha_mode() != AlphaMode::Opaque));
        let layer = layer.transpose()?.unwrap_or(0);

        let reader = part.reader(|buffer| Some(&self.buffers[buffer.index()]));
        let mut normals = reader.read_normals().into_iter().flatten();
        let mut uvs = reader.read_tex_coords(uv_set).into_iter().flat_map(|uvs| uvs.into_f32());
        let mut colours = reader.read_colors(0).into_iter().flat_map(|colours| colours.into_rgba_f32());
        let for_normals = transform.inverse().transpose();
        for position in reader.read_positions().ok_or("its positions are cut short")? {
            let colour = Vec4::from(surface.base_color_factor()) * Vec4::from(colours.next().unwrap_or([1.0; 4]));
            let vertex = MeshVertexData {
                position: transform.transform_point3(position.into()),
                layer,
                normal: for_normals.transform_vector3(normals.next().map_or(Vec3::ZERO, Vec3::from)),
                colour: packed_colour(colour),
                uv: uvs.next().unwrap_or_default().into(),
                ..Zeroable::zeroed()
            };
            if !(vertex.position.is_finite() && vertex.uv.is_finite()) {
                return Err("one of its vertices is not a number".into());
            }
            self.mesh.vertices.push(vertex);
        }
        let indices: Vec<_> = match part.indices() {
            Some(_) => reader.read_indices().ok_or("its indices are cut short")?.into_u32().collect(),
            None => (0..count as u32).collect(),
        };
        if !indices.len().is_multiple_of(3) || indices.iter().any(|&index| index as usize >= count) {
            return Err("its indices do not make triangles of its vertices".into());
        }
        self.mesh.indices.extend(indices.into_iter().map(|index| (first + index as usize) as u16));
        Ok(())
    }

    fn layer(&mut self, image: gltf::Image, has_alpha: bool) -> Outcome<u32> {
        if let Some(&layer) = self.layers.get(&(image.index(), has_alpha)) {
            return Ok(layer);
        }
        let data = gltf::image::Data::from_source(image.source(), self.file.parent(), &self.buffers)
            .map_err(|cause| format!("its image {} cannot be read: {cause}", image.index()))?;
        let mut picture = bitmap_of(&data).ok_or("one of its images is neither 8 nor 16 bits deep")?;
        picture.pixels.iter_mut().filter(|_| !has_alpha).for_each(|pixel| pixel[3] = 255);
        let layer = self.cards.add("its images", vec![picture]).map_err(|fault| fault.to_string())?;
        self.layers.insert((image.index(), has_alpha), layer);
        Ok(layer)
    }
}

/// The reader takes types and sizes on trust.
fn check_accessors(part: &Primitive, uv_set: u32, vertices: usize) -> Outcome<()> {
    use DataType::{F32, U8, U16, U32};
    let is = |accessor: Option<Accessor>, types: &[DataType], shapes: &[Dimensions], count: Option<usize>| {
        accessor.is_none_or(|it| {
            let fits = |view: gltf::buffer::View| {
                let stride = view.stride().unwrap_or(it.size());
                let end = it.count().checked_sub(1).map(|last| last.saturating_mul(stride).saturating_add(it.size()));
                stride >= it.size() && end.is_some_and(|end| end.saturating_add(it.offset()) <= view.length())
            };
            let is_dense = it.sparse().is_none() && it.view().is_some_and(fits);
            is_dense
                && types.contains(&it.data_type())
                && shapes.contains(&it.dimensions())
                && count.is_none_or(|count| count == it.count())
        })
    };
    let (of, count) = (|semantic| part.get(&semantic), Some(vertices));
    let checks = [
        ("positions", is(of(Semantic::Positions), &[F32], &[Dimensions::Vec3], count)),
        ("normals", is(of(Semantic::Normals), &[F32], &[Dimensions::Vec3], count)),
        ("texture coordinates", is(of(Semantic::TexCoords(uv_set)), &[U8, U16, F32], &[Dimensions::Vec2], count)),
        ("colours", is(of(Semantic::Colors(0)), &[U8, U16, F32], &[Dimensions::Vec3, Dimensions::Vec4], count)),
        ("indices", is(part.indices(), &[U8, U16, U32], &[Dimensions::Scalar], None)),
    ];
    match checks.into_iter().find(|(_, is_sound)| !is_sound) {
        Some((name, _)) => Err(format!("its {name} are cut short, sparse, or of a type that glTF does not allow")),
        None => Ok(()),
    }
}

fn bitmap_of(data: &gltf::image::Data) -> Option<Bitmap> {
    use gltf::image::Format::*;
    let (channels, bytes) = match data.format {
        R8 | R8G8 | R8G8B8 | R8G8B8A8 => (data.pixels.len() / (data.width as usize * data.height as usize).max(1), 1),
        R16 | R16G16 | R16G16B16 | R16G16B16A16 => {
            (data.pixels.len() / (2 * data.width as usize * data.height as usize).max(1), 2)
        }
        R32G32B32FLOAT | R32G32B32A32FLOAT => return None,
    };
    let pixel = |raw: &[u8]| {
        let at = |channel: usize| {
            if bytes == 1 {
                raw[channel]
            } else {
                (u16::from_ne_bytes([raw[2 * channel], raw[2 * channel + 1]]) >> 8) as u8
            }
        };
        let alpha = if channels % 2 == 0 { at(channels - 1) } else { 255 };
        if channels < 3 { [at(0), at(0), at(0), alpha] } else { [at(0), at(1), at(2), alpha] }
    };
    let pixels = data.pixels.chunks_exact(channels.max(1) * bytes).map(pixel).collect();
    Some(Bitmap { size: [data.width, data.height].into(), pixels })
}
