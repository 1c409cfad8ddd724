//! `terrella id-map`.

use terrella::Result;

use crate::arguments::IdMapArguments;
use crate::noise_ids::id_map_from_noise;
use crate::output::{encoding, write_new};

/// Writes an indexed PNG, so that a paint program shows each ID in a colour of its own.
pub fn run(IdMapArguments { file, size, materials, seed }: &IdMapArguments) -> Result<()> {
    let colour =
        |id: u8| [0.0, 2.1, 4.2].map(|phase: f32| (140.0 + 100.0 * (2.4 * f32::from(id) + phase + 4.0).cos()) as u8);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, *size, *size);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(Vec::from_iter((0..32).flat_map(colour)));
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&id_map_from_noise(*size, *materials, *seed)));
    written.map_err(encoding(file))?;
    write_new(file, &bytes)?;
    crate::print(&format!("Wrote {}. Use it as `ids` in a scene's [[surface.paint]].\n", file.display()))
}
