//! The ways in which passes touch resources.

use ash::vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stage};

/// A stage, what it does, and the layout that it needs if the resource is an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub(super) stages: Stage,
    pub(super) flags: Flags,
    pub(super) layout: Layout,
}

const fn access(stages: Stage, flags: Flags, layout: Layout) -> Access {
    Access { stages, flags, layout }
}

const WRITES: Flags = Flags::from_raw(
    Flags::TRANSFER_WRITE.as_raw()
        | Flags::SHADER_STORAGE_WRITE.as_raw()
        | Flags::COLOR_ATTACHMENT_WRITE.as_raw()
        | Flags::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw()
        | Flags::MEMORY_WRITE.as_raw(),
);

impl Access {
    pub const NOTHING: Self = access(Stage::NONE, Flags::NONE, Layout::UNDEFINED);
    /// For set-up, and for what a host did before. A frame's own barriers say exactly what they mean.
    pub const ANYTHING: Self = access(Stage::ALL_COMMANDS, Flags::MEMORY_READ, Layout::GENERAL).and(access(
        Stage::ALL_COMMANDS,
        Flags::MEMORY_WRITE,
        Layout::GENERAL,
    ));
    pub const HOST_READ: Self = access(Stage::HOST, Flags::HOST_READ, Layout::GENERAL);
    pub const COPY_READ: Self = access(Stage::COPY, Flags::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL);
    pub const COPY_WRITE: Self = access(Stage::COPY, Flags::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
    /// With the copy stage, which is where Debian 12's validation layer puts `vkCmdFillBuffer`.
    pub const CLEAR: Self = Self::COPY_WRITE.and(access(Stage::CLEAR, Flags::TRANSFER_WRITE, Layout::GENERAL));
    pub const INDIRECT_READ: Self = access(Stage::DRAW_INDIRECT, Flags::INDIRECT_COMMAND_READ, Layout::GENERAL);

    pub const COMPUTE_UNIFORM: Self = access(Stage::COMPUTE_SHADER, Flags::UNIFORM_READ, Layout::GENERAL);
    pub const COMPUTE_READ: Self = access(Stage::COMPUTE_SHADER, Flags::SHADER_STORAGE_READ, Layout::GENERAL);
    pub const COMPUTE_WRITE: Self = access(Stage::COMPUTE_SHADER, Flags::SHADER_STORAGE_WRITE, Layout::GENERAL);
    pub const COMPUTE_READ_WRITE: Self = Self::COMPUTE_READ.and(Self::COMPUTE_WRITE);
    pub const COMPUTE_SAMPLE: Self =
        access(Stage::COMPUTE_SHADER, Flags::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL);

    pub const VERTEX_UNIFORM: Self = access(Stage::VERTEX_SHADER, Flags::UNIFORM_READ, Layout::GENERAL);
    pub const VERTEX_READ: Self = access(Stage::VERTEX_SHADER, Flags::SHADER_STORAGE_READ, Layout::GENERAL);
    pub const VERTEX_SAMPLE: Self =
        access(Stage::VERTEX_SHADER, Flags::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL);
    pub const FRAGMENT_UNIFORM: Self = access(Stage::FRAGMENT_SHADER, Flags::UNIFORM_READ, Layout::GENERAL);
    pub const FRAGMENT_READ: Self = access(Stage::FRAGMENT_SHADER, Flags::SHADER_STORAGE_READ, Layout::GENERAL);
    pub const FRAGMENT_SAMPLE: Self =
        access(Stage::FRAGMENT_SHADER, Flags::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL);

    pub const ANY_SAMPLE: Self = Self::COMPUTE_SAMPLE.and(Self::VERTEX_SAMPLE).and(Self::FRAGMENT_SAMPLE);

    pub const COLOUR_WRITE: Self =
        access(Stage::COLOR_ATTACHMENT_OUTPUT, Flags::COLOR_ATTACHMENT_WRITE, Layout::ATTACHMENT_OPTIMAL);
    /// Drawing over what an earlier pass left.
    pub const COLOUR_BLEND: Self = Self::COLOUR_WRITE.and(access(
        Stage::COLOR_ATTACHMENT_OUTPUT,
        Flags::COLOR_ATTACHMENT_READ,
        Layout::ATTACHMENT_OPTIMAL,
    ));
    pub const DEPTH_TEST: Self =
        access(Stage::EARLY_FRAGMENT_TESTS, Flags::DEPTH_STENCIL_ATTACHMENT_READ, Layout::ATTACHMENT_OPTIMAL)
            .and(access(Stage::LATE_FRAGMENT_TESTS, Flags::DEPTH_STENCIL_ATTACHMENT_WRITE, Layout::ATTACHMENT_OPTIMAL));
    /// Chains with the swapchain's semaphores, which wait and signal at this stage.
    pub const PRESENT: Self = access(Stage::COLOR_ATTACHMENT_OUTPUT, Flags::NONE, Layout::PRESENT_SRC_KHR);

    /// Both accesses at once, in the layout of the first.
    pub const fn and(self, other: Self) -> Self {
        let stages = Stage::from_raw(self.stages.as_raw() | other.stages.as_raw());
        access(stages, Flags::from_raw(self.flags.as_raw() | other.flags.as_raw()), self.layout)
    }

    /// Only writes have to be made available; reads just have to finish.
    pub(super) fn writes(self) -> Flags {
        self.flags & WRITES
    }
}
