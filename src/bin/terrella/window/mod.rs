//! The window.

mod flight;
mod keys;

use std::sync::Arc;
use std::time::{Duration, Instant};

use terrella::glam::DVec2;
use terrella::{DeviceKind, Error, Planet, Quality, Renderer, Result, Shot};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{ElementState, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::PhysicalKey;
use winit::window::{Window, WindowId};

use self::flight::Flight;
use self::keys::{Action, Keys};
use crate::arguments::ViewArguments;

/// A software driver draws about this many pixels, whatever the window's size.
const SOFTWARE_PIXELS: f64 = 640.0 * 360.0;

pub fn run(arguments: &ViewArguments) -> Result<()> {
    let planet = arguments.scene.planet()?;
    let shot = arguments.shot(&planet)?;
    let events = EventLoop::new().map_err(|_| {
        Error::System("there is no display to open a window on. For a picture, use: terrella render --out a.png".into())
    })?;
    let mut app = App {
        arguments,
        flight: Flight::new(&planet, shot.camera),
        planet,
        shot,
        open: None,
        keys: Keys::default(),
        cursor: None,
        is_dragging: false,
        is_hidden: false,
        has_drawn: false,
        last_frame: Instant::now(),
        last_title: None,
        outcome: Ok(()),
    };
    events.run_app(&mut app).map_err(|cause| Error::System(format!("the window failed: {cause}")))?;
    app.outcome
}

struct Open {
    renderer: Renderer,
    window: Arc<Window>,
    /// Whether resolution and quality have been lowered for a software driver.
    is_lowered: bool,
}

struct App<'a> {
    arguments: &'a ViewArguments,
    planet: Planet,
    shot: Shot,
    flight: Flight,
    open: Option<Open>,
    keys: Keys,
    cursor: Option<DVec2>,
    is_dragging: bool,
    is_hidden: bool,
    has_drawn: bool,
    last_frame: Instant,
    last_title: Option<Instant>,
    outcome: Result<()>,
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.open.is_none() {
            let outcome = self.open(events);
            self.stop_on_error(events, outcome);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = self.handle(events, event);
        self.stop_on_error(events, outcome);
    }

    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        // With nothing to show, the loop sleeps until the next event.
        if let Some(Open { window, .. }) = &self.open
            && !self.is_hidden
            && window.inner_size().width * window.inner_size().height > 0
        {
            window.request_redraw();
        }
    }

    fn exiting(&mut self, events: &ActiveEventLoop) {
        let closed = self.open.take().map_or(Ok(()), |open| open.renderer.close());
        self.stop_on_error(events, closed);
    }
}

impl App<'_> {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let mut options = self.arguments.options();
        let size = PhysicalSize::<u32>::from(options.size);
        let window = events.create_window(Window::default_attributes().with_title("Terrella").with_inner_size(size));
        let window = Arc::new(window.map_err(|cause| Error::System(format!("cannot open a window: {cause}")))?);
        options.size = window.inner_size().into();
        let mut renderer = Renderer::windowed(&self.planet, &options, window.clone())?;

        let is_lowered = renderer.device().kind == DeviceKind::Software && self.arguments.quality.is_none();
        eprintln!("Drawing with {}.\n{}", renderer.device().name, keys::HELP);
        if is_lowered {
            eprintln!(
                "That is a software driver, so resolution and quality are lowered. --quality high overrides this."
            );
            renderer.set_quality(Quality::Low);
        }
        self.open = Some(Open { renderer, window, is_lowered });
        self.resize(options.size)
    }

    fn handle(&mut self, events: &ActiveEventLoop, event: WindowEvent) -> Result<()> {
        match event {
            WindowEvent::RedrawRequested => self.draw()?,
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::Resized(size) => self.resize(size.into())?,
            WindowEvent::Occluded(is_hidden) => self.is_hidden = is_hidden,
            WindowEvent::Focused(false) => (self.keys, self.is_dragging) = (Keys::default(), false),
            WindowEvent::MouseInput { state, .. } => self.is_dragging = state == ElementState::Pressed,
            WindowEvent::CursorMoved { position, .. } => {
                let now = DVec2::new(position.x, position.y);
                if let (Some(before), Some(open), true) = (self.cursor.replace(now), &self.open, self.is_dragging) {
                    self.flight.look((now - before) / f64::from(open.window.inner_size().height.max(1)));
                }
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => {
                self.flight.throttle(lines.into())
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
                self.flight.throttle(pixels.y / 40.0)
            }
            WindowEvent::KeyboardInput { event, .. } if !event.repeat => {
                let PhysicalKey::Code(code) = event.physical_key else { return Ok(()) };
                match self.keys.change(code, event.state == ElementState::Pressed) {
                    Some(Action::Quit) => events.exit(),
                    Some(Action::Show(view)) => self.shot.view = view,
                    Some(Action::GoTo(name)) => {
                        let there = self.planet.viewpoint(name)?;
                        self.shot.sun_direction = there.sun_direction;
                        self.flight = Flight::new(&self.planet, there.camera);
                    }
                    None => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        let Some(Open { renderer, is_lowered, .. }) = &mut self.open else { return Ok(()) };
        if *is_lowered {
            renderer.set_render_scale((SOFTWARE_PIXELS / f64::from(size[0]) / f64::from(size[1])).sqrt() as f32);
        }
        renderer.resize(size)
    }

    fn draw(&mut self) -> Result<()> {
        let Some(Open { renderer, window, .. }) = &mut self.open else { return Ok(()) };
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        // A long pause must not become a long jump.
        let step_s = elapsed.as_secs_f64().min(0.25);
        self.flight.advance(self.keys.thrust(), step_s);
        self.shot.time_s += step_s;
        (self.shot.camera.position, self.shot.camera.orientation) = (self.flight.position(), self.flight.orientation());
        if self.last_title.is_none_or(|set| set.elapsed() > Duration::from_millis(250)) {
            window.set_title(&format!("Terrella  {}  {:.0} ms", self.flight.pose(), 1e3 * elapsed.as_secs_f64()));
            self.last_title = Some(Instant::now());
        }
        renderer.set_tramplers(self.shot.time_s, self.flight.feet().as_slice())?;
        window.pre_present_notify();
        match renderer.draw(&self.shot) {
            // Each bad tile is reported once, and the ground there stays coarse.
            Err(fault @ Error::Input { .. }) if self.has_drawn => eprintln!("terrella: {fault}"),
            outcome => outcome?,
        }
        self.has_drawn = true;
        Ok(())
    }

    fn stop_on_error(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
            events.exit();
        }
    }
}
