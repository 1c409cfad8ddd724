//! Render bundles, which are wgpu's way to keep commands. It has none for dispatches or copies.

use std::collections::HashMap;

use wgpu::util::DrawIndexedIndirectArgs;
use wgpu::{Device, RenderBundle};

use crate::encode::{InPass, Step, Target};
use crate::programs::Pipeline;

/// A bundle has no multi-draw. It would only be slower with a call for each of more draws than this.
const MAX_DRAWS: u32 = 16;

/// By their steps. `None` for those that have only been seen once, as have any whose immediates change.
#[derive(Default)]
pub struct Bundles(HashMap<Vec<InPass>, Option<RenderBundle>>);

impl Bundles {
    /// Puts a bundle in place of each rendering that has come before. Making them is not timed.
    pub fn apply(&mut self, device: &Device, frame: &mut [Step]) {
        for step in frame {
            let Step::Render { colours, depth, steps } = step else { continue };
            let mut fits = true;
            for step in steps.iter_mut() {
                // After a counted draw, lavapipe in Mesa 22 goes on using that count for a bundle's plain ones.
                if let InPass::DrawIndirect { count_offset, max_draws, .. } = step {
                    (*count_offset, fits) = (None, fits && *max_draws <= MAX_DRAWS);
                }
            }
            match self.0.get_mut(steps) {
                Some(kept) if fits => {
                    let bundle = kept.get_or_insert_with(|| bundle(device, colours, depth.as_ref(), steps));
                    *steps = vec![InPass::Bundle(bundle.clone())];
                }
                _ => drop(self.0.insert(steps.clone(), None)),
            }
        }
    }
}

fn bundle(device: &Device, colours: &[Target], depth: Option<&Target>, steps: &[InPass]) -> RenderBundle {
    let format = |target: &Target| target.view.texture().format();
    let mut bundle = device.create_render_bundle_encoder(&wgpu::RenderBundleEncoderDescriptor {
        color_formats: &Vec::from_iter(colours.iter().map(format).map(Some)),
        depth_stencil: depth.map(|target| wgpu::RenderBundleDepthStencil {
            format: format(target),
            depth_read_only: false,
            stencil_read_only: true,
        }),
        sample_count: colours.first().or(depth).map_or(1, |target| target.view.texture().sample_count()),
        ..Default::default()
    });
    for step in steps {
        match step {
            InPass::Pipeline(Pipeline::Render(pipeline)) => bundle.set_pipeline(pipeline),
            InPass::Group(number, group) => bundle.set_bind_group(*number, group, &[]),
            InPass::Immediates(bytes) => bundle.set_immediates(0, bytes),
            InPass::Indices(indices) => bundle.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint16),
            InPass::Draw(vertices) => bundle.draw(0..*vertices, 0..1),
            InPass::DrawIndirect { draws, offset, max_draws, .. } => {
                for at in (*offset..).step_by(size_of::<DrawIndexedIndirectArgs>()).take(*max_draws as usize) {
                    bundle.draw_indexed_indirect(draws, at);
                }
            }
            _ => unreachable!("nothing is dispatched in a rendering"),
        }
    }
    bundle.finish(&Default::default())
}
