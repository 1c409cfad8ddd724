//! Pictures as the bytes of files.

use std::io::Cursor;

use exr::prelude::{Image, SpecificChannels, Text, Vec2, WritableImage, f16};

pub fn png(rgba: &[u8], [width, height]: [u32; 2], credits: &[String]) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Fast);
    if !credits.is_empty() {
        encoder.add_itxt_chunk("Copyright".into(), credits.join("\n"))?;
    }
    let rgb: Vec<_> = rgba.chunks_exact(4).flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish().map(|()| bytes)
}

pub fn tiff(depths_m: &[f32], [width, height]: [u32; 2]) -> tiff::TiffResult<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes)?;
    encoder.write_image::<tiff::encoder::colortype::Gray32Float>(width, height, depths_m)?;
    Ok(bytes.into_inner())
}

/// Half floats, which hold all that the renderer has.
pub fn exr(light: &[[f32; 3]], size: [u32; 2], credits: &[String]) -> exr::error::Result<Vec<u8>> {
    let ([width, height], mut bytes) = (size.map(|side| side as usize), Cursor::new(Vec::new()));
    let pixel = |Vec2(x, y): Vec2<usize>| <(f16, f16, f16)>::from(light[y * width + x].map(f16::from_f32));
    let mut image = Image::from_channels((width, height), SpecificChannels::rgb(pixel));
    image.layer_data.attributes.comments =
        (!credits.is_empty()).then(|| Text::from_slice_unchecked(credits.join("\n").as_bytes()));
    image.write().non_parallel().to_buffered(&mut bytes)?;
    Ok(bytes.into_inner())
}
