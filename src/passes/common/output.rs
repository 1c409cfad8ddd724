//! Where a frame ends.

use crate::gpu::{Access, Commands, Target, Uses};

#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub colour: &'a Target,
    /// What is done with it after the frame.
    pub next_access: Access,
    /// A host's, to leave the depth in.
    pub depth: Option<&'a Target>,
    pub overlay: Option<&'a dyn OverlayPass>,
}

impl<'a> Output<'a> {
    pub fn new(colour: &'a Target, next_access: Access) -> Self {
        Self { colour, next_access, depth: None, overlay: None }
    }

    pub fn next_uses(&self) -> Uses<'a> {
        Uses::of([self.colour.used(self.next_access)]).and(self.depth.map(|depth| depth.used(Access::DEPTH_TEST)))
    }
}

/// The user interface, which only a build with the window has.
pub trait OverlayPass {
    /// Whether it has pictures of the page cache and the Hi-Z pyramid, which `inspect` then draws.
    fn inspects(&self) -> bool;

    fn inspect_uses(&self) -> Uses<'_>;

    fn inspect(&self, commands: &Commands, pages_resident: u32);

    fn draw_uses(&self) -> Uses<'_>;

    /// Into a rendering that has begun.
    fn draw(&self, commands: &Commands, output: &Target);
}
