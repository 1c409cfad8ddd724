//! An image to draw into, and what becomes of its contents.

use ash::vk::{self, AttachmentLoadOp as Load};
use glam::UVec2;

use super::{Image, Target};

#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    target: &'a Target,
    #[cfg_attr(not(feature = "baselines"), expect(dead_code))]
    layer: u32,
    view: vk::ImageView,
    load: Load,
    resolved: Option<&'a Target>,
}

impl<'a> Attachment<'a> {
    /// Starts as zeros, which in a reversed depth buffer is infinitely far.
    pub fn cleared(target: &'a Target) -> Self {
        Self { target, layer: 0, view: target.view, load: Load::CLEAR, resolved: None }
    }

    pub fn cleared_layer(array: &'a Image, layer: u32) -> Self {
        Self { layer, view: array.layer_views[layer as usize], ..Self::cleared(array) }
    }

    /// For a pass that covers every pixel.
    pub fn overwritten(target: &'a Target) -> Self {
        Self { load: Load::DONT_CARE, ..Self::cleared(target) }
    }

    /// As an earlier pass left it.
    pub fn kept(target: &'a Target) -> Self {
        Self { load: Load::LOAD, ..Self::cleared(target) }
    }

    /// Ends by writing the mean of its samples to another image, and need not be stored itself.
    pub fn resolved_into(self, mean: &'a Target) -> Self {
        Self { resolved: Some(mean), ..self }
    }

    pub(super) fn size(&self) -> UVec2 {
        self.target.size
    }

    pub(super) fn info(&self) -> vk::RenderingAttachmentInfo<'static> {
        let info = vk::RenderingAttachmentInfo::default()
            .image_view(self.view)
            .image_layout(vk::ImageLayout::ATTACHMENT_OPTIMAL)
            .load_op(self.load)
            .store_op(vk::AttachmentStoreOp::STORE);
        self.resolved.map_or(info, |mean| {
            info.store_op(vk::AttachmentStoreOp::DONT_CARE)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(mean.view)
                .resolve_image_layout(vk::ImageLayout::ATTACHMENT_OPTIMAL)
        })
    }

    #[cfg(feature = "baselines")]
    pub(super) fn traced(&self) -> super::trace::Attached {
        super::trace::Attached {
            image: self.target.image,
            layer: self.layer,
            load: self.load,
            resolved: self.resolved.map(|mean| mean.image),
        }
    }
}
