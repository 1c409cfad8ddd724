//! The files of one layer, on one grid.

use glam::{DAffine2, DVec2, IVec2};

use super::band::{Band, Chunks};
use super::pixel::Pixel;
use super::plane::Plane;
use crate::{Error, Result};

/// Pixels along a side. It keeps products of coordinates within 64 bits, and sums within 32.
pub const LONGEST_SIDE: i32 = 1 << 24;
pub const MAX_PIXELS: u64 = 1 << 36;

pub struct Member<P> {
    band: Band<P>,
    /// Its outer corners on the grid.
    from: DVec2,
    to: DVec2,
    /// Those of the part that is used.
    shown: [DVec2; 2],
    /// Whether it hides earlier members even if it has to be resampled. In a folder, the finer tile wins.
    is_on_top: bool,
}

pub struct Mosaic<P = f32> {
    pub size: IVec2,
    members: Vec<Member<P>>,
}

impl<P: Pixel> Mosaic<P> {
    /// Later members lie over earlier ones.
    pub fn new(size: IVec2, members: Vec<Member<P>>) -> Self {
        Self { size, members }
    }

    pub fn of_one(band: Band<P>) -> Self {
        let size = band.chunks.size;
        Self::new(size, vec![Member::new(band, [DVec2::ZERO, size.as_dvec2()])])
    }

    /// Each tile comes with its map from its pixels. The grid is that of the finest, and its map is returned.
    pub fn of(tiles: Vec<(Band<P>, DAffine2)>) -> Result<(Self, DAffine2)> {
        let area = |map: &DAffine2| map.matrix2.determinant().abs();
        let grid =
            tiles.iter().map(|(_, map)| *map).min_by(|p, q| area(p).total_cmp(&area(q))).expect("there are tiles");
        let place = |(band, map): (Band<P>, DAffine2)| {
            let on_grid = grid.inverse() * map;
            let (x, y) = (on_grid.matrix2.x_axis, on_grid.matrix2.y_axis);
            if !(x.x > 0.0 && y.y > 0.0 && x.y.abs().max(y.x.abs()) < 1e-7) {
                return Err(Error::input(
                    band.file.display(),
                    "it is turned or flipped from the other tiles. Give it its own layer",
                ));
            }
            let corners = [on_grid.translation, on_grid.transform_point2(band.chunks.size.as_dvec2())];
            Ok(Member::new(band, corners))
        };
        let members: Vec<_> = tiles.into_iter().map(place).collect::<Result<_>>()?;
        let least = members.iter().fold(DVec2::MAX, |least, member| least.min(member.from)).round();
        let members =
            Vec::from_iter(members.into_iter().map(|it| Member::new(it.band, [it.from - least, it.to - least])));
        let size = members.iter().fold(DVec2::ONE, |most, member| most.max(member.to)).round();
        if size.max_element() > f64::from(LONGEST_SIDE) || size.element_product() > MAX_PIXELS as f64 {
            let cause = format!(
                "it and the other tiles span {} x {} pixels, and the limit is {MAX_PIXELS}. Put tiles that are far apart in layers of their own",
                size.x, size.y
            );
            return Err(Error::input(members[0].band.file.display(), cause));
        }
        Ok((Self { size: size.as_ivec2(), members }, grid * DAffine2::from_translation(least)))
    }

    /// As if it were one file.
    pub fn into_chunks(self) -> Chunks<P> {
        let filled =
            self.members.iter().map(|it| [it.shown[0].floor().as_ivec2(), it.shown[1].ceil().as_ivec2()]).collect();
        let (size, window) =
            (self.size, move |corner, size| Ok(self.window(corner, size).map_err(|it| it.to_string())?.values));
        Chunks { filled, ..Chunks::by_window(size, IVec2::splat(512), window) }
    }

    /// The first of the files that a window touches, and of its parts.
    pub fn first_under(&self, corner: IVec2, size: IVec2) -> Option<(usize, usize)> {
        self.members.iter().enumerate().find_map(|(index, member)| Some((index, member.part_under(corner, size)?)))
    }

    /// In each file's units, and void wherever there is no file.
    pub fn window(&self, corner: IVec2, size: IVec2) -> Result<Plane<P>> {
        let mut window = Plane::void(size);
        for member in self.members.iter().filter(|member| member.part_under(corner, size).is_some()) {
            let Member { band, from, to, shown, is_on_top } = member;
            let in_units = |value: P| value.in_units(&band.units);
            if *from == from.round() && *to - *from == band.chunks.size.as_dvec2() {
                let part = shown.map(|corner| (corner - *from).round().as_ivec2());
                band.paste_part(part, corner - from.as_ivec2(), &mut window, in_units)?;
                continue;
            }
            // A tile that is off the grid is resampled. It has half a pixel more all round, so that no void is left
            // between neighbours.
            let own = |on_grid: DVec2| (on_grid - *from) / (*to - *from) * band.chunks.size.as_dvec2();
            let least = (shown[0] - 1.0).ceil().as_ivec2().max(corner);
            let most = (shown[1].floor().as_ivec2() + 1).min(corner + size);
            let first = (own(least.as_dvec2()).as_ivec2() - 2).clamp(IVec2::ZERO, band.chunks.size - 1);
            let mut read = Plane::void(
                (own(most.as_dvec2()).as_ivec2().saturating_add(IVec2::splat(2))).clamp(first + 1, band.chunks.size)
                    - first,
            );
            band.paste(first, &mut read, in_units)?;
            for xy in (least.y..most.y).flat_map(|y| (least.x..most.x).map(move |x| IVec2::new(x, y))) {
                let (index, taps) = (window.index(xy - corner), read.taps(own(xy.as_dvec2() + 0.5) - first.as_dvec2()));
                let hides = *is_on_top && (xy.as_dvec2() + 0.5).clamp(shown[0], shown[1]) == xy.as_dvec2() + 0.5;
                if (hides || window.values[index].is_void()) && !taps.iter().any(|tap| tap.0.is_void()) {
                    window.values[index] = P::mean(taps.into_iter());
                }
            }
        }
        Ok(window)
    }
}

impl<P: Pixel> Member<P> {
    /// Between two corners on the grid.
    pub fn new(band: Band<P>, corners: [DVec2; 2]) -> Self {
        let [from, to] = corners.map(snapped);
        Self { band, from, to, shown: [from, to], is_on_top: false }
    }

    /// Only the part between two corners, which lies over all that came before.
    pub fn laid_over(self, shown: [DVec2; 2]) -> Self {
        Self { shown: shown.map(snapped), is_on_top: true, ..self }
    }

    /// The first of its file's parts that a window touches.
    fn part_under(&self, corner: IVec2, size: IVec2) -> Option<usize> {
        let touches =
            |[from, to]: [DVec2; 2]| from.cmplt((corner + size).as_dvec2()).all() && to.cmpgt(corner.as_dvec2()).all();
        touches(self.shown).then_some(())?;
        let scale = (self.to - self.from) / self.band.chunks.size.as_dvec2();
        self.band.chunks.filled.iter().position(|part| touches(part.map(|it| self.from + it.as_dvec2() * scale)))
    }
}

/// Corners are written with few digits.
fn snapped(corner: DVec2) -> DVec2 {
    if corner.abs_diff_eq(corner.round(), 0.02) { corner.round() } else { corner }
}
