//! Formats that are known and not read, so that they are refused by name and never drawn as noise.

use std::path::Path;

use super::has_ending;
use super::sidecars::{find_beside, has_a_twin};

/// How a file begins, and what that makes it. GDAL converts all of these.
const CONVERTIBLE: [(&[u8], &str); 33] = [
    (b"EHFA_HEADER", "an ERDAS Imagine file"),
    (b"HEAD74", "an ERDAS LAN file"),
    (b"SQLite format 3\0", "a GeoPackage or MBTiles database"),
    (b"\0\0\0\x0CjP  ", "a JPEG 2000 picture"),
    (b"\xFF\x4F\xFF\x51", "a JPEG 2000 picture"),
    (b"\0\0\0\x0CJXL ", "a JPEG XL picture"),
    (b"HF2\0", "an HF2 heightfield"),
    (b"DSAA", "a Surfer grid"),
    (b"DSBB", "a Surfer grid"),
    (b"DSRB", "a Surfer grid"),
    (b"TERRAGENTERRAIN", "a Terragen terrain"),
    (b"trrn", "a Leveller heightfield"),
    (b"binterr1", "a Binary Terrain file"),
    (b"\x0E\x03\x13\x01", "an HDF4 file"),
    (b"GRIB", "a GRIB file"),
    (b"NITF0", "a NITF file"),
    (b"NSIF0", "a NITF file"),
    (b"SIMPLE  =", "a FITS file"),
    (b"LBLSIZE", "a VICAR image"),
    (b"CCSD3", "an ISIS2 or PDS cube"),
    (b"PCIDSK  ", "a PCI Geomatics file"),
    (b"RUU CROSS SYSTEM", "a PCRaster map"),
    (b"HGPC1", "a Northwood grid"),
    (b"GRID1.2", "a part of an ArcInfo grid"),
    (b"\0\0\x27\x0A\xFF\xFF", "a part of an ArcInfo grid"),
    (b"msid", "a MrSID picture"),
    (b"SIGDEM", "a SIGDEM file"),
    (b"KRO\x01", "a KRO picture"),
    (b"RSW\0", "an RMF raster"),
    (b"GIF8", "a GIF picture"),
    (b"DDS |", "a DDS texture"),
    (b"Lerc2 ", "a bare LERC tile"),
    (b"CntZImage", "a bare LERC tile"),
];
/// The same by a file's ending.
const ENDINGS: [(&str, &str); 12] = [
    ("sdat", "a SAGA grid"),
    ("sgrd", "a SAGA grid"),
    ("rst", "an Idrisi raster"),
    ("rdc", "an Idrisi raster"),
    ("adf", "a part of an ArcInfo grid"),
    ("ers", "an ER Mapper raster"),
    ("mpr", "an ILWIS raster"),
    ("mrf", "an MRF raster"),
    ("ecw", "an ECW picture"),
    ("gtx", "a GTX grid"),
    ("bmp", "a BMP picture"),
    ("tga", "a TGA picture"),
];
/// And by the ending of the header beside it, with the ending that its data usually have.
const HEADERS: [(&str, &str, &str); 5] = [
    ("sgrd", "sdat", "a SAGA grid"),
    ("rdc", "rst", "an Idrisi raster"),
    ("ers", "", "an ER Mapper raster"),
    ("gri", "grd", "an R raster"),
    ("lblx", "img", "a PDS4 product"),
];
/// How other files begin, and what to say of them.
const OTHERS: [(&[u8], &str); 12] = [
    (b"\x1F\x8B\x08", "it is compressed with gzip. Unpack it first"),
    (b"BZh91AY", "it is compressed with bzip2. Unpack it first"),
    (b"\xFD7zXZ\0", "it is compressed with xz. Unpack it first"),
    (b"\x28\xB5\x2F\xFD", "it is compressed with Zstandard. Unpack it first"),
    (b"7z\xBC\xAF\x27\x1C", "it is a 7-Zip archive. Unpack it first"),
    (b"Rar!\x1A\x07", "it is a RAR archive. Unpack it first"),
    (b"LASF", "it is a LAS or LAZ point cloud, and not a grid. `pdal translate` makes a GeoTIFF of it"),
    (b"\0\0\x27\x0A\0\0", "it is a shapefile, and not a grid. gdal_rasterize or gdal_grid makes a GeoTIFF of it"),
    (b"glTF\x02", "it is a glTF model, and not heights. Give it as `mesh` in a scene's [[vegetation.kind]]"),
    (b"%PDF-", "it is a PDF, and not heights"),
    (b"8BPS\0", "it is a Photoshop document. Export it as a grey PNG of 16 bits"),
    (b"version https://git-lfs", "it is a Git LFS pointer. Run: git lfs pull"),
];

/// The refusal of a format that GDAL reads, with the command that converts it.
pub fn unread(what: &str, path: &Path) -> String {
    let (name, stem) = (path.file_name().unwrap_or_default().display(), path.file_stem().unwrap_or_default().display());
    format!("it is {what}, which is not read here. To convert it: gdal_translate \"{name}\" \"{stem}_converted.tif\"")
}

/// Why a file with this `start` is refused, if it has a signature.
pub fn by_content(path: &Path, start: &[u8]) -> Option<String> {
    let starting = |list: &[(&[u8], &'static str)]| list.iter().find(|it| start.starts_with(it.0)).map(|it| it.1);
    let is_netpbm =
        matches!(start, [b'P', b'1'..=b'6' | b'f' | b'F', b'\n' | b'\r' | b' ', b'#' | b'\n' | b'1'..=b'9', ..]);
    if start.get(257..262) == Some(b"ustar") {
        return Some("it is a tar archive. Unpack it first".into());
    }
    let convertible = starting(&CONVERTIBLE).or(is_netpbm.then_some("a Netpbm picture"));
    convertible.map(|what| unread(what, path)).or(starting(&OTHERS).map(str::to_owned))
}

/// The same by its name, or by the files beside it.
pub fn by_name(path: &Path) -> Option<String> {
    let own = ENDINGS.iter().find(|it| has_ending(path, &[it.0])).map(|it| it.1);
    let headed = || HEADERS.iter().find(|it| find_beside(path, &[it.0]).is_some() && !has_a_twin(path, &[it.1]));
    own.or_else(|| Some(headed()?.2)).map(|what| unread(what, path))
}

/// The same for text. `start` is in lower case.
pub fn by_text(path: &Path, start: &str) -> Option<String> {
    let has = |parts: &[&str]| parts.iter().all(|part| start.contains(part));
    Some(match () {
        () if has(&["<gpx"]) || has(&["\"type\"", "\"coordinates\""]) || has(&["\"featurecollection\""]) => {
            "it is GPX or GeoJSON, and not heights. Name it after the heights, or in a scene's [[surface.road]]".into()
        }
        () if has(&["<kml"]) => "it is KML, and not heights. ogr2ogr makes GeoJSON of its lines".into(),
        () if has(&["pds.nasa.gov/pds4"]) => unread("a PDS4 label", path),
        () if has(&["<pamdataset"]) => "it describes another file. Open that one".into(),
        () if start.trim_start().starts_with('<') => {
            "it holds HTML or XML, not heights. Was a sign-in page saved in place of the download?".into()
        }
        () if has(&["north:", "rows:"]) => unread("a GRASS ASCII grid", path),
        () if has(&["\n@", "grid,"]) => unread("a ZMap grid", path),
        () if has(&["[georeference]"]) => unread("an R raster", path),
        () => return None,
    })
}
