//! The decals and roads that are on the ground now.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use bytemuck::Zeroable;
use glam::{DVec2, DVec3};

use super::PictureStore;
use crate::base::bitmap;
use crate::base::bitmap::Content;
use crate::base::math::{direction_at, east_north};
use crate::base::shader_types::{Mark, NO_MATERIAL, PAGE_TEXELS, Picture};
use crate::lattice::{Square, longest_edge};
use crate::world::camera::anchor_near;
use crate::{Decal, Error, Result, Road};

/// Decals and straight pieces of road.
pub const MAX_MARKS: usize = 16_384;

/// A piece of road is no longer than this, which keeps it exact in f32.
const LONGEST_PIECE_M: f64 = 20e3;

/// Names a decal or a road, so that it can be removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MarkId(u64);

/// A mark, and where it is in f64.
#[derive(Clone)]
pub struct Placed {
    pub mark: Mark,
    id: MarkId,
    centre: DVec3,
    ahead: DVec3,
    /// To the right, and ahead.
    half_rad: DVec2,
}

impl Placed {
    /// Whether it could change a page, border and mip included.
    pub fn touches(&self, page: Square) -> bool {
        let edge = longest_edge(page.level);
        // Far narrower than a texel, it is too faint to matter.
        self.half_rad.min_element() * 100.0 * f64::from(PAGE_TEXELS) > edge
            && self.comes_within(page.centre().point().direction(), 0.97 * edge)
    }

    /// Of its narrower side.
    pub fn half_width_rad(&self) -> f64 {
        self.half_rad.min_element()
    }

    /// About how far its furthest point is past a great circle, on the side that `normal` points to. It is never less.
    pub fn reach_past_rad(&self, normal: DVec3) -> f64 {
        let along = DVec2::new(normal.dot(self.ahead.cross(self.centre)), normal.dot(self.ahead));
        normal.dot(self.centre) + along.abs().dot(self.half_rad) + self.half_rad.length_squared()
    }

    pub fn comes_within(&self, direction: DVec3, reach_rad: f64) -> bool {
        let apart = direction - self.centre;
        let flat = DVec2::new(apart.dot(self.ahead.cross(self.centre)), apart.dot(self.ahead));
        apart.length() < reach_rad + 1.5 * self.half_rad.length()
            && (flat.abs() - self.half_rad).max(DVec2::ZERO).length() < reach_rad
    }
}

pub struct Marks {
    /// Later ones lie on top.
    pub placed: Vec<Placed>,
    radius_m: f64,
    next_id: u64,
    /// Decals of one file share its picture.
    pictures: HashMap<PathBuf, (Picture, Range<u32>)>,
}

impl Marks {
    pub fn new(radius_m: f64) -> Self {
        Self { placed: Vec::new(), radius_m, next_id: 0, pictures: HashMap::new() }
    }

    pub fn add_decal(&mut self, key: &str, decal: &Decal, store: &mut PictureStore) -> Result<MarkId> {
        decal.check(key)?;
        if decal.size_m.iter().any(|&side_m| side_m > self.radius_m) {
            return Err(Error::input(
                format!("{key}.size"),
                "it is more than the planet's radius. Use [[surface.imagery]]",
            ));
        }
        let id = self.make_room(key, 1)?;
        if !self.pictures.contains_key(&decal.file) {
            let picture = store.add(&decal.file, bitmap::open(&decal.file)?.into(), Content::ColourAndAlpha)?;
            self.pictures.insert(decal.file.clone(), picture);
        }
        let centre = direction_at(decal.at_deg[0], decal.at_deg[1]);
        let ((east, north), (sin, cos)) = (east_north(centre), decal.heading_deg.to_radians().sin_cos());
        let mark = Mark { picture: self.pictures[&decal.file].0, material: NO_MATERIAL, ..Zeroable::zeroed() };
        self.place(id, mark, centre, east * sin + north * cos, 0.5 * DVec2::from(decal.size_m));
        Ok(id)
    }

    pub fn add_road(&mut self, key: &str, road: &Road, material: u8) -> Result<MarkId> {
        road.check(key)?;
        let points: Vec<_> =
            road.points_deg.iter().map(|&[latitude, longitude]| direction_at(latitude, longitude)).collect();
        let longest_rad = (LONGEST_PIECE_M / self.radius_m).min(0.2);
        let angle = |pair: &[DVec3]| pair[0].cross(pair[1]).length().atan2(pair[0].dot(pair[1]));
        let pieces = |pair: &[DVec3]| (angle(pair) / longest_rad) as usize + 1;
        let id = self.make_room(key, points.windows(2).map(pieces).sum())?;
        for pair in points.windows(2) {
            let way = pair[1].reject_from_normalized(pair[0]).normalize_or(east_north(pair[0]).0);
            let half_rad = 0.5 * angle(pair) / pieces(pair) as f64;
            for piece in 0..pieces(pair) {
                let (sin, cos) = ((2 * piece + 1) as f64 * half_rad).sin_cos();
                let half_m = DVec2::new(0.5 * road.width_m, half_rad.sin() * self.radius_m);
                let mark = Mark { material: material.into(), ..Zeroable::zeroed() };
                self.place(id, mark, pair[0] * cos + way * sin, way * cos - pair[0] * sin, half_m);
            }
        }
        Ok(id)
    }

    pub fn of(&self, id: MarkId) -> impl Iterator<Item = &Placed> {
        self.placed.iter().filter(move |placed| placed.id == id)
    }

    /// Returns what was removed.
    pub fn remove(&mut self, id: MarkId, store: &mut PictureStore) -> Vec<Placed> {
        let removed = self.placed.extract_if(.., |placed| placed.id == id).collect();
        let is_unused = |picture: Picture| self.placed.iter().all(|placed| placed.mark.picture != picture);
        self.pictures.extract_if(|_, (picture, _)| is_unused(*picture)).for_each(|(_, (_, range))| store.free(range));
        removed
    }

    fn make_room(&mut self, key: &str, count: usize) -> Result<MarkId> {
        if self.placed.len() + count > MAX_MARKS {
            return Err(Error::input(key, format!("there would be more than {MAX_MARKS} decals and pieces of road")));
        }
        self.next_id += 1;
        Ok(MarkId(self.next_id))
    }

    fn place(&mut self, id: MarkId, mark: Mark, centre: DVec3, ahead: DVec3, half_m: DVec2) {
        let ((anchor, anchored_at), right) = (anchor_near(centre, self.radius_m), ahead.cross(centre));
        let aside_m = (centre - anchored_at) * self.radius_m;
        let mark = Mark {
            anchor,
            ahead: ahead.as_vec3(),
            right: right.as_vec3(),
            half_width_m: half_m.x as f32,
            half_length_m: half_m.y as f32,
            centre_m: DVec2::new(aside_m.dot(right), aside_m.dot(ahead)).as_vec2(),
            ..mark
        };
        // A road has verges and round ends.
        let reach_m = if mark.material == NO_MATERIAL { half_m } else { half_m + half_m.x * DVec2::new(0.2, 1.2) };
        self.placed.push(Placed { mark, id, centre, ahead, half_rad: reach_m / self.radius_m });
    }
}
