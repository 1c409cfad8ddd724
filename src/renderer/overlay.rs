//! A user interface over the window's frames.

use crate::passes::Passes;
use crate::passes::overlay::Overlay;
use crate::{OverlayMesh, Renderer, Result};

impl Renderer {
    /// Draws these, in order, over every frame in the window until the next call. Without a window it does nothing.
    /// Screenshots do not have them.
    pub fn set_overlay(&mut self, meshes: &[OverlayMesh]) -> Result<()> {
        self.overlay()?.map_or(Ok(()), |overlay| overlay.set_meshes(meshes))
    }

    /// Makes or replaces the texture that is `OverlayTexture::Own(id)`. Its texels are sRGB and alpha, with the colour
    /// premultiplied, row by row from the top. It waits for the GPU.
    pub fn set_overlay_texture(&mut self, id: u64, size: [u32; 2], texels: &[[u8; 4]]) -> Result<()> {
        self.overlay()?.map_or(Ok(()), |overlay| overlay.set_texture(id, size, texels))
    }

    /// Frees such a texture. It waits for the GPU.
    pub fn remove_overlay_texture(&mut self, id: u64) -> Result<()> {
        self.overlay()?.map_or(Ok(()), |overlay| overlay.remove_texture(id))
    }

    pub(super) fn rebind_overlay(&mut self) {
        let Passes { virtual_texture, hi_z, .. } = &self.engine.passes;
        self.overlay.iter_mut().for_each(|overlay| overlay.rebind(virtual_texture, hi_z));
    }

    fn overlay(&mut self) -> Result<Option<&mut Overlay>> {
        if let (Some(swapchain), None) = (&self.swapchain, &self.overlay) {
            let Passes { virtual_texture, hi_z, .. } = &self.engine.passes;
            self.overlay = Some(Overlay::new(&self.engine.gpu, swapchain.format(), virtual_texture, hi_z)?);
        }
        Ok(self.overlay.as_mut())
    }
}
