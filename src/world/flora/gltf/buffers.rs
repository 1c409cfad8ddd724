//! A glTF file's buffer views, with any meshopt compression undone, and the numbers in its accessors.

use std::path::Path;

use gltf::accessor::sparse::IndexType;
use gltf::accessor::{DataType, Dimensions};
use gltf::buffer::{Data, View};
use gltf::{Accessor, Document};
use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde_json::Value;

use super::Outcome;

pub const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
/// Of all the views that are compressed, once they are not.
const MAX_UNPACKED_BYTES: usize = 256 << 20;

pub struct Buffers {
    stored: Vec<Vec<u8>>,
    /// By view.
    unpacked: Vec<Option<Vec<u8>>>,
}

impl Buffers {
    pub fn load(document: &Document, folder: Option<&Path>, mut blob: Option<Vec<u8>>) -> Outcome<Self> {
        let load = |buffer: gltf::Buffer| {
            // A fallback is only for those who cannot read the compressed views.
            if MESHOPT.iter().any(|name| buffer.extension_value(name).is_some_and(|it| it["fallback"] == true)) {
                return Ok(Vec::new());
            }
            let data = Data::from_source_and_blob(buffer.source(), folder, &mut blob);
            data.map(|data| data.0).map_err(|cause| format!("one of its buffers is missing or cut short: {cause}"))
        };
        let (mut buffers, mut room) = (
            Self { stored: document.buffers().map(load).collect::<Outcome<_>>()?, unpacked: Vec::new() },
            MAX_UNPACKED_BYTES,
        );
        for view in document.views() {
            let packed = MESHOPT.iter().find_map(|name| view.extension_value(name));
            let unpacked = packed.map(|keys| buffers.unpack(keys, &mut room)).transpose()?;
            buffers.unpacked.push(unpacked);
        }
        Ok(buffers)
    }

    pub fn view(&self, view: &View) -> Outcome<&[u8]> {
        match &self.unpacked[view.index()] {
            Some(bytes) => Ok(bytes),
            None => self.part(view.buffer().index(), view.offset(), view.length()),
        }
    }

    fn part(&self, buffer: usize, offset: usize, length: usize) -> Outcome<&[u8]> {
        let part = self.stored.get(buffer).and_then(|bytes| bytes.get(offset..)?.get(..length));
        part.ok_or_else(|| "a buffer view runs past the end of its buffer".into())
    }

    fn unpack(&self, keys: &Value, room: &mut usize) -> Outcome<Vec<u8>> {
        let damaged = || "its meshopt compression is damaged".to_owned();
        let [buffer, offset, length, stride, count] = ["buffer", "byteOffset", "byteLength", "byteStride", "count"]
            .map(|key| keys[key].as_u64().unwrap_or(0) as usize);
        let packed = self.part(buffer, offset, length)?;
        *room = room.checked_sub(count.saturating_mul(stride)).ok_or_else(|| {
            format!("it unpacks to more than the limit of {} MiB. Simplify it", MAX_UNPACKED_BYTES >> 20)
        })?;
        let mode = keys["mode"].as_str().unwrap_or_default();
        if mode != "ATTRIBUTES" {
            let mut indices = vec![0u32; if [2, 4].contains(&stride) { count } else { return Err(damaged()) }];
            match mode {
                "TRIANGLES" if count.is_multiple_of(3) => indexcodec::decode_index_buffer(&mut indices, packed),
                "INDICES" => indexcodec::decode_index_sequence(&mut indices, packed),
                _ => return Err(damaged()),
            }
            .map_err(|_| damaged())?;
            return Ok(indices.into_iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect());
        }
        if !(4..=256).contains(&stride) || !stride.is_multiple_of(4) {
            return Err(damaged());
        }
        // As words, so that it is aligned for the filters.
        let mut words = vec![0u32; count * stride / 4];
        vertexcodec::decode_vertex_buffer(bytemuck::cast_slice_mut(&mut words), count, stride, packed)
            .map_err(|_| damaged())?;
        match (keys["filter"].as_str().unwrap_or("NONE"), stride) {
            ("NONE", _) => {}
            ("OCTAHEDRAL", 4) => vertexfilter::decode_filter_oct8(bytemuck::cast_slice_mut(&mut words)),
            ("OCTAHEDRAL", 8) => vertexfilter::decode_filter_oct16(bytemuck::cast_slice_mut(&mut words)),
            ("QUATERNION", 8) => vertexfilter::decode_filter_quat(bytemuck::cast_slice_mut(&mut words)),
            ("EXPONENTIAL", _) => vertexfilter::decode_filter_exp(&mut words),
            ("COLOR", 4) => vertexfilter::decode_filter_color8(bytemuck::cast_slice_mut(&mut words)),
            ("COLOR", 8) => vertexfilter::decode_filter_color16(bytemuck::cast_slice_mut(&mut words)),
            _ => return Err(damaged()),
        }
        Ok(bytemuck::cast_slice(&words).to_vec())
    }

    /// Each element, with 1 for the components that it lacks. The caller has held the count to a limit.
    pub fn read(&self, accessor: &Accessor) -> Outcome<Vec<[f32; 4]>> {
        let (kind, count) = (accessor.data_type(), accessor.count());
        let elements = |view: &View, offset: usize, count: usize, stride: Option<usize>, size: usize| {
            let (stride, bytes) =
                (stride.unwrap_or(size).max(size), self.view(view)?.get(offset..).unwrap_or_default());
            let all = bytes.chunks(stride).map_while(|element| element.get(..size)).take(count).collect::<Vec<_>>();
            if all.len() == count { Ok(all) } else { Err("cut short".to_owned()) }
        };
        let element = |bytes: &[u8]| components(bytes, kind, accessor.normalized());
        if !matches!(accessor.dimensions(), Dimensions::Scalar | Dimensions::Vec2 | Dimensions::Vec3 | Dimensions::Vec4)
        {
            return Err("of a type that glTF does not allow".into());
        }
        let mut values = match accessor.view() {
            Some(view) => elements(&view, accessor.offset(), count, view.stride(), accessor.size())?
                .into_iter()
                .map(element)
                .collect(),
            None => vec![[0.0; 4]; count],
        };
        if let Some(sparse) = accessor.sparse() {
            let (places, changed, count) = (sparse.indices(), sparse.values(), sparse.count());
            let index_type = match places.index_type() {
                IndexType::U8 => DataType::U8,
                IndexType::U16 => DataType::U16,
                IndexType::U32 => DataType::U32,
            };
            let places = elements(&places.view(), places.offset(), count, None, index_type.size())?;
            for (place, bytes) in
                places.into_iter().zip(elements(&changed.view(), changed.offset(), count, None, accessor.size())?)
            {
                *values.get_mut(components(place, index_type, false)[0] as usize).ok_or("cut short")? = element(bytes);
            }
        }
        Ok(values)
    }
}

pub fn components(bytes: &[u8], kind: DataType, is_normalized: bool) -> [f32; 4] {
    let mut values = [1.0; 4];
    for (value, raw) in values.iter_mut().zip(bytes.chunks_exact(kind.size())) {
        let (stored, most) = match kind {
            DataType::I8 => (f32::from(raw[0] as i8), 127.0),
            DataType::U8 => (f32::from(raw[0]), 255.0),
            DataType::I16 => (f32::from(i16::from_le_bytes([raw[0], raw[1]])), 32_767.0),
            DataType::U16 => (f32::from(u16::from_le_bytes([raw[0], raw[1]])), 65_535.0),
            DataType::U32 => (u32::from_le_bytes([raw[0], raw[1], raw[2], raw[3]]) as f32, u32::MAX as f32),
            DataType::F32 => (f32::from_le_bytes([raw[0], raw[1], raw[2], raw[3]]), 1.0),
        };
        *value = if is_normalized && kind != DataType::F32 { (stored / most).max(-1.0) } else { stored };
    }
    values
}
