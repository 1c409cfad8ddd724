//! OpenEXR heightmaps.

use std::path::Path;

use exr::meta::MetaData;
use exr::meta::attribute::SampleType;

use super::{Decoded, MAX_AT_ONCE, Said, checked_size};
use crate::geodata::band::{Chunks, Outcome};

/// The channels that may hold heights, the likeliest first.
const CHANNELS: [&str; 5] = ["height", "y", "r", "z", "v"];

pub fn read(path: &Path, length: u64) -> Outcome<Decoded> {
    let explain = |fault| match fault {
        exr::error::Error::NotSupported(what) => {
            format!("this kind of EXR is not supported: {what}. Save it with ZIP compression")
        }
        fault => format!("it is corrupt or cut short: {fault}"),
    };
    let meta = MetaData::read_from_file(path, false).map_err(explain)?;
    let header = meta.headers.first().ok_or("it has no layers")?;
    let (channels, sides) =
        (&header.channels.list, [header.layer_size.x(), header.layer_size.y()].map(|side| side as u64));
    let size = checked_size(sides, 2 * MAX_AT_ONCE / channels.len().max(2) as u64, length.saturating_mul(10_000))?;
    let rank = |index: &usize| {
        let name = channels[*index].name.to_string().to_lowercase();
        CHANNELS
            .iter()
            .position(|likely| name.rsplit('.').next() == Some(likely))
            .unwrap_or(CHANNELS.len() + usize::from(name == "a"))
    };
    let index = (0..channels.len()).min_by_key(rank).ok_or("it has no channels")?;
    let kind = match channels[index].sample_type {
        SampleType::F16 => "f16",
        SampleType::F32 => "f32",
        SampleType::U32 => "u32",
    };
    let note = format!("its channel {} holds the heights", channels[index].name);
    let said = Said { assumptions: Vec::from_iter((channels.len() > 1).then_some(note)), ..Said::default() };
    let path = path.to_owned();
    let decode = move || {
        let image = exr::prelude::read_first_flat_layer_from_file(&path).map_err(explain)?;
        let channel = image.layer_data.channel_data.list.get(index).ok_or("it has changed since it was opened")?;
        Ok(channel.sample_data.values_as_f32().collect())
    };
    Ok(Decoded::new(format!("OpenEXR, {kind}"), Chunks::whole(size, Vec::new(), decode), said))
}
