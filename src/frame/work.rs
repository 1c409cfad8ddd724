//! What a frame is asked to do, and where it ends.

use arrayvec::ArrayVec;

use crate::gpu::{Access, Barrier, Commands, Target};
use crate::passes::Passes;
use crate::shaders::Shading;
use crate::sky::{Layer, Rebuild};
use crate::terrain::Listed;
use crate::vegetation::Ties;

/// How much of a frame to record. Settling stops early, once it has what it needs to hear.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Selection,
    Feedback,
    Picture,
}

/// What differs from one frame's commands to the next's.
pub struct Work {
    pub reach: Reach,
    pub rebuild: Rebuild,
    pub ground: Shading,
    /// Of the plants.
    pub scenery: Shading,
    /// A `SHOW_…` constant.
    pub show: u32,
    pub listed: Listed,
    /// How long the CPU took to list them, if it did.
    pub selecting: std::time::Duration,
    /// A bit for each that is drawn.
    pub cascades: u32,
    pub makes_pyramid: bool,
    /// Whether patches that were hidden are put off until the pyramid has been asked about them.
    pub reveals: bool,
    pub sky: ArrayVec<Layer, 3>,
    pub has_sea: bool,
    pub pages_resident: u32,
    /// `None` while there are none in range.
    pub plants: Option<PlantWork>,
    /// The frame's number, if only a share of the pixels are to be heard from.
    pub feedback_turn: Option<u64>,
}

#[derive(Clone, Copy)]
pub struct PlantWork {
    pub plots: u32,
    /// How many of the first cascades they cast into.
    pub cascades: u32,

    pub meet_marks: bool,
    pub ties: Ties,
}

/// Where a frame ends.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub image: &'a Target,
    /// Its last use before the frame, and its first after.
    pub accesses: [Access; 2],
    /// A host's, to leave the depth in.
    pub depth: Option<&'a Target>,
    pub over: Option<&'a dyn Over>,
}

impl<'a> Output<'a> {
    pub fn resting(image: &'a Target, access: Access) -> Self {
        Self { image, accesses: [access; 2], depth: None, over: None }
    }

    pub fn before_drawing(&self) -> impl Iterator<Item = Barrier> {
        let depth = self.depth.map(|depth| Barrier::image(depth, self.accesses[0].discarded(), Access::DEPTH_TEST));
        depth.into_iter().chain([Barrier::image(self.image, self.accesses[0].discarded(), Access::COLOUR_BLEND)])
    }

    pub fn drawn(&self) -> impl Iterator<Item = Barrier> {
        let depth = self.depth.map(|depth| Barrier::image(depth, Access::DEPTH_TEST, Access::DEPTH_TEST));
        depth.into_iter().chain([Barrier::image(self.image, Access::COLOUR_WRITE, self.accesses[1])])
    }
}

/// What is drawn over the finished picture.
pub trait Over: std::any::Any + Send {
    /// The passes have new images. The device is idle.
    fn retarget(&mut self, passes: &Passes);

    /// Whether it shows the page cache and the pyramid.
    fn inspects(&self) -> bool;

    fn inspect(&self, commands: &Commands, pages_resident: u32);

    /// Into a rendering that has begun.
    fn draw(&self, commands: &Commands, output: &Target);
}
