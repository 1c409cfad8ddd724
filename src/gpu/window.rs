//! Any window of the platform's as one that Vulkan can draw to.

use std::ffi::c_char;

use ash::vk;
use raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle};

use super::Window;
use super::failure::Doing;
use crate::{Error, Result};

impl<T: HasWindowHandle + HasDisplayHandle + Send + Sync> Window for T {
    fn extensions(&self) -> Result<&'static [*const c_char]> {
        let display = self.display_handle().map_err(no_handle)?.as_raw();
        ash_window::enumerate_required_extensions(display).doing("opening the display")
    }

    fn create_surface(&self, entry: &ash::Entry, instance: &ash::Instance) -> Result<vk::SurfaceKHR> {
        let display = self.display_handle().map_err(no_handle)?.as_raw();
        let window = self.window_handle().map_err(no_handle)?.as_raw();
        unsafe { ash_window::create_surface(entry, instance, display, window, None) }
            .doing("creating the window's surface")
    }
}

fn no_handle(cause: HandleError) -> Error {
    Error::System(format!("the window cannot be drawn to: {cause}"))
}
