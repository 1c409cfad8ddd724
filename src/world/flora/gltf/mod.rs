//! A user's plant, from a glTF file.

mod buffers;
mod geometry;
mod look;
#[cfg(test)]
mod tests;

use std::path::Path;

use bytemuck::Zeroable;
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};
use gltf::{Document, Gltf, Node, Primitive};

use self::buffers::{Buffers, MESHOPT};
use self::geometry::{DRACO, MAX_INDICES, MAX_VERTICES, too_large};
use self::look::{Look, Recipe};
use super::cards::Cards;
use super::mesh::{Mesh, packed_colour};
use crate::base::bitmap::{self, Bitmap};
use crate::base::shader_types::MeshVertexData;
use crate::{Error, Result};

/// Extensions that a file may require, besides those of compression and of materials.
const UNDERSTOOD: [&str; 4] =
    ["KHR_texture_transform", "KHR_mesh_quantization", "EXT_texture_webp", "KHR_lights_punctual"];
const MAX_NODES: usize = 10_000;

/// A cause, to be put after the file's name.
type Outcome<T> = std::result::Result<T, String>;

struct Loader<'a> {
    file: &'a Path,
    document: &'a Document,
    buffers: Buffers,
    cards: &'a mut Cards,
    layers: Vec<(Recipe, u32)>,
    mesh: Mesh,
}

/// The whole of the file's scene as one mesh, and its height above its origin in metres.
pub fn load(file: &Path, cards: &mut Cards) -> Result<(Mesh, f32)> {
    let blame = |cause: String| Error::input(file.display(), cause);
    let bytes = std::fs::read(file).map_err(|cause| blame(format!("cannot read it: {cause}")))?;
    let Gltf { document, blob } = parse(&bytes).map_err(|cause| blame(format!("it is not usable glTF: {cause}")))?;
    let buffers = Buffers::load(&document, file.parent(), blob).map_err(blame)?;
    Loader { file, document: &document, buffers, cards, layers: Vec::new(), mesh: Mesh::default() }
        .read()
        .map_err(blame)
}

fn parse(bytes: &[u8]) -> Outcome<Gltf> {
    // The parser subtracts the header's length from the claimed one unchecked, and follows POSITION unchecked.
    if let [b'g', b'l', b'T', b'F', _, _, _, _, 0..12, 0, 0, 0, ..] = bytes {
        return Err("its header is damaged".into());
    }
    let text = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let Gltf { document, blob } = Gltf::from_slice_without_validation(text).map_err(|cause| cause.to_string())?;
    let mut json = document.into_json();
    let is_understood = |name: &str| {
        name.starts_with("KHR_materials_") || name == DRACO || MESHOPT.contains(&name) || UNDERSTOOD.contains(&name)
    };
    match std::mem::take(&mut json.extensions_required).into_iter().find(|name| !is_understood(name)) {
        Some(name) if name == "KHR_texture_basisu" => {
            return Err("its textures are KTX2. To convert them: gltf-transform ktxdecompress FILE plant.glb".into());
        }
        Some(name) => return Err(format!("it requires {name}, which is not read here. Export it without that")),
        None => {}
    }
    // Draco's accessors have no views, and validation asks for them. They are never read.
    if json.extensions_used.iter().any(|name| name == DRACO) {
        let viewless = json.accessors.iter_mut().filter(|it| it.buffer_view.is_none() && it.sparse.is_none());
        viewless.for_each(|accessor| accessor.buffer_view = Some(gltf::json::Index::new(0)));
    }
    // The parser takes one or the other on trust.
    if json
        .images
        .iter()
        .any(|image| if image.buffer_view.is_some() { image.mime_type.is_none() } else { image.uri.is_none() })
    {
        return Err("an image has neither a `uri`, nor a `bufferView` and a `mimeType`".into());
    }
    let mut used = json.meshes.iter().flat_map(|mesh| &mesh.primitives).flat_map(|part| part.attributes.values());
    if used.any(|accessor| accessor.value() >= json.accessors.len()) {
        return Err("a mesh names an accessor that is not there".into());
    }
    Ok(Gltf { document: Document::from_json(json).map_err(|cause| cause.to_string())?, blob })
}

impl Loader<'_> {
    fn read(mut self) -> Outcome<(Mesh, f32)> {
        let document = self.document;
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
        let (look, first) = (Look::of(&part.material()), self.mesh.vertices.len());
        let Some(own) = geometry::read(self.document, part, look.uv_set, &self.buffers)? else { return Ok(()) };
        if first + own.positions.len() > MAX_VERTICES || self.mesh.indices.len() + 3 * own.triangles.len() > MAX_INDICES
        {
            return Err(too_large());
        }
        let uv = |index| {
            look.transform.transform_point2(own.uvs.get(index).map_or(Vec2::ZERO, |uv: &[f32; 4]| Vec2::from_slice(uv)))
        };
        let (uvs, colour) = (Vec::from_iter((0..own.positions.len()).map(uv)), |index| {
            Vec4::from(*own.colours.get(index).unwrap_or(&[1.0; 4]))
        });
        let positions = Vec::from_iter(own.positions.iter().map(|it| transform.transform_point3(Vec3::from_slice(it))));
        if !(positions.iter().all(|it| it.is_finite()) && uvs.iter().all(|it| it.is_finite())) {
            return Err("one of its vertices is not a number".into());
        }
        let (recipe, for_normals) = (look.recipe(&uvs), transform.inverse().transpose());
        let layer = recipe.map(|recipe| self.layer(recipe)).transpose()?.unwrap_or(0);
        for (index, (position, uv)) in positions.into_iter().zip(uvs).enumerate() {
            let normal =
                own.normals.get(index).map_or(Vec3::ZERO, |it| for_normals.transform_vector3(Vec3::from_slice(it)));
            self.mesh.vertices.push(MeshVertexData {
                position,
                layer,
                // An unlit picture has its shading in it, so all of it takes the light of level ground.
                normal: if look.is_unlit { Vec3::Y } else { normal },
                colour: packed_colour(look.colour * colour(index)),
                uv: recipe.map_or(uv, |recipe| recipe.in_layer(uv)),
                ..Zeroable::zeroed()
            });
        }
        // A cutoff above 1 is left to a clear layer, so that a model that shows nothing still has a size.
        let shows = |index: &usize| look.cutoff.is_none_or(|cutoff| cutoff > 1.0 || colour(*index).w >= cutoff);
        let drawn = own.triangles.iter().filter(|triangle| triangle.iter().any(shows));
        self.mesh.indices.extend(drawn.flatten().map(|index| (first + index) as u16));
        Ok(())
    }

    fn layer(&mut self, recipe: Recipe) -> Outcome<u32> {
        if let Some((_, layer)) = self.layers.iter().find(|(other, _)| *other == recipe) {
            return Ok(*layer);
        }
        let picture = match recipe.image {
            Some(index) => self.image(index).map_err(|cause| format!("its image {index} cannot be read: {cause}"))?,
            None => Bitmap { size: UVec2::ONE, pixels: vec![[255; 4]] },
        };
        let layer = self.cards.add("its images", vec![recipe.layer(picture)]).map_err(|fault| fault.to_string())?;
        self.layers.push((recipe, layer));
        Ok(layer)
    }

    fn image(&self, index: usize) -> Outcome<Bitmap> {
        let decode = |bytes: &[u8]| bitmap::from_bytes(bytes).map(|(image, _)| image.into());
        match self.document.images().nth(index).ok_or("it is not there")?.source() {
            gltf::image::Source::View { view, .. } => decode(self.buffers.view(&view)?),
            gltf::image::Source::Uri { uri, .. } => {
                let data = gltf::buffer::Data::from_source(gltf::buffer::Source::Uri(uri), self.file.parent());
                decode(&data.map_err(|cause| cause.to_string())?)
            }
        }
    }
}
