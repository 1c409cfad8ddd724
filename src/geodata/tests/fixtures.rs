//! One small grid of `hills` with a void in it, written in each format that has a header.

use std::io::Cursor;
use std::path::PathBuf;

use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteFormat, NcWriteOptions};
use tiff_reader::constants::Compression;
use tiff_reader::{Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriteSample, TiffWriter, WriteOptions};

use super::hills;

pub const WIDTH: u32 = 20;
pub const HEIGHT: u32 = 12;
/// Of the outer edges, in degrees.
pub const WEST: f64 = 10.0;
pub const NORTH: f64 = 46.0;
pub const STEP: f64 = 0.01;
pub const VOID: (u32, u32) = (5, 4);

/// Names and contents. The first is the one to open.
pub type Files = Vec<(&'static str, Vec<u8>)>;

/// Returns the first.
pub fn write(folder: &tempfile::TempDir, files: &[(&str, Vec<u8>)]) -> PathBuf {
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder.path().join(files[0].0)
}

/// The latitude and longitude of a pixel's centre.
pub fn centre(x: u32, y: u32) -> (f64, f64) {
    (NORTH - (f64::from(y) + 0.5) * STEP, WEST + (f64::from(x) + 0.5) * STEP)
}

fn value(x: u32, y: u32, void: f32) -> f32 {
    if (x, y) == VOID { void } else { hills(x, y) }
}

/// Row by row from the north.
pub fn grid(void: f32) -> Vec<f32> {
    (0..WIDTH * HEIGHT).map(|index| value(index % WIDTH, index / WIDTH, void)).collect()
}

pub fn doubles(code: u16, values: &[f64]) -> Tag {
    Tag::new(code, TagValue::Double(values.into()))
}

pub fn ascii(code: u16, text: &str) -> Tag {
    Tag::new(code, TagValue::Ascii(text.into()))
}

pub fn geo_keys(keys: &[(u16, u16)]) -> Tag {
    let entries = keys.iter().flat_map(|&(key, value)| [key, 0, 1, value]);
    Tag::new(34_735, TagValue::Short([1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect()))
}

/// In one strip, with no place.
pub fn image<T: TiffWriteSample>() -> ImageBuilder {
    ImageBuilder::new(WIDTH, HEIGHT).sample_type::<T>().strips(HEIGHT)
}

/// In the grid's place, with these keys besides those for degrees.
pub fn placed(image: ImageBuilder, keys: &[(u16, u16)]) -> ImageBuilder {
    let image = image.tag(doubles(33_550, &[STEP, STEP, 0.0])).tag(doubles(33_922, &[0.0, 0.0, 0.0, WEST, NORTH, 0.0]));
    image.tag(geo_keys(&[&[(1024, 2)], keys].concat()))
}

/// Each image comes with its strips or tiles.
pub fn tiff<T: TiffWriteSample>(images: Vec<(ImageBuilder, Vec<Vec<T>>)>) -> Vec<u8> {
    let mut writer = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default()).unwrap();
    let handles = Vec::from_iter(images.iter().map(|(image, _)| writer.add_image(image.clone()).unwrap()));
    for (handle, (_, blocks)) in handles.iter().zip(images) {
        blocks.iter().enumerate().for_each(|(index, block)| writer.write_block(handle, index, block).unwrap());
    }
    writer.finish().unwrap().into_inner()
}

pub fn all() -> Vec<Files> {
    let bytes = |void, as_bytes: fn(f32) -> Vec<u8>| Vec::from_iter(grid(void).into_iter().flat_map(as_bytes));
    let floats = |void| bytes(void, |it| it.to_le_bytes().into());
    let envi = "ENVI\ndescription = {\n  two lines = of\n  words}\nsamples = 20\nlines = 12\nbands = 2\nheader offset = 3\n\
                data type = 2\ninterleave = bip\nbyte order = 1\ndata ignore value = 7\ndata gain values = {0.5, 9}\n\
                map info = {Geographic Lat/Lon, 1.5, 2.5, 10.005, 45.985, 0.01, 0.01, WGS-84}";
    let bil = "BYTEORDER I\r\nLAYOUT BIL\r\nNROWS 12\r\nNCOLS 20\r\nNBITS 16\r\nTOTALROWBYTES 42\r\nNODATA -5\r\n\
               ULXMAP 10.005\r\nULYMAP 45.995\r\nXDIM 0.01\r\nYDIM 0.01";
    let flt = "ncols 20\nnrows 12\nxllcorner 10\nyllcorner 45.88\ncellsize 0.01\nNODATA_value -1\nbyteorder LSBFIRST";
    let padded =
        bytes(-5.0, |it| (it as i16).to_le_bytes().into()).chunks(40).flat_map(|row| [row, &[9, 9]].concat()).collect();
    let interleaved = bytes(3.5, |it| [((2.0 * it) as i16).to_be_bytes(), [1, 2]].concat());
    let in_front = |label: String, data: Vec<u8>| [format!("{label:<1000}").into_bytes(), data].concat();
    let colour = |x, y| {
        let [_, red, green, blue] = ((value(x, y, -10_000.0) + 10_000.0) as u32 * 10).to_be_bytes();
        [red, green, blue].into()
    };
    let mut webp = Cursor::new(Vec::new());
    image::RgbImage::from_fn(WIDTH, HEIGHT, colour).write_to(&mut webp, image::ImageFormat::WebP).unwrap();
    let lerc = placed(image::<f32>().compression(Compression::Lerc), &[]).tag(ascii(42_113, "-1"));
    vec![
        vec![("a.img", [vec![0; 3], interleaved].concat()), ("a.hdr", envi.into())],
        vec![("N45E010.bil", padded), ("N45E010.HDR", bil.into())],
        vec![("a.flt", floats(-1.0)), ("a.hdr", flt.into())],
        vec![("a.bin", bytes(-1.0, |it| (it as i16).to_le_bytes().into())), ("a.hdr", flt.into())],
        vec![("a.dt1", dted())],
        vec![("a.img", in_front(pds("RECORD_BYTES = 100\n^IMAGE = 11"), floats(-1.0)))],
        vec![("a.lbl", pds("^IMAGE = (\"A.IMG\",\n 1 <BYTES>)").into()), ("a.img", floats(-1.0))],
        vec![("b.img", floats(-1.0)), ("b.LBL", pds("^IMAGE = \"RENAMED.IMG\"").into())],
        vec![("a.cub", in_front(isis("BandSequential"), floats(f32::MIN)))],
        vec![("b.cub", in_front(isis("Tile\nTileSamples = 16\nTileLines = 8"), isis_tiles()))],
        vec![("classic.nc", netcdf(NcWriteFormat::Classic, false))],
        vec![("four.nc", netcdf(NcWriteFormat::Nc4, true))],
        vec![("rows.xyz", xyz("", |x, y, z| format!("{x:.3} {y:.3} {z}\n"), false).into())],
        vec![(
            "named.csv",
            xyz("Survey\r\nH;Lat;Lon\r\n", |x, y, z| format!("{z};{y:.3};{x:.3}\r\n").replace('.', ","), true).into(),
        )],
        vec![
            ("a.xyz", xyz(",x,y,z\n", |x, y, z| format!("7,{x:.3},{y:.3},{z}\n"), false).into()),
            ("a.hdr", bil.into()),
        ],
        vec![("a.vrt", vrt().into()), ("source.tif", tiff(vec![(image::<f32>(), vec![grid(-1.0)])]))],
        vec![("a.webp", webp.into_inner()), ("a.wld", b"0.01\n0\n0\n-0.01\n10.005\n45.995".into())],
        vec![("lerc.tif", tiff(vec![(lerc, vec![grid(-1.0)])]))],
    ]
}

fn dted() -> Vec<u8> {
    // 10 deg 0' 18" E, 45 deg 53' 6" N, and steps of 36".
    let label = format!("{:<80}DSI", format!("UHL10100018E0455306N03600360{:<19}{WIDTH:04}{HEIGHT:04}", "NA"));
    let column = |x| {
        let heights = (0..HEIGHT).rev().flat_map(move |y| (value(x, y, 65_535.0) as u16).to_be_bytes());
        [0xAA, 0, 0, 0, 0, 0, 0, 0].into_iter().chain(heights).chain([0; 4])
    };
    format!("{label:<3428}").bytes().chain((0..WIDTH).flat_map(column)).collect()
}

/// On a sphere on which a pixel is a kilometre. Its offset is the radius.
fn pds(pointer: &str) -> String {
    format!(
        "PDS_VERSION_ID = PDS3\n{pointer}\nNOTE = \"two lines,\nEND of which\"\nOBJECT = IMAGE /* heights */\nLINES = 12\n\
         LINE_SAMPLES = 20\nSAMPLE_TYPE = PC_REAL\nSAMPLE_BITS = 32\nUNIT = METER\nOFFSET = 5729577.951\n\
         MISSING_CONSTANT = 16#BF800000#\nEND_OBJECT = IMAGE\nOBJECT = IMAGE_MAP_PROJECTION\n\
         MAP_PROJECTION_TYPE = \"EQUIRECTANGULAR\"\nA_AXIS_RADIUS = 5729.577951 <KM>\nCENTER_LONGITUDE = 180 <DEG>\n\
         MAP_SCALE = 1000 <METERS/PIXEL>\nLINE_PROJECTION_OFFSET = 4599.5\nSAMPLE_PROJECTION_OFFSET = 16999.5\nEND_OBJECT\nEND\n"
    )
}

fn isis(format: &str) -> String {
    format!(
        "Object = IsisCube\nObject = Core\nStartByte = 1001\nFormat = {format}\nGroup = Dimensions\nSamples = 20\nLines = 12\n\
         End_Group\nGroup = Pixels\nType = Real\nByteOrder = Lsb\nEnd_Group\nEnd_Object\nGroup = Mapping\n\
         ProjectionName = SimpleCylindrical\nEquatorialRadius = 5729577.951 <meters>\nLongitudeDirection = PositiveWest\n\
         CenterLongitude = 350\nUpperLeftCornerX = 0\nUpperLeftCornerY = 4600000 <meters>\nPixelResolution = 1000\n\
         End_Group\nEnd_Object\nEnd\n"
    )
}

fn isis_tiles() -> Vec<u8> {
    let tile = |(left, top): (u32, u32)| {
        (0..128).flat_map(move |at| value(left + at % 16, top + at / 16, f32::MIN).to_le_bytes())
    };
    [(0, 0), (16, 0), (0, 8), (16, 8)].into_iter().flat_map(tile).collect()
}

/// Packed depths in feet, with rows from the south, and with columns first if it `is_transposed`.
fn netcdf(format: NcWriteFormat, is_transposed: bool) -> Vec<u8> {
    let mut file = NcFileBuilder::new();
    let latitudes = Vec::from_iter((0..HEIGHT).rev().map(|y| centre(0, y).0));
    let longitudes = Vec::from_iter((0..WIDTH).map(|x| centre(x, 0).1));
    let mut axes =
        [("lat", "degrees_north", latitudes), ("lon", "degrees_east", longitudes)].map(|(name, units, values)| {
            let dimension = file.add_dimension(name, values.len() as u64).unwrap();
            let axis = file.add_variable::<f64>(name, &[dimension]).unwrap();
            file.add_variable_attribute(axis, "units", NcAttrValue::Chars(units.into())).unwrap();
            file.write_variable(axis, &values).unwrap();
            dimension
        });
    let place = |at: u32| if is_transposed { (at / HEIGHT, at % HEIGHT) } else { (at % WIDTH, at / WIDTH) };
    let stored =
        (0..WIDTH * HEIGHT).map(place).map(|(x, y)| (value(x, HEIGHT - 1 - y, 0.0) / -0.000_304_8).round() as i32);
    axes.rotate_left(usize::from(is_transposed));
    let depths = file.add_variable::<i32>("depth", &axes).unwrap();
    let words = [("units", "feet"), ("positive", "down")].map(|(key, text)| (key, NcAttrValue::Chars(text.into())));
    let numbers = [("scale_factor", NcAttrValue::Doubles(vec![0.001])), ("missing_value", NcAttrValue::Ints(vec![0]))];
    words.into_iter().chain(numbers).for_each(|(key, value)| file.add_variable_attribute(depths, key, value).unwrap());
    if format == NcWriteFormat::Nc4 {
        file.set_variable_chunking(depths, [8, 8])
            .and_then(|()| file.set_variable_deflate(depths, Some(1), true))
            .unwrap();
    }
    file.write_variable(depths, &Vec::from_iter(stored)).unwrap();
    file.to_vec(NcWriteOptions { format }).unwrap().1
}

/// The void is left out.
fn xyz(heading: &str, line: fn(f64, f64, f32) -> String, is_by_column: bool) -> String {
    let place = |at: u32| if is_by_column { (at / HEIGHT, HEIGHT - 1 - at % HEIGHT) } else { (at % WIDTH, at / WIDTH) };
    let points = (0..WIDTH * HEIGHT).map(place).filter(|place| *place != VOID);
    points.fold(heading.to_owned(), |text, (x, y)| text + &line(centre(x, y).1, centre(x, y).0, hills(x, y)))
}

/// Two crops of one file, whose values are doubled and then halved.
fn vrt() -> String {
    let source = |left: u32, width: u32| {
        let rectangle = format!("xOff='{left}' yOff='0' xSize='{width}' ySize='12'");
        format!(
            "<ComplexSource><SourceFilename relativeToVRT='1'>source.tif</SourceFilename><SrcRect {rectangle}/>\
             <DstRect {rectangle}/><NODATA>-1</NODATA><ScaleRatio>2</ScaleRatio></ComplexSource>"
        )
    };
    format!(
        "<VRTDataset rasterXSize='20' rasterYSize='12'><SRS>EPSG:4326</SRS><GeoTransform>10,0.01,0,46,0,-0.01</GeoTransform>\
         <VRTRasterBand band='1'><Scale>0.5</Scale>{}{}</VRTRasterBand></VRTDataset>",
        source(0, 12),
        source(12, 8)
    )
}
