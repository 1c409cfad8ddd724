//! The same flight, shown in a window.

use std::sync::Arc;
use std::time::Duration;

use terrella::{DeviceInfo, Error, Planet, Renderer, RendererOptions, Result, Shot};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::platform::pump_events::EventLoopExtPumpEvents;
use winit::window::{Window, WindowAttributes, WindowId};

use super::report::Frame;
use crate::window::{create_window, event_loop};

struct Screen {
    attributes: WindowAttributes,
    window: Option<Result<Arc<Window>>>,
    is_closed: bool,
}

impl ApplicationHandler for Screen {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.window.get_or_insert_with(|| create_window(events, self.attributes.clone()));
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.is_closed |= event == WindowEvent::CloseRequested;
    }
}

/// Returns the device, the size that the window was given, and the frames.
pub fn fly(
    planet: &Planet,
    mut options: RendererOptions,
    shots: &[Shot],
    step_s: f64,
) -> Result<(DeviceInfo, [u32; 2], Vec<Frame>)> {
    let attributes =
        Window::default_attributes().with_inner_size(PhysicalSize::<u32>::from(options.size)).with_resizable(false);
    let (mut events, mut screen) = (event_loop()?, Screen { attributes, window: None, is_closed: false });
    let window = loop {
        events.pump_app_events(Some(Duration::from_millis(10)), &mut screen);
        if let Some(window) = screen.window.clone() {
            break window?;
        }
    };
    options.size = window.inner_size().into();
    let mut renderer = Renderer::windowed(planet, &options, window)?;
    renderer.set_vsync(false);
    let frames = super::fly(&mut renderer, shots, step_s, || {
        events.pump_app_events(Some(Duration::ZERO), &mut screen);
        if screen.is_closed { Err(Error::System("the window was closed before the end".into())) } else { Ok(()) }
    })?;
    let device = renderer.device().clone();
    renderer.close().map(|()| (device, options.size, frames))
}
