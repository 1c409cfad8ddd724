//! A shot's camera, brought into the planet's frame in f64 and then reduced to what shaders need.

use bytemuck::Zeroable;
use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, UVec2};

use crate::base::shader_types as types;
use crate::base::shader_types::{Anchor, FaceProjection, Frame};
use crate::lattice::{LATTICE_LEVELS, Vertex, nearest_in_rhombus, packed_corners, projection, short_diagonal};
use crate::{Error, Result, Shot};

const NEAR_M: f64 = types::NEAR_M as f64;

/// The ranges of plants and shadows suit any vertical field of view down to this.
const LONGEST_ORDINARY_FOV_DEG: f64 = 36.0;

/// Beyond this, squared distances leave the range of a float.
const FURTHEST_M: f64 = 1e15;

#[derive(Clone, Copy, Debug)]
pub struct Eye {
    /// From the planet's centre, on its axes.
    pub direction: DVec3,
    pub altitude_m: f64,
    pub planet_from_view: DQuat,
    pub sun_direction: DVec3,
    pub cloud_turn_deg: f64,
    pub world_from_planet: DQuat,
    pub radius_m: f64,
    pub size: UVec2,
    /// The tangents of half the horizontal and vertical fields of view.
    pub half_extent: DVec2,
}

impl Eye {
    pub fn new(shot: &Shot, radius_m: f64, size: UVec2) -> Result<Self> {
        let planet_from_world = shot.planet_rotation.normalize().inverse();
        let position = planet_from_world * (shot.camera.position - shot.planet_position);
        let planet_from_view = planet_from_world * shot.camera.orientation.normalize();
        if !(position.length() < FURTHEST_M && planet_from_view.is_finite()) {
            return Err(Error::input(
                "camera",
                format!("it needs a rotation, and a place within {FURTHEST_M:e} m of the planet"),
            ));
        }
        if !(shot.camera.fov_deg > 0.0 && shot.camera.fov_deg < 180.0) {
            return Err(Error::input("fov", format!("{} is not between 0 and 180 degrees", shot.camera.fov_deg)));
        }
        if shot.time_s.abs() > 1e12 || shot.time_s.is_nan() {
            return Err(Error::input("time", format!("{} is not within 1e12 seconds of 0", shot.time_s)));
        }
        if !shot.cloud_turn_deg.is_finite() {
            return Err(Error::input("clouds.turn", format!("{} is not an angle", shot.cloud_turn_deg)));
        }
        let sun = shot.sun_direction.try_normalize().ok_or_else(|| Error::input("sun", "it has no direction"))?;
        let half_height = (0.5 * shot.camera.fov_deg).to_radians().tan();
        Ok(Self {
            direction: position.normalize_or(DVec3::Z),
            altitude_m: position.length() - radius_m,
            planet_from_view,
            sun_direction: planet_from_world * sun,
            cloud_turn_deg: shot.cloud_turn_deg % 360.0,
            world_from_planet: planet_from_world.inverse(),
            radius_m,
            size,
            half_extent: half_height * size.as_dvec2() / f64::from(size.y),
        })
    }

    pub fn position(&self) -> DVec3 {
        self.direction * (self.radius_m + self.altitude_m)
    }

    /// The way that it looks.
    pub fn axis(&self) -> DVec3 {
        self.planet_from_view * DVec3::NEG_Z
    }

    /// How many times longer the lens is than an ordinary one, or 1.
    pub fn magnification(&self) -> f64 {
        ((0.5 * LONGEST_ORDINARY_FOV_DEG).to_radians().tan() / self.half_extent.y).max(1.0)
    }

    pub fn has_long_lens(&self) -> bool {
        self.magnification() > 1.0
    }

    /// At the centre of the picture.
    pub fn pixels_per_radian(&self) -> f64 {
        0.5 * f64::from(self.size.y) / self.half_extent.y
    }

    /// The ray through a pixel's centre, in view space, that goes one metre along the axis.
    pub fn ray(&self, pixel: UVec2) -> DVec3 {
        let across = (2.0 * (pixel.as_dvec2() + 0.5) / self.size.as_dvec2() - 1.0) * self.half_extent;
        DVec3::new(across.x, -across.y, -1.0)
    }

    /// Metres along a pixel's ray, from its value in the depth buffer.
    pub fn distance_m(&self, pixel: UVec2, depth: f32) -> f32 {
        (NEAR_M / f64::from(depth) * self.ray(pixel).length()) as f32
    }

    /// The inward normals of the frustum's sides.
    pub fn frustum(&self) -> [DVec3; 4] {
        let DVec2 { x, y } = self.half_extent;
        [(1.0, 0.0, -x), (-1.0, 0.0, -x), (0.0, 1.0, -y), (0.0, -1.0, -y)]
            .map(|normal| self.planet_from_view * DVec3::from(normal).normalize())
    }

    /// The distance to the horizon of the sphere at a height.
    pub fn horizon_m(&self, height_m: f64) -> f64 {
        let above_m = (self.altitude_m - height_m).max(0.0);
        (above_m * (2.0 * (self.radius_m + height_m) + above_m)).sqrt()
    }

    /// For points on the planet's axes that are measured from `origin`. Its y is up.
    pub fn clip_from(&self, origin: DVec3) -> DMat4 {
        let clip_from_view = DMat4::from_cols(
            DVec4::X / self.half_extent.x,
            DVec4::Y / self.half_extent.y,
            DVec4::NEG_W,
            DVec4::Z * NEAR_M,
        );
        clip_from_view
            * DMat4::from_quat(self.planet_from_view.inverse())
            * DMat4::from_translation(origin - self.position())
    }

    /// `lowest_m` is the height of a sphere that nothing is seen through.
    pub fn frame(&self, error_pixels: f64, lowest_m: f64) -> Frame {
        let occluder_height_m = lowest_m.max(-self.radius_m);
        let pixel = 1.0 / self.pixels_per_radian();
        let ray_axes =
            [DVec3::X * pixel, DVec3::NEG_Y * pixel, DVec3::new(-self.half_extent.x, self.half_extent.y, -1.0)];
        let underfoot = Vertex::near(self.direction, LATTICE_LEVELS);
        Frame {
            underfoot: underfoot.xy.extend(underfoot.rhombus as i32).extend(0),
            ray_axes: ray_axes.map(|axis| (self.planet_from_view * axis).as_vec3().extend(0.0)),
            world_from_planet: self.world_from_planet.as_quat().into(),
            size: self.size.as_vec2(),
            pixel_angle: pixel as f32,
            clip_from_eye: self.clip_from(self.position()).as_mat4(),
            frustum: self.frustum().map(|normal| normal.as_vec3().extend(0.0)),
            rhombus_corners: std::array::from_fn(|rhombus| packed_corners(rhombus as u32)[0]),
            corners_across: std::array::from_fn(|rhombus| packed_corners(rhombus as u32)[1]),
            rhombus_diagonals: std::array::from_fn(|rhombus| short_diagonal(rhombus as u32).as_vec3().extend(0.0)),
            faces: std::array::from_fn(|face| self.face_projection(face as u32 / 2, face % 2 == 1)),
            anchor: self.anchor(),
            sun_direction: self.sun_direction.as_vec3(),
            range_per_error: (self.pixels_per_radian() / error_pixels) as f32,
            horizon_m: self.horizon_m(occluder_height_m) as f32,
            occluder_height_m: occluder_height_m as f32,
            ..Zeroable::zeroed()
        }
    }

    fn face_projection(&self, rhombus: u32, second: bool) -> FaceProjection {
        let steps = f64::from(1 << LATTICE_LEVELS);
        let base = (steps * nearest_in_rhombus(rhombus, self.direction)).round();
        let [x, y, w] = [0, 1, 2].map(|row| projection(rhombus, second).row(row) / self.radius_m);
        let [x, y, w] = [steps * x - base.x * w, steps * y - base.y * w, w]
            .map(|row| row.extend(row.dot(self.position())).as_vec4());
        FaceProjection { x, y, w, base: base.as_ivec2(), ..Zeroable::zeroed() }
    }

    fn anchor(&self) -> Anchor {
        let ((anchor, direction), height_m) = (anchor_near(self.direction, self.radius_m), self.altitude_m as f32);
        Anchor {
            height_m,
            position: (direction * (self.radius_m + f64::from(height_m)) - self.position()).as_vec3(),
            ..anchor
        }
    }
}

/// An anchor at the lattice point nearest to a direction, and that point's own direction.
pub fn anchor_near(direction: DVec3, radius_m: f64) -> (Anchor, DVec3) {
    let point = Vertex::near(direction, LATTICE_LEVELS).point();
    let anchor = Anchor {
        a: point.a,
        b: point.b,
        magnitude: point.position().length() as f32,
        direction: point.direction().as_vec3(),
        radius_m: radius_m as f32,
        ..Zeroable::zeroed()
    };
    (anchor, point.direction())
}
