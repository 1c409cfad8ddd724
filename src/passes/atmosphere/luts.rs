//! The atmosphere's LUTs, and which of them a frame has to make.

use std::sync::Arc;

use ash::vk::ImageUsageFlags as Usage;
use glam::UVec2;

use crate::Result;
use crate::base::shader_types::{
    Frame, MULTI_SCATTERING_HEIGHT, MULTI_SCATTERING_WIDTH, TRANSMITTANCE_HEIGHT, TRANSMITTANCE_WIDTH, VIEW_COLUMNS,
    VIEW_ROWS, VIEW_SLICES,
};
use crate::gpu::{Gpu, Image, ImageDesc};
use crate::passes::common::Targets;

pub struct Luts {
    pub transmittance: Image,
    pub multi_scattering: Image,
    /// The sky's irradiance on level ground.
    pub skylight: Image,
    /// These two are the sky-view LUT and the aerial perspective LUT in one.
    pub in_scattering: Image,
    pub view_transmittance: Image,
}

impl Luts {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let lut = |name, width, height, slices| {
            let usage = Usage::STORAGE | Usage::SAMPLED | Usage::TRANSFER_SRC;
            Image::new(
                gpu,
                ImageDesc { slices, ..ImageDesc::new(name, Targets::COLOUR, UVec2::new(width, height), usage) },
            )
        };
        Ok(Self {
            transmittance: lut("transmittance LUT", TRANSMITTANCE_WIDTH, TRANSMITTANCE_HEIGHT, None)?,
            multi_scattering: lut("multiple scattering LUT", MULTI_SCATTERING_WIDTH, MULTI_SCATTERING_HEIGHT, None)?,
            skylight: lut("skylight LUT", MULTI_SCATTERING_WIDTH, MULTI_SCATTERING_HEIGHT, None)?,
            in_scattering: lut("view in-scattering LUT", VIEW_COLUMNS, VIEW_ROWS, Some(VIEW_SLICES + 1))?,
            view_transmittance: lut("view transmittance LUT", VIEW_COLUMNS, VIEW_ROWS, Some(VIEW_SLICES + 1))?,
        })
    }

    /// Those that depend on the air alone, in the order in which they are made.
    pub fn fixed(&self) -> [&Image; 3] {
        [&self.transmittance, &self.multi_scattering, &self.skylight]
    }

    /// Those that follow the heights of the eye and the sun.
    pub fn of_the_view(&self) -> [&Image; 2] {
        [&self.in_scattering, &self.view_transmittance]
    }
}

/// What a frame has to make. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rebuild {
    Nothing,
    /// The light near the eye, which is a single texel of work.
    NearLight,
    View,
    All,
}

/// All that the view's LUTs, and the near light, were last made from.
#[derive(Default)]
pub struct MadeFrom(Option<([f32; 2], [f32; 7])>);

impl MadeFrom {
    /// What a frame has to make, which is then taken to be done. Unless it has to be exact, the view's LUTs serve
    /// until the eye or the sun has moved by enough to change them by about a part in two hundred.
    pub fn outdated_by(&mut self, frame: &Frame, is_exact: bool) -> Rebuild {
        let (view, air) = ([frame.air.eye_height_m, frame.air.sun_cosine], &frame.air);
        let light = [
            view[0],
            view[1],
            frame.ground_m,
            frame.exposure,
            frame.below_crowns,
            frame.clouds.eye_shade.x,
            frame.clouds.eye_shade.y,
        ];
        let slack = [
            0.005
                * air
                    .eye_height_m
                    .min(air.mie_height_m.max(0.1 * air.eye_height_m) + (air.eye_height_m - air.thickness_m).max(0.0)),
            1e-4,
        ];
        let is_near = |made: [f32; 2]| {
            made == view || !is_exact && (0..2).all(|input| (made[input] - view[input]).abs() <= slack[input])
        };
        let (rebuild, view) = match self.0 {
            None => (Rebuild::All, view),
            Some((made, _)) if !is_near(made) => (Rebuild::View, view),
            // Under trees the exposure follows the ground round about.
            Some((made, lit)) if lit == light && frame.below_crowns == 0.0 => (Rebuild::Nothing, made),
            Some((made, _)) => (Rebuild::NearLight, made),
        };
        self.0 = Some((view, light));
        rebuild
    }
}
