//! Everything about a frame that may change from one to the next.

use std::str::FromStr;

use glam::{DMat3, DQuat, DVec3};

use crate::world::scene::choose;
use crate::{Error, Result};

/// A pinhole camera in the world. It looks along its own −Z, with +Y up and +X to the right.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// In metres.
    pub position: DVec3,
    /// Turns the camera's axes into the world's.
    pub orientation: DQuat,
    /// The vertical field of view.
    pub fov_deg: f64,
}

impl Camera {
    /// A camera with a field of view of 60°.
    pub fn new(position: DVec3, orientation: DQuat) -> Self {
        Self { position, orientation, fov_deg: 60.0 }
    }

    /// One with no roll above a planet at the origin, where `north` is the level direction of heading 0.
    pub(crate) fn level(position: DVec3, north: DVec3, heading_deg: f64, pitch_deg: f64) -> Self {
        let up = position.normalize();
        let ahead = DQuat::from_axis_angle(up, -heading_deg.to_radians()) * north;
        let level = DQuat::from_mat3(&DMat3::from_cols(ahead.cross(up), up, -ahead));
        Self::new(position, level * DQuat::from_rotation_x(pitch_deg.to_radians()))
    }
}

/// A camera, a planet's place, a sun and a moment. Moving any of them rebuilds nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shot {
    /// Where the picture is taken from.
    pub camera: Camera,
    /// The planet's centre in the world, in metres.
    pub planet_position: DVec3,
    /// Turns the planet's axes into the world's.
    pub planet_rotation: DQuat,
    /// Towards the sun, in the world.
    pub sun_direction: DVec3,
    /// The clock for whatever moves by itself.
    pub time_s: f64,
    /// How far the weather is turned to the east about the planet's axis, besides its drift. A built-in viewpoint has
    /// a turn that leaves it in the sun.
    pub cloud_turn_deg: f64,
    /// What to show.
    pub view: View,
}

impl Shot {
    /// The shaded view at time 0, of a planet whose frame is the world's.
    pub fn new(camera: Camera, sun_direction: DVec3) -> Self {
        let (planet_position, planet_rotation) = (DVec3::ZERO, DQuat::IDENTITY);
        Self {
            camera,
            planet_position,
            planet_rotation,
            sun_direction,
            time_s: 0.0,
            cloud_turn_deg: 0.0,
            view: View::Shaded,
        }
    }
}

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The lit planet.
    #[default]
    Shaded,
    /// The ground's colour, unlit.
    Albedo,
    /// Its normal: east, north and up as red, green and blue.
    Normals,
    /// A colour for each level of the mesh, blended where one geomorphs into the next.
    Lod,
    /// The edges of triangles and patches.
    Wireframe,
    /// A colour for each level of texture page, with the pages' edges.
    Pages,
    /// A colour for each material.
    Materials,
    /// The Hi-Z pyramid of the terrain's depth, which patches and plants are culled by.
    #[doc(alias = "depth_pyramid")]
    HiZ,
    /// How much of the sun each place sees: white is lit.
    Shadow,
    /// The clouds' opacity along each ray: black is clear, and white opaque.
    Clouds,
}

impl FromStr for View {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let views = [
            ("shaded", Self::Shaded),
            ("albedo", Self::Albedo),
            ("normals", Self::Normals),
            ("lod", Self::Lod),
            ("wireframe", Self::Wireframe),
            ("pages", Self::Pages),
            ("materials", Self::Materials),
            ("hiz", Self::HiZ),
            ("shadow", Self::Shadow),
            ("clouds", Self::Clouds),
        ];
        choose("view", name, &views)
    }
}
