//! What a raster may hold at each place: a number, or a colour.

use glam::Vec4;

use crate::base::bitmap::{Content, decode, encode};

/// Nothing in the solar system stands this far from its datum, so such a value marks a void.
pub const WILDEST_M: f64 = 1e6;

pub trait Pixel: Copy + Send + Sync + 'static {
    /// Where there is no data.
    const VOID: Self;

    fn is_void(self) -> bool;

    fn in_units(self, units: &Units) -> Self;

    /// Of pixels and their weights.
    fn mean(weighted: impl Iterator<Item = (Self, f64)>) -> Self;
}

/// How stored values become metres.
#[derive(Clone, Copy)]
pub struct Units {
    pub scale: f64,
    pub offset: f64,
    pub nodata: Option<f32>,
    /// A result as large as this is a void.
    pub wildest: f64,
}

impl Units {
    pub const AS_STORED: Self = Self { scale: 1.0, offset: 0.0, nodata: None, wildest: f64::INFINITY };
}

impl Pixel for f32 {
    const VOID: Self = Self::NAN;

    fn is_void(self) -> bool {
        self.is_nan()
    }

    fn in_units(self, units: &Units) -> Self {
        let metres = f64::from(self) * units.scale + units.offset;
        if metres.abs() < units.wildest && Some(self) != units.nodata { metres as f32 } else { Self::VOID }
    }

    /// Voids are left out.
    fn mean(weighted: impl Iterator<Item = (Self, f64)>) -> Self {
        let data = weighted.filter(|(value, _)| !value.is_nan());
        let (sum, total) =
            data.fold((0.0, 0.0), |(sum, total), (it, weight)| (sum + f64::from(it) * weight, total + weight));
        (sum / total) as f32
    }
}

/// Red, green and blue in sRGB, and alpha.
pub type Rgba = [u8; 4];

impl Pixel for Rgba {
    const VOID: Self = [0; 4];

    fn is_void(self) -> bool {
        self[3] == 0
    }

    fn in_units(self, _: &Units) -> Self {
        self
    }

    /// In linear light. Voids thin it.
    fn mean(weighted: impl Iterator<Item = (Self, f64)>) -> Self {
        let add = |(sum, total), (it, weight): (Self, f64)| {
            (sum + decode(it, Content::ColourAndAlpha) * weight as f32, total + weight as f32)
        };
        let (sum, total) = weighted.fold((Vec4::ZERO, 0.0), add);
        encode(sum / f32::max(total, 1e-30), Content::ColourAndAlpha)
    }
}
