//! Rasters that are placed by a file beside them.

use tiff::encoder::{TiffEncoder, colortype};

use super::{assert_height, opened};
use crate::Planet;

/// A slope that rises 100 m with each column and 7 m with each row, and has a spike of 9999 in column 12 of row 12.
fn slope_with(sidecar: &str, text: &str) -> (tempfile::TempDir, Planet) {
    let folder = tempfile::tempdir().unwrap();
    let value = |index: u16| if index == 12 * 17 { 9999 } else { 100 * (index % 16) + 7 * (index / 16) };
    let mut encoder = TiffEncoder::new(std::fs::File::create(folder.path().join("a.tif")).unwrap()).unwrap();
    encoder.write_image::<colortype::Gray32Float>(16, 16, &Vec::from_iter((0..256).map(value).map(f32::from))).unwrap();
    drop(encoder);
    std::fs::write(folder.path().join(sidecar), text).unwrap();
    let planet = opened(&folder.path().join("a.tif"), 0.0);
    (folder, planet)
}

#[test]
fn a_world_file_gives_the_centre_of_the_first_pixel() {
    for name in ["a.tfw", "a.TIFW", "a.wld"] {
        let (_folder, planet) = slope_with(name, "0.01\r\n0\r\n0\r\n-0.02\r\n5\r\n46\r\n");
        assert_height(&planet, 46.0 - 6.0 * 0.02, 5.0 + 7.0 * 0.01, 742.0, 0.1);
    }
}

#[test]
fn gdals_aux_xml_gives_its_corner_the_scale_the_offset_and_the_void() {
    let xml = "<PAMDataset>\n  <GeoTransform> 5.0e+00, 0.01, 0, 46, 0, -0.02</GeoTransform>\n\
               <PAMRasterBand band=\"1\"><NoDataValue>9999</NoDataValue><Offset>10</Offset><Scale>2</Scale>\
               </PAMRasterBand>\n</PAMDataset>";
    let (_folder, planet) = slope_with("a.tif.aux.xml", xml);
    assert_height(&planet, 46.0 - 6.5 * 0.02, 5.0 + 7.5 * 0.01, 2.0 * 742.0 + 10.0, 0.1);
    // The void is filled from its neighbours, which are 200 m off the slope at most.
    assert_height(&planet, 46.0 - 12.5 * 0.02, 5.0 + 12.5 * 0.01, 2.0 * 1284.0 + 10.0, 200.0);
}
