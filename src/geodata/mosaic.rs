//! The files of one layer, on one grid.

use glam::{DAffine2, DVec2, IVec2};

use super::band::Band;
use super::plane::Plane;
use crate::{Error, Result};

/// Pixels along a side. It keeps products of coordinates within 64 bits, and sums within 32.
pub const LONGEST_SIDE: i32 = 1 << 24;
pub const MAX_PIXELS: u64 = 1 << 36;

struct Member {
    band: Band,
    /// Its outer corners on the grid.
    from: DVec2,
    to: DVec2,
}

pub struct Mosaic {
    pub size: IVec2,
    members: Vec<Member>,
}

impl Mosaic {
    pub fn of_one(band: Band) -> Self {
        let size = band.chunks.size;
        Self { size, members: vec![Member { band, from: DVec2::ZERO, to: size.as_dvec2() }] }
    }

    /// Each tile comes with its map from its pixels. The grid is that of the finest, and its map is returned.
    pub fn of(tiles: Vec<(Band, DAffine2)>) -> Result<(Self, DAffine2)> {
        let area = |map: &DAffine2| map.matrix2.determinant().abs();
        let grid =
            tiles.iter().map(|(_, map)| *map).min_by(|p, q| area(p).total_cmp(&area(q))).expect("there are tiles");
        let place = |(band, map): (Band, DAffine2)| {
            let on_grid = grid.inverse() * map;
            let (x, y) = (on_grid.matrix2.x_axis, on_grid.matrix2.y_axis);
            if !(x.x > 0.0 && y.y > 0.0 && x.y.abs().max(y.x.abs()) < 1e-7) {
                return Err(Error::input(
                    band.file.display(),
                    "it is turned or flipped from the other tiles. Give it its own layer",
                ));
            }
            // Corners are written with few digits.
            let snap = |corner: DVec2| if corner.abs_diff_eq(corner.round(), 0.02) { corner.round() } else { corner };
            Ok(Member {
                from: snap(on_grid.translation),
                to: snap(on_grid.transform_point2(band.chunks.size.as_dvec2())),
                band,
            })
        };
        let mut members: Vec<_> = tiles.into_iter().map(place).collect::<Result<_>>()?;
        let least = members.iter().fold(DVec2::MAX, |least, member| least.min(member.from)).round();
        members.iter_mut().for_each(|member| (member.from, member.to) = (member.from - least, member.to - least));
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

    /// The first of the files that a window touches.
    pub fn first_under(&self, corner: IVec2, size: IVec2) -> Option<usize> {
        self.members.iter().position(|member| member.touches(corner, size))
    }

    /// Metres, with NaN for voids and wherever there is no file.
    pub fn window(&self, corner: IVec2, size: IVec2) -> Result<Plane> {
        let mut window = Plane::void(size);
        for member in self.members.iter().filter(|member| member.touches(corner, size)) {
            let Member { band, from, to } = member;
            let metres = |value| band.units.metres(value);
            if *from == from.round() && *to - *from == band.chunks.size.as_dvec2() {
                band.paste(corner - from.as_ivec2(), &mut window, metres)?;
                continue;
            }
            // A tile that is off the grid is resampled.
            let own = |on_grid: DVec2| (on_grid - *from) / (*to - *from) * band.chunks.size.as_dvec2();
            let first = (own(corner.as_dvec2()).as_ivec2() - 2).max(IVec2::ZERO);
            let mut read = Plane::void((own((corner + size).as_dvec2()).as_ivec2() + 2).min(band.chunks.size) - first);
            band.paste(first, &mut read, metres)?;
            for (index, out) in (0..).zip(&mut window.values) {
                let centre = (corner + IVec2::new(index % size.x, index / size.x)).as_dvec2() + 0.5;
                // Half a pixel more all round, so that no void is left between neighbours.
                if centre.cmpge(*from - 0.5).all() && centre.cmple(*to + 0.5).all() && out.is_nan() {
                    *out = read.bilinear(own(centre) - first.as_dvec2()) as f32;
                }
            }
        }
        Ok(window)
    }
}

impl Member {
    fn touches(&self, corner: IVec2, size: IVec2) -> bool {
        self.from.cmplt((corner + size).as_dvec2()).all() && self.to.cmpgt(corner.as_dvec2()).all()
    }
}
