//! All that an open window shows, and what each action does to it.

mod scenes;

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use terrella::{DeviceKind, Downloads, Error, Planet, Quality, Renderer, Result, Shot, Stats};
use toml_edit::Value;
use winit::window::{Fullscreen, Window};

use super::action::{Action, Switch};
use super::background::{Opening, Underfoot};
use super::document::{Document, unused_name};
use super::governor::{Detail, Governor};
use super::pilot::Pilot;
use super::recorder::Recorder;
use crate::arguments::ViewArguments;
use crate::encode;
use crate::output::{encoding, write_new};

/// The graph shows this many frames.
pub const HISTORY: usize = 120;
/// How far along a flight its tiles are asked for.
const PREFETCH_AHEAD_S: [f64; 2] = [0.4, 0.8];

pub struct Notice {
    pub text: String,
    pub is_fault: bool,
    pub since: Instant,
}

pub struct Session {
    pub renderer: Renderer,
    pub window: Arc<Window>,
    pub document: Document,
    pub pilot: Pilot,
    pub on: HashSet<Switch>,
    pub detail: Detail,
    /// Each frame's milliseconds and statistics, oldest first.
    pub history: VecDeque<(f64, Stats)>,
    pub notice: Option<Notice>,
    /// Why the scene's file is not the scene that is shown.
    pub broken: Option<String>,
    /// Why the shaders' files are not the shaders that are drawn with.
    pub broken_shader: Option<String>,
    #[cfg(feature = "shader-reload")]
    shaders: terrella::ShaderWatcher,
    pub is_sun_changed: bool,
    /// A streamed scene that is to take this one's place, and whether this one only stands in for it.
    pub opening: Option<Opening>,
    is_a_stand_in: bool,
    /// A place that is being looked for on streamed ground.
    destination: Option<Receiver<Result<Shot>>>,
    underfoot: Underfoot,
    pub downloads: Downloads,
    /// Of what is on the screen.
    pub credits: Vec<String>,
    recorder: Option<Recorder>,
    /// Each is said once.
    warnings: HashSet<String>,
}

impl Session {
    pub fn new(
        arguments: &ViewArguments,
        window: Arc<Window>,
        (document, planet, shot, opening): super::Start,
    ) -> Result<Self> {
        let mut options = arguments.options();
        options.size = window.inner_size().into();
        let (mut renderer, shown) = (Renderer::windowed(&planet, &options, window.clone())?, window.clone());
        renderer.set_before_present(move || shown.pre_present_notify());
        let is_lowered = renderer.device().kind == DeviceKind::Software && arguments.quality.is_none();
        eprintln!("Drawing with {}. F1 lists the keys.", renderer.device().name);
        let mut session = Self {
            detail: detail_for(arguments.quality, &renderer, &window),
            renderer,
            window,
            document,
            pilot: Pilot::new(&planet, shot),
            on: HashSet::from_iter(
                [Switch::Overlay, Switch::Vsync]
                    .into_iter()
                    .chain(options.full_barriers.then_some(Switch::FullBarriers)),
            ),
            history: VecDeque::new(),
            notice: None,
            broken: None,
            broken_shader: None,
            #[cfg(feature = "shader-reload")]
            shaders: terrella::ShaderWatcher::new(
                std::env::var_os("TERRELLA_SHADERS").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders").into()),
            ),
            is_sun_changed: false,
            is_a_stand_in: opening.is_some(),
            opening,
            destination: None,
            underfoot: Underfoot::new(),
            downloads: Downloads::default(),
            credits: Vec::new(),
            recorder: None,
            warnings: HashSet::new(),
        };
        if is_lowered {
            session.say(
                "That is a software driver, so resolution and quality are lowered. --quality high overrides this."
                    .into(),
            );
        }
        Ok(session)
    }

    pub fn planet(&self) -> &Planet {
        &self.pilot.rig.planet
    }

    /// Takes in what earlier frames cost, and draws one more.
    pub fn draw(&mut self, frame_ms: f64) -> Result<()> {
        let (size, renderer) = (self.window.inner_size().into(), &mut self.renderer);
        if let Some(stats) = renderer.stats_in_flight()? {
            if let Detail::Governed(governor) = &mut self.detail {
                governor.add_frame(frame_ms, stats.pass_ms.values().copied().reduce(|sum, ms| sum + ms), size);
            }
            self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
            self.history.push_back((frame_ms, stats));
        }
        self.recorder.iter_mut().for_each(|recorder| recorder.follow(&self.pilot));
        let is_judged = matches!(&self.detail, Detail::Governed(governor) if governor.reads_timestamps());
        renderer.set_timestamps(is_judged || self.on.contains(&Switch::Overlay));
        renderer.set_render_scale(self.detail.render_scale());
        renderer.set_quality(self.detail.quality());
        renderer.resize(size)?;
        renderer.set_tramplers(self.pilot.shot.time_s, self.pilot.feet().as_slice())?;
        renderer.draw(&self.pilot.shot)
    }

    /// What need not be done in every frame: prefetching along a flight, and saying where room is short.
    pub fn look_ahead_and_warn(&mut self) -> Result<()> {
        for warning in self.renderer.warnings() {
            if self.warnings.insert(warning.clone()) {
                self.say(warning);
            }
        }
        let mut coming = PREFETCH_AHEAD_S.into_iter().filter_map(|ahead_s| self.pilot.shot_in(ahead_s));
        coming.try_for_each(|shot| self.renderer.prefetch(&shot))
    }

    /// After a fault that ends the window, writes what was not saved, and where the camera was, to a file of its own.
    pub fn rescue(&mut self) -> Result<()> {
        let mut keys = self.unsaved_keys();
        if keys.is_empty() {
            return Ok(());
        }
        keys.extend(self.viewpoint_keys("recovered"));
        let file = self.document.save_copy(&keys)?;
        eprintln!("Kept the unsaved settings. To go on: terrella {} --viewpoint recovered", file.display());
        Ok(())
    }

    /// Takes in any shader that has been saved.
    #[cfg(feature = "shader-reload")]
    pub fn reload_shaders(&mut self) {
        let Some(outcome) = self.shaders.poll(&mut self.renderer) else { return };
        self.broken_shader = outcome.as_ref().err().map(Error::to_string);
        match outcome {
            Ok(names) if names.is_empty() => self.say("The shaders are as they were.".into()),
            Ok(names) => self.say(format!("Reloaded {}.", names.join(", "))),
            Err(fault) => eprintln!("terrella: {fault}\nThe last good shaders stay."),
        }
    }

    /// Bad input is shown, and the window goes on. A tile that cannot be read is such input.
    pub fn survive(&mut self, outcome: Result<()>) -> Result<()> {
        let Err(fault @ (Error::Input { .. } | Error::System(_))) = outcome else { return outcome };
        eprintln!("terrella: {fault}");
        self.notice = Some(Notice { text: fault.to_string(), is_fault: true, since: Instant::now() });
        Ok(())
    }

    pub fn say(&mut self, text: String) {
        eprintln!("{text}");
        self.notice = Some(Notice { text, is_fault: false, since: Instant::now() });
    }

    /// The actions that need the event loop or the overlay are left to those.
    pub fn act(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Move(mode) => self.pilot.set_mode(mode)?,
            Action::GoTo(place) => self.go_to(place.trim())?,
            Action::Open(files) => self.open(files)?,
            Action::Reload => self.reload()?,
            Action::Show(view) => self.pilot.shot.view = view,
            Action::Flip(switch) => self.flip(switch)?,
            Action::Set(key, value) => {
                let mut changed = self.document.clone();
                changed.changes.insert(key, value);
                self.show(changed)?;
            }
            Action::Sun(angles_deg) => self.is_sun_changed = self.pilot.set_sun_deg(angles_deg).map(|()| true)?,
            Action::Quality(quality) => self.detail = detail_for(quality, &self.renderer, &self.window),
            Action::Screenshot => {
                let (file, size) = (unused_name("screenshot", "png"), self.window.inner_size().into());
                self.renderer.resize(size).and_then(|()| self.renderer.draw(&self.pilot.shot))?;
                write_new(
                    &file,
                    &encode::png(&self.renderer.pixels()?, size, &self.credits).map_err(encoding(&file))?,
                )?;
                self.say(format!("Wrote {}.", file.display()));
            }
            Action::Capture => {
                let (file, shot) = (unused_name("capture", "rdc"), self.pilot.shot);
                // A lost device would fail the next frame as well.
                let captured = self.renderer.capture(&file, |renderer| renderer.draw(&shot));
                captured.map_err(|fault| Error::System(fault.to_string()))?;
                self.say(format!("Wrote {}.", file.display()));
            }
            Action::SaveViewpoint => {
                let name = (1..)
                    .map(|number| format!("saved-{number}"))
                    .find(|name| self.planet().viewpoint_names().all(|taken| taken != name))
                    .unwrap_or_default();
                self.save(&self.viewpoint_keys(&name), &format!("the viewpoint {name}"))?;
            }
            Action::SaveSettings => {
                self.save(&self.unsaved_keys(), "the settings")?;
                self.is_sun_changed = false;
            }
            Action::Quit | Action::Type | Action::CopyCamera => {}
        }
        Ok(())
    }

    fn flip(&mut self, switch: Switch) -> Result<()> {
        let is_on = !self.on.remove(&switch) && self.on.insert(switch);
        match switch {
            Switch::Frozen => self.renderer.freeze_culling(is_on.then_some(self.pilot.shot)),
            Switch::Vsync => self.renderer.set_vsync(is_on),
            Switch::FullBarriers => self.renderer.set_full_barriers(is_on),
            Switch::FullScreen => self.window.set_fullscreen(is_on.then_some(Fullscreen::Borderless(None))),
            Switch::Recording if is_on => self.recorder = Some(Recorder::start(&self.pilot)),
            Switch::Recording => self.finish_recording()?,
            Switch::Overlay | Switch::Help => {}
        }
        Ok(())
    }

    pub fn finish_recording(&mut self) -> Result<()> {
        let (Some(recorder), file) = (self.recorder.take(), unused_name("path", "toml")) else { return Ok(()) };
        self.on.remove(&Switch::Recording);
        write_new(&file, recorder.finish(&self.pilot).as_bytes())?;
        self.say(format!(
            "Wrote {0}. Render it with: terrella render --path {0} --out frames/%05d.png",
            file.display()
        ));
        Ok(())
    }

    fn save(&mut self, keys: &[(String, Option<Value>)], what: &str) -> Result<()> {
        let file = self.document.save(keys)?;
        self.show(self.document.clone())?;
        self.say(format!("Saved {what} in {}.", file.display()));
        Ok(())
    }

    fn unsaved_keys(&self) -> Vec<(String, Option<Value>)> {
        let changes = self.document.changes.iter().map(|(key, value)| (key.to_string(), Some(value.clone())));
        let sun = self.sun_keys("sun").into_iter().chain([("sun.time".into(), None)]).filter(|_| self.is_sun_changed);
        changes.chain(sun).collect()
    }

    fn viewpoint_keys(&self, name: &str) -> Vec<(String, Option<Value>)> {
        let camera = (format!("viewpoint.{name}.camera"), Some(self.pilot.rig.pose().to_string().into()));
        let turn_deg = self.pilot.shot.cloud_turn_deg;
        let turn = (turn_deg != 0.0).then(|| (format!("viewpoint.{name}.cloud_turn"), Some(turn_deg.into())));
        [camera].into_iter().chain(turn).chain(self.sun_keys(&format!("viewpoint.{name}.sun"))).collect()
    }

    fn sun_keys(&self, table: &str) -> [(String, Option<Value>); 2] {
        let [azimuth, elevation] = self.pilot.sun_deg().map(|degrees| Some(((100.0 * degrees).round() / 100.0).into()));
        [(format!("{table}.azimuth"), azimuth), (format!("{table}.elevation"), elevation)]
    }
}

fn detail_for(quality: Option<Quality>, renderer: &Renderer, window: &Window) -> Detail {
    let millihertz = window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
    let refresh_ms = millihertz.filter(|&rate| rate > 0).map(|rate| 1e6 / f64::from(rate));
    let governed = || Detail::Governed(Governor::new(renderer.device().kind, refresh_ms, window.inner_size().into()));
    quality.map_or_else(governed, Detail::Fixed)
}
