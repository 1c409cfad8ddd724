//! Files in degrees that are named by their south-west corners, as Copernicus's and WorldCover's are.
//!
//! Their sizes differ, so each is resampled into the tiles of one pyramid.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine2, DVec2, IVec2, ivec2};

use super::origin::Location;
use super::tile_pyramid::{Projection, Scheme, TilePyramid};
use crate::geodata::LayerSettings;
use crate::geodata::band::Band;
use crate::geodata::cache::Shelf;
use crate::geodata::formats::{Said, is_tiff};
use crate::geodata::mosaic::Mosaic;
use crate::geodata::pixel::Pixel;
use crate::geodata::plane::Plane;
use crate::net::RemoteFile;
use crate::{Error, Result};

const SIDE: i32 = 256;
const FINEST_LEVEL: u32 = 10;
/// One tile is made from no more of a file's pixels than this.
const MAX_WINDOW: i64 = 1 << 25;
/// Round a window, for the interpolation.
const APRON: i32 = 2;

type Open<P> = Box<dyn Fn(&Path, Option<&RemoteFile>) -> Result<(Vec<Band<P>>, Said)> + Send + Sync>;

/// How one kind of pixel is read and resampled.
pub struct GridReader<P> {
    /// Gives a file's image, and then its overviews.
    pub open: Open<P>,
    pub resample: fn(&Plane<P>, DVec2) -> P,
    /// Whether it is to be interpolated with no loss and no crease. It then has one more level than its files, and
    /// reads across their edges.
    pub is_smooth: bool,
}

struct File<P> {
    name: String,
    /// The finest first, each with its map from pixels to degrees.
    images: Vec<(Mosaic<P>, DAffine2)>,
    remote: Option<RemoteFile>,
}

struct Grid<P> {
    template: Location,
    degrees: u32,
    reader: GridReader<P>,
    files: Shelf,
}

pub fn pyramid<P: Pixel>(
    template: Location,
    settings: &LayerSettings,
    reader: GridReader<P>,
) -> Result<TilePyramid<P>> {
    template.check_template(&[&["{lat}"], &["{lon}"]], &["{lat}", "{lon}"])?;
    let (degrees, name) = (settings.grid_degrees.unwrap_or(1), template.to_string());
    let pattern = || glob::Pattern::escape(&name).replace("{lat}", "[NS]??").replace("{lon}", "[EW]???");
    if matches!(template, Location::Disk(_)) && glob::glob(&pattern()).into_iter().flatten().next().is_none() {
        return Err(template.blame("no file matches it"));
    }
    let scheme = Scheme::new(Projection::Degrees(degrees), 0..=FINEST_LEVEL, SIDE, settings.bounds);
    let grid = Grid { template, degrees, reader, files: Shelf::new() };
    Ok(TilePyramid::new(scheme, name, format!("a grid of files of {degrees}°"), None, move |level, place| {
        grid.tile(level, place)
    }))
}

impl<P: Pixel> File<P> {
    /// The coarsest that is fine enough for a level.
    fn image(&self, level: u32) -> &(Mosaic<P>, DAffine2) {
        self.images.iter().rfind(|(image, _)| 10 * image.size.y >= 9 * (SIDE << level)).unwrap_or(&self.images[0])
    }
}

impl<P: Pixel> Grid<P> {
    fn tile(&self, level: u32, place: IVec2) -> Result<Option<Plane<P>>> {
        let file = self.file(place >> level)?;
        let Some(file) = &*file else { return Ok(None) };
        let finest = (f64::from(file.images[0].0.size.y) / f64::from(SIDE)).log2().round().max(0.0) as u32;
        if level > finest + u32::from(self.reader.is_smooth) {
            return Ok(None);
        }
        let (image, degrees_from_pixel) = file.image(level);
        let step = DVec2::new(1.0, -1.0) * f64::from(self.degrees) / f64::from(SIDE << level);
        let own = DAffine2::from_scale_angle_translation(
            step,
            0.0,
            DVec2::new(-180.0, 90.0) + step * (place * SIDE).as_dvec2(),
        );
        let into_image = degrees_from_pixel.inverse() * own;
        let [least, most] = [0, SIDE].map(|corner| into_image.transform_point2(DVec2::splat(corner.into())));
        let (first, end) = (least.min(most).floor().as_ivec2() - APRON, least.max(most).ceil().as_ivec2() + APRON);
        if (end - first).as_i64vec2().element_product() > MAX_WINDOW {
            return Err(Error::input(&file.name, "it is too large to have no overviews. gdaladdo adds them"));
        }
        let mut window = image.window(first, end - first)?;
        self.fill_apron(&mut window, first, (image.size, *degrees_from_pixel), level)?;
        let pixel =
            |index| into_image.transform_point2(ivec2(index % SIDE, index / SIDE).as_dvec2() + 0.5) - first.as_dvec2();
        let values = (0..SIDE * SIDE).map(|index| (self.reader.resample)(&window, pixel(index))).collect();
        Ok(Some(Plane { size: IVec2::splat(SIDE), values, wraps: false }))
    }

    /// What lies outside a window's own image comes from the neighbouring files, or else from its edge.
    fn fill_apron(
        &self,
        window: &mut Plane<P>,
        first: IVec2,
        (size, degrees_from_pixel): (IVec2, DAffine2),
        level: u32,
    ) -> Result<()> {
        let (width, mut outcome) = (window.size.x, Ok(()));
        for index in 0..window.values.len() as i32 {
            let xy = first + ivec2(index % width, index / width);
            let inside = xy.clamp(IVec2::ZERO, size - 1);
            if inside != xy {
                let beside = (self.reader.is_smooth)
                    .then(|| self.nearest(degrees_from_pixel.transform_point2(xy.as_dvec2() + 0.5), level));
                // The other neighbours are asked for meanwhile.
                let beside = beside.transpose().map_err(|fault| outcome = Err(fault)).ok().flatten().flatten();
                window.values[index as usize] = beside.unwrap_or_else(|| window.at(inside - first));
            }
        }
        outcome
    }

    fn nearest(&self, degrees: DVec2, level: u32) -> Result<Option<P>> {
        // A pixel whose centre is on a border belongs to the file to its east or its south.
        let cell =
            (DVec2::new(degrees.x + 180.0, 90.0 - degrees.y) / f64::from(self.degrees) + 1e-9).floor().as_ivec2();
        let (columns, rows) = (360 / self.degrees as i32, 180 / self.degrees as i32);
        let file = self.file(ivec2(cell.x.rem_euclid(columns), cell.y.clamp(0, rows - 1)))?;
        let Some((image, degrees_from_pixel)) = (*file).as_ref().map(|file| file.image(level)) else { return Ok(None) };
        let turned = degrees - DVec2::X * 360.0 * f64::from(cell.x.div_euclid(columns));
        let xy =
            degrees_from_pixel.inverse().transform_point2(turned).floor().as_ivec2().clamp(IVec2::ZERO, image.size - 1);
        Ok(Some(image.window(xy, IVec2::ONE)?.values[0]))
    }

    fn file(&self, cell: IVec2) -> Result<Arc<Option<File<P>>>> {
        // Its start, which may be all of it, and its tables of tiles.
        let remote = |file: &Option<File<P>>| file.as_ref().and_then(|it| it.remote.clone());
        let bytes = |file: &Option<File<P>>| remote(file).map_or(0, |it| it.start().len() + (64 << 10));
        if remote(&*self.files.get_any(cell, bytes, || self.open(cell))?).is_some_and(|it| it.has_changed()) {
            self.files.remove(cell);
        }
        self.files.get_any(cell, bytes, || self.open(cell))
    }

    fn open(&self, cell: IVec2) -> Result<Option<File<P>>> {
        let (west, south) = (cell.x * self.degrees as i32 - 180, 90 - (cell.y + 1) * self.degrees as i32);
        let location = self.template.filled(&[
            ("{lat}", format!("{}{:02}", if south < 0 { 'S' } else { 'N' }, south.abs())),
            ("{lon}", format!("{}{:03}", if west < 0 { 'W' } else { 'E' }, west.abs())),
        ]);
        let check = |start: &[u8]| if is_tiff(start) { Ok(()) } else { Err("it is not a GeoTIFF".into()) };
        let remote = match &location {
            Location::Disk(path) if path.exists() => None,
            Location::Server(client, address) if let Some(remote) = RemoteFile::open(client, address, check)? => {
                Some(remote)
            }
            _ => return Ok(None),
        };
        let name = location.to_string();
        let (bands, said) = (self.reader.open)(name.as_ref(), remote.as_ref())?;
        let (size, corner) = (bands[0].chunks.size.as_dvec2(), DVec2::new(west.into(), south.into()));
        let is_in_place = |map: &DAffine2| {
            let (least, most) = crate::geodata::placement::extent(*map, size.as_ivec2());
            let slack = f64::from(self.degrees) * (0.01 + 1.0 / size.min_element());
            least.abs_diff_eq(corner, slack) && most.abs_diff_eq(corner + f64::from(self.degrees), slack)
        };
        let wrong = || {
            location.blame(format!(
                "it does not span {}° from the corner in its name. `grid_degrees` sets that",
                self.degrees
            ))
        };
        let map = said.map.filter(is_in_place).ok_or_else(wrong)?;
        let image = |band: Band<P>| {
            let scale = DAffine2::from_scale(size / band.chunks.size.as_dvec2());
            (Mosaic::of_one(band.streamed()), map * scale)
        };
        let mut images = Vec::from_iter(bands.into_iter().map(image));
        images.sort_by_key(|(image, _)| -image.size.y);
        Ok(Some(File { name, images, remote }))
    }
}
