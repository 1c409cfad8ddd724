//! One primitive's vertices and triangles, from accessors or from Draco.

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder, PointIndex};
use gltf::accessor::DataType;
use gltf::mesh::{Mode, Semantic};
use gltf::{Document, Primitive};

use super::Outcome;
use super::buffers::{Buffers, components};

pub const DRACO: &str = "KHR_draco_mesh_compression";
/// Indices have 16 bits.
pub const MAX_VERTICES: usize = 65_535;
pub const MAX_INDICES: usize = 3 << 20;

/// Attributes that a primitive lacks are empty.
pub struct Geometry {
    pub positions: Vec<[f32; 4]>,
    pub normals: Vec<[f32; 4]>,
    pub uvs: Vec<[f32; 4]>,
    pub colours: Vec<[f32; 4]>,
    pub triangles: Vec<[usize; 3]>,
}

pub fn too_large() -> String {
    format!("it has more than {MAX_VERTICES} vertices or {} triangles. Simplify it", MAX_INDICES / 3)
}

/// `None` for points and lines, which have no area to draw.
pub fn read(document: &Document, part: &Primitive, uv_set: u32, buffers: &Buffers) -> Outcome<Option<Geometry>> {
    if !matches!(part.mode(), Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan) {
        return Ok(None);
    }
    let draco =
        part.extension_value(DRACO).map(|keys| decode(document, keys, buffers).map(|mesh| (mesh, &keys["attributes"])));
    let draco = draco.transpose()?;
    let attribute = |name: &str, semantic: Semantic, least_components: usize| {
        let Some(accessor) = part.get(&semantic) else { return Ok(Vec::new()) };
        let packed = draco.as_ref().and_then(|(mesh, ids)| Some((mesh, ids[semantic.to_string()].as_u64()?)));
        match packed {
            _ if accessor.count() > MAX_VERTICES => return Err(too_large()),
            _ if accessor.dimensions().multiplicity() < least_components => {
                Err("of a type that glTF does not allow".into())
            }
            Some((mesh, id)) => of_draco(mesh, id, accessor.normalized()).ok_or_else(|| "not in its Draco data".into()),
            None => buffers.read(&accessor),
        }
        .map_err(|cause| format!("its {name} are {cause}"))
    };
    let (positions, normals) =
        (attribute("positions", Semantic::Positions, 3)?, attribute("normals", Semantic::Normals, 3)?);
    let uvs = attribute("texture coordinates", Semantic::TexCoords(uv_set), 2)?;
    let colours = attribute("colours", Semantic::Colors(0), 3)?;
    if [&normals, &uvs, &colours].iter().any(|values| !values.is_empty() && values.len() != positions.len()) {
        return Err("its normals, texture coordinates or colours are not as many as its positions".into());
    }

    let indices: Vec<usize> = match (&draco, part.indices()) {
        (Some((mesh, _)), _) => mesh.faces().iter().flatten().map(|index| index.0 as usize).collect(),
        (_, Some(accessor)) if accessor.count() > MAX_INDICES => return Err(too_large()),
        (_, Some(accessor)) => {
            let read = buffers.read(&accessor).map_err(|cause| format!("its indices are {cause}"))?;
            read.into_iter().map(|index| index[0] as usize).collect()
        }
        (_, None) => (0..positions.len()).collect(),
    };
    let mode = if draco.is_some() { Mode::Triangles } else { part.mode() };
    if mode == Mode::Triangles && !indices.len().is_multiple_of(3)
        || indices.iter().any(|&index| index >= positions.len())
    {
        return Err("its indices do not make triangles of its vertices".into());
    }
    let runs = indices.array_windows().enumerate();
    let triangles = match mode {
        Mode::TriangleStrip => runs.map(|(nth, &[p, q, r])| if nth % 2 == 0 { [p, q, r] } else { [p, r, q] }).collect(),
        Mode::TriangleFan => indices.array_windows().map(|&[_, q, r]| [q, r, indices[0]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    };
    Ok(Some(Geometry { positions, normals, uvs, colours, triangles }))
}

fn decode(document: &Document, keys: &serde_json::Value, buffers: &Buffers) -> Outcome<draco_core::Mesh> {
    let view = keys["bufferView"].as_u64().and_then(|index| document.views().nth(index as usize));
    let bytes = buffers.view(&view.ok_or("its Draco data are in a buffer view that is not there")?)?;
    let limits = DecodeLimits::default().with_max_points(MAX_VERTICES as u64).with_max_faces(MAX_INDICES as u64 / 3);
    let mut mesh = draco_core::Mesh::new();
    let decoded = MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh);
    decoded.map(|()| mesh).map_err(|cause| format!("its Draco data are damaged, or too large for a plant: {cause}"))
}

fn of_draco(mesh: &draco_core::Mesh, id: u64, is_normalized: bool) -> Option<Vec<[f32; 4]>> {
    let attribute = mesh.attribute_by_unique_id(id.try_into().ok()?)?;
    let kind = match attribute.data_type() {
        draco_core::DataType::Int8 => DataType::I8,
        draco_core::DataType::Uint8 => DataType::U8,
        draco_core::DataType::Int16 => DataType::I16,
        draco_core::DataType::Uint16 => DataType::U16,
        draco_core::DataType::Float32 => DataType::F32,
        _ => return None,
    };
    let size = kind.size() * usize::from(attribute.num_components());
    let element = |point: u32| {
        let first =
            (attribute.mapped_index(PointIndex(point)).0 as usize).checked_mul(attribute.byte_stride() as usize)?;
        Some(components(attribute.buffer().data().get(first..)?.get(..size)?, kind, is_normalized))
    };
    (0..mesh.num_points() as u32).map(element).collect()
}
