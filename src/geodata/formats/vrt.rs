//! GDAL's virtual rasters: mosaics of other files, each of which may be cropped, stretched and scaled.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use glam::{DVec2, IVec2};
use roxmltree::Node;

use super::{Decoded, Reader, Request, Said, Samples, checked_size, signatures, xml};
use crate::base::text::read_text;
use crate::geodata::LayerSettings;
use crate::geodata::band::{Band, Outcome};
use crate::geodata::listing::MAX_FILES;
use crate::geodata::mosaic::{Member, Mosaic};
use crate::geodata::pixel::{Pixel, Units};

const MAX_DEPTH: usize = 8;
/// A source may be shrunk by this much along each side.
const MAX_REDUCTION: f64 = 16.0;
const SOURCES: [&str; 3] = ["SimpleSource", "ComplexSource", "AveragedSource"];
/// Elements of a source that change its values in ways that are not followed here.
const UNFOLLOWED: [&str; 3] = ["LUT", "Exponent", "ColorTableComponent"];

/// The VRTs that led to a file.
#[derive(Clone, Copy)]
pub struct Nesting<'a> {
    above: &'a [PathBuf],
    /// Of all of them together.
    sources: &'a Cell<usize>,
}

/// `read` opens each source.
pub fn read<P: Pixel>(path: &Path, request: &Request, read: Reader<P>) -> Outcome<Decoded<P>> {
    let (own, none) = (path.canonicalize().map_err(super::unreadable)?, Cell::new(0));
    let Nesting { above, sources } = request.nesting.unwrap_or(Nesting { above: &[], sources: &none });
    if above.contains(&own) || above.len() == MAX_DEPTH {
        return Err(format!("it is among its own sources, or is nested more than {MAX_DEPTH} deep"));
    }
    let above = [above, &[own]].concat();
    let settings = LayerSettings { range: request.settings.range, ..LayerSettings::default() };
    let inner =
        Request { settings: &settings, is_alone: false, nesting: Some(Nesting { above: &above, sources }), ..*request };

    let text = read_text(path).map_err(super::cause_of)?;
    let document = xml::parse(&text)?;
    let (root, index) = (document.root_element(), request.band.unwrap_or(0));
    let band = xml::band(root, "VRTRasterBand", index).ok_or_else(|| format!("it has no band {}", index + 1))?;
    if let Some(kind) =
        [root, band].iter().filter_map(|it| it.attribute("subClass")).find(|it| *it != "VRTSourcedRasterBand")
    {
        return Err(signatures::unread(&format!("a {kind}"), path));
    }
    let side = |name| root.attribute(name).and_then(|text| text.trim().parse().ok()).ok_or(format!("it has no {name}"));
    let size = checked_size([side("rasterXSize")?, side("rasterYSize")?], u64::MAX, u64::MAX)?;
    let bands = root.children().filter(|child| child.has_tag_name("VRTRasterBand")).count();
    // Three bands from the same files are those files' colours.
    let files = |index| xml::band(root, "VRTRasterBand", index).map(|it| Vec::from_iter(sources_of(it).map(file_name)));
    let is_in_colour = request.band.is_none() && bands >= 3 && files(0) == files(1) && files(0) == files(2);

    let source_band = |index| {
        let source = sources_of(xml::band(root, "VRTRasterBand", index)?).next()?;
        Some(xml::text(source, "SourceBand")?.parse::<u64>().ok()?.saturating_sub(1))
    };
    let own_order = request.colour_bands.unwrap_or([0, 1, 2]).map(|index| source_band(index).unwrap_or(index));
    let inner = Request { colour_bands: Some(own_order).filter(|it| *it != [0, 1, 2]), ..inner };

    let (mut members, mut said) = (Vec::new(), Said::default());
    let mut first = None;
    for source in sources_of(band) {
        if sources.replace(sources.get() + 1) == MAX_FILES {
            return Err(format!("it has more sources than the limit of {MAX_FILES}"));
        }
        let tag = source.tag_name().name();
        if let Some(what) = UNFOLLOWED
            .into_iter()
            .find(|it| xml::child(source, it).is_some())
            .or((!SOURCES.contains(&tag)).then_some(tag))
        {
            return Err(signatures::unread(&format!("a VRT with a {what}"), path));
        }
        let file = source_file(path, source)?;
        let band = (!is_in_colour).then_some(xml::number(source, "SourceBand")?.unwrap_or(1.0).max(1.0) as u64 - 1);
        let decoded = read(&file, &Request { band, ..inner });
        let Decoded { chunks, said: own, .. } =
            decoded.map_err(|cause| format!("its source {}: {cause}", file.display()))?;
        let mut band = Band::new(file, chunks);
        band.units = Units {
            scale: xml::number(source, "ScaleRatio")?.unwrap_or(1.0),
            offset: xml::number(source, "ScaleOffset")?.unwrap_or(0.0),
            nodata: xml::number(source, "NODATA")?.filter(|_| !is_in_colour).or(own.nodata).map(|value| value as f32),
            ..Units::AS_STORED
        };
        let is_as_stored = band.units.scale == 1.0 && band.units.offset == 0.0;
        let unit_m = |said: &Said| said.unit_m.or(said.system.vertical_m.map(f64::abs)).unwrap_or(1.0);
        let own_m = unit_m(&own);
        let (first, all_as_stored) = first.get_or_insert((own, is_as_stored));
        if is_as_stored && *all_as_stored {
            band.units.scale = own_m / unit_m(first);
        }
        members.extend(member(band, source, size)?);
    }
    let (first, is_as_stored) = first.ok_or("it has no sources")?;
    // GDAL leaves a source's unit behind when it builds a mosaic.
    if is_as_stored {
        (said.samples, said.unit_m, said.system.vertical_m) = (first.samples, first.unit_m, first.system.vertical_m);
    }
    xml::override_with(root, Some(band), &mut said)?;
    if said.samples == Samples::Colour {
        said.nodata = None;
    } else if !is_in_colour {
        said.count_bands(bands as u64);
    }
    let format = format!("VRT of {} sources", members.len());
    Ok(Decoded::new(format, Mosaic::new(size, members).into_chunks(), said))
}

fn sources_of<'a>(band: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    band.children().filter(|child| child.tag_name().name().ends_with("Source"))
}

fn file_name<'a>(source: Node<'a, 'a>) -> Option<&'a str> {
    xml::text(source, "SourceFilename")
}

fn source_file(vrt: &Path, source: Node) -> Outcome<PathBuf> {
    let name = file_name(source).ok_or("one of its sources has no SourceFilename")?;
    // On Windows, a name that starts with two slashes is on another computer.
    let is_shared = name.as_bytes().iter().take(2).filter(|byte| b"/\\".contains(byte)).count() == 2;
    if name.contains("://") || name.starts_with("/vsi") || is_shared {
        return Err(format!("its source {name} is not a plain file on this computer, and a VRT makes no requests"));
    }
    let beside = vrt.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"));
    let is_relative = xml::child(source, "SourceFilename").and_then(|it| it.attribute("relativeToVRT")) == Some("1");
    Ok(if is_relative || !Path::new(name).exists() { beside } else { name.into() })
}

/// `None` if it lies outside the raster.
fn member<P: Pixel>(band: Band<P>, source: Node, size: IVec2) -> Outcome<Option<Member<P>>> {
    let own = band.chunks.size.as_dvec2();
    let rectangle = |name: &str| {
        let Some(node) = xml::child(source, name) else { return Ok([DVec2::ZERO, own]) };
        let number = |key| node.attribute(key)?.trim().parse::<f64>().ok().filter(|it| it.abs() < 1e8);
        let pair = |x, y| Some(DVec2::new(number(x)?, number(y)?));
        let given = pair("xOff", "yOff").zip(pair("xSize", "ySize")).filter(|(_, size)| size.min_element() > 1e-6);
        given.map(<[_; 2]>::from).ok_or_else(|| format!("the {name} of {} is not a rectangle", band.file.display()))
    };
    let ([crop, cropped], [corner, stretched]) = (rectangle("SrcRect")?, rectangle("DstRect")?);
    let scale = stretched / cropped;
    if scale.min_element() * MAX_REDUCTION < 1.0 {
        return Err(format!(
            "it shrinks {} by more than {MAX_REDUCTION} times. gdal_translate makes a GeoTIFF of it",
            band.file.display()
        ));
    }
    let whole = [corner - crop * scale, corner + (own - crop) * scale];
    let shown = [corner.max(whole[0]).max(DVec2::ZERO), (corner + stretched).min(whole[1]).min(size.as_dvec2())];
    Ok(shown[0].cmplt(shown[1]).all().then(|| Member::new(band, whole).laid_over(shown)))
}
