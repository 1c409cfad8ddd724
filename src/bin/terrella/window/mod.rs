//! The window: its events, and the order of things in a frame.

mod action;
mod background;
mod document;
mod governor;
mod keys;
mod overlay;
mod pilot;
mod recorder;
mod rig;
mod session;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use terrella::glam::DVec2;
use terrella::{Error, Planet, Result, Shot};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::PhysicalKey;
use winit::window::{Window, WindowAttributes, WindowId};

use self::action::Action;
use self::background::Opening;
use self::document::Document;
use self::keys::Keys;
use self::overlay::Overlay;
use self::session::Session;
use crate::arguments::ViewArguments;

/// How often the title is set and files are looked at for changes.
const CHORES: Duration = Duration::from_millis(250);

/// A streamed scene that takes longer than this to open gets its window first.
const PATIENCE: Duration = Duration::from_secs(2);

/// What the window shows first, and what is to take its place.
type Start = (Document, Planet, Shot, Option<Opening>);

pub fn run(arguments: &ViewArguments) -> Result<()> {
    let mut app = App { arguments, start: Some(start(arguments)?), open: None, outcome: Ok(()) };
    event_loop()?.run_app(&mut app).map_err(|cause| Error::System(format!("the window failed: {cause}")))?;
    app.outcome
}

fn start(arguments: &ViewArguments) -> Result<Start> {
    let document = Document::open(arguments.scene.scene.clone(), arguments.scene.set.clone(), arguments.scene.offline)?;
    let own = arguments.clone();
    let open = move |scene: &_| crate::open::announced(scene).and_then(|planet| Ok((own.shot(&planet)?, planet)));
    if !document.base.is_streamed() {
        return open(&document.base).map(|(shot, planet)| (document, planet, shot, None));
    }
    let opening =
        Opening::start(document.clone(), move |scene| open(scene).map(|(shot, planet)| (planet, Some(shot))))?;
    match opening.outcomes.recv_timeout(PATIENCE) {
        Ok(Ok((planet, Some(shot)))) => Ok((document, planet, shot, None)),
        Ok(Err(fault)) if arguments.scene.offline || !matches!(fault, Error::System(_)) => Err(fault),
        _ => background::stand_in().map(|(planet, shot)| (document, planet, arguments.applied_to(shot), Some(opening))),
    }
}

pub fn event_loop() -> Result<EventLoop<()>> {
    let advice = "there is no display to open a window on. For a picture, use: terrella render --out a.png";
    EventLoop::new().map_err(|_| Error::System(advice.into()))
}

pub fn create_window(events: &ActiveEventLoop, attributes: WindowAttributes) -> Result<Arc<Window>> {
    let window = events.create_window(attributes.with_title("Terrella"));
    window.map(Arc::new).map_err(|cause| Error::System(format!("cannot open a window: {cause}")))
}

struct App<'a> {
    arguments: &'a ViewArguments,
    start: Option<Start>,
    open: Option<Open>,
    outcome: Result<()>,
}

struct Open {
    overlay: Overlay,
    session: Session,
    keys: Keys,
    /// As a point of the view, at a distance of 1.
    cursor: DVec2,
    dragging: Option<MouseButton>,
    /// They come one by one, and are opened together.
    dropped: Vec<PathBuf>,
    actions: Vec<Action>,
    is_hidden: bool,
    last_frame: Option<Instant>,
    last_chores: Option<Instant>,
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            let opened = Open::new(self.arguments, events, start).map(|open| self.open = Some(open));
            self.stop_on_error(events, opened);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = self.open.as_mut().map_or(Ok(()), |open| open.handle(events, event));
        self.stop_on_error(events, outcome);
    }

    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        // With nothing to show, the loop sleeps until the next event.
        if let Some(open) = self.open.as_ref().filter(|open| open.is_shown()) {
            open.session.window.request_redraw();
        }
    }

    fn exiting(&mut self, events: &ActiveEventLoop) {
        if let Some(Open { mut session, overlay, .. }) = self.open.take() {
            drop(overlay);
            let rescued = if self.outcome.is_err() { session.rescue() } else { Ok(()) };
            let recorded = session.finish_recording();
            // The fault that ended the window is the one that it exits with, so these would go unsaid.
            if self.outcome.is_err() {
                [&rescued, &recorded]
                    .into_iter()
                    .filter_map(|it| it.as_ref().err())
                    .for_each(|it| eprintln!("terrella: {it}"));
            }
            self.stop_on_error(events, recorded.and(session.renderer.close()));
        }
    }
}

impl App<'_> {
    fn stop_on_error(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl Open {
    fn new(arguments: &ViewArguments, events: &ActiveEventLoop, start: Start) -> Result<Self> {
        let size = PhysicalSize::<u32>::from(arguments.options().size);
        let window = create_window(events, Window::default_attributes().with_inner_size(size))?;
        Ok(Self {
            overlay: Overlay::new(&window),
            session: Session::new(arguments, window, start)?,
            keys: Keys::default(),
            cursor: DVec2::ZERO,
            dragging: None,
            dropped: Vec::new(),
            actions: Vec::new(),
            is_hidden: false,
            last_frame: None,
            last_chores: None,
        })
    }

    fn is_shown(&self) -> bool {
        let size = self.session.window.inner_size();
        !self.is_hidden && size.width > 0 && size.height > 0
    }

    fn handle(&mut self, events: &ActiveEventLoop, event: WindowEvent) -> Result<()> {
        let is_taken = self.overlay.takes(&self.session.window, &event);
        let (is_shown, pilot) = (self.is_shown(), &mut self.session.pilot);
        match event {
            WindowEvent::RedrawRequested if is_shown => self.frame(events)?,
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::DroppedFile(file) => self.dropped.push(file),
            WindowEvent::Occluded(is_hidden) => self.is_hidden = is_hidden,
            WindowEvent::Focused(false) => (self.keys, self.dragging) = (Keys::default(), None),
            WindowEvent::MouseInput { state, button, .. } => {
                self.dragging = (state == ElementState::Pressed && !is_taken).then_some(button);
            }
            WindowEvent::CursorMoved { position, .. } => {
                let size = self.session.window.inner_size();
                let from_middle =
                    DVec2::new(2.0 * position.x - f64::from(size.width), f64::from(size.height) - 2.0 * position.y);
                let now =
                    from_middle / f64::from(size.height.max(1)) * (0.5 * pilot.shot.camera.fov_deg).to_radians().tan();
                let before = std::mem::replace(&mut self.cursor, now);
                self.dragging.inspect(|button| pilot.drag(before, now, *button == MouseButton::Left));
            }
            WindowEvent::MouseWheel { delta, .. } if !is_taken => match delta {
                MouseScrollDelta::LineDelta(_, lines) => pilot.scroll(lines.into(), self.cursor),
                MouseScrollDelta::PixelDelta(pixels) => pilot.scroll(pixels.y / 40.0, self.cursor),
            },
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic,
                ..
            } => match state {
                ElementState::Released => self.keys.release(key),
                ElementState::Pressed if is_taken || is_synthetic => {}
                ElementState::Pressed => self.actions.extend(self.keys.press(key)),
            },
            _ => {}
        }
        Ok(())
    }

    fn frame(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let Self { overlay, session, actions, .. } = self;
        let last_frame = self.last_frame.replace(Instant::now());
        let elapsed_s = last_frame.map_or(0.0, |last| last.elapsed().as_secs_f64());
        // A long pause must not become a long jump.
        let moved = session.pilot.advance(self.keys.thrust(), elapsed_s.min(0.25));
        session.survive(moved)?;
        if self.last_chores.is_none_or(|last| last.elapsed() > CHORES) {
            self.last_chores = Some(Instant::now());
            session.window.set_title(&format!("Terrella  {}  {:.0} ms", session.pilot.rig.pose(), 1e3 * elapsed_s));
            actions.extend(session.document.has_been_edited().then_some(Action::Reload));
            let outcome = session.follow_downloads().and_then(|()| session.look_ahead_and_warn());
            session.survive(outcome)?;
            #[cfg(feature = "shader-reload")]
            session.reload_shaders();
        }
        if !self.dropped.is_empty() {
            actions.push(Action::Open(std::mem::take(&mut self.dropped)));
        }
        overlay.run(session, actions)?;
        match session.draw(1e3 * elapsed_s) {
            // A scene that cannot be drawn at all is refused, as `render` would refuse it.
            drawn if last_frame.is_none() => drawn?,
            drawn => session.survive(drawn)?,
        }
        for action in actions.drain(..) {
            match action {
                Action::Quit => events.exit(),
                Action::Type => overlay.start_typing(session),
                Action::CopyCamera => overlay.copy_camera(session),
                action => {
                    let outcome = session.act(action);
                    session.survive(outcome)?;
                }
            }
        }
        Ok(())
    }
}
