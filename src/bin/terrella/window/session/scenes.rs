//! Going to places, and opening and reloading scenes. What may wait for a server is finished in a later frame.

use std::path::{Path, PathBuf};

use terrella::{Error, Planet, Pose, Result, Scene, Shot};

use super::Session;
use crate::open;
use crate::window::action::Switch;
use crate::window::background::{self, Opening};
use crate::window::document::Document;
use crate::window::pilot::Pilot;

impl Session {
    /// Takes in what has been done in the background.
    pub fn follow_downloads(&mut self) -> Result<()> {
        let rig = &self.pilot.rig;
        if rig.planet.is_streamed() {
            self.underfoot.read(&rig.planet, rig.up, rig.height_m());
        }
        let before = std::mem::replace(&mut self.downloads, rig.planet.downloads());
        self.credits = rig.planet.credits(&self.pilot.shot)?;
        if let (None, Some(fault)) = (before.fault, &self.downloads.fault) {
            eprintln!("terrella: {fault}. It is being retried.");
        }
        if let Some(there) = self.destination.as_ref().and_then(|it| it.try_recv().ok()) {
            self.destination = None;
            self.pilot.go_to(&there?)?;
        }
        let Some(outcome) = self.opening.as_ref().and_then(|it| it.outcomes.try_recv().ok()) else { return Ok(()) };
        match (outcome, self.opening.take().expect("it had an outcome")) {
            (Ok((planet, Some(shot))), opening) => self.start_on(opening.document, &planet, shot),
            (Ok((planet, None)), opening) => self.finish_reloading(Ok((opening.document, planet))),
            (Err(Error::System(fault)), opening) if !opening.document.is_offline => {
                eprintln!("terrella: {fault}. It is being retried.");
                self.opening = Some(Opening { fault: Some(fault), ..opening });
                Ok(())
            }
            (Err(fault), _) => self.finish_reloading(Err(fault)),
        }
    }

    pub(super) fn go_to(&mut self, place: &str) -> Result<()> {
        let (planet, name) = (self.planet().clone(), place.to_owned());
        let find = move || match planet.viewpoint(&name) {
            Err(_) if name.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) => {
                planet.shot(typed_pose(&name)?)
            }
            found => found,
        };
        let is_a_file = Path::new(place).exists() || place.contains("://");
        match self.planet().is_streamed() {
            true if is_a_file => self.open(vec![place.into()]),
            true => {
                self.destination = Some(background::find(find));
                Ok(())
            }
            false => match find() {
                Err(_) if is_a_file => self.open(vec![place.into()]),
                there => self.pilot.go_to(&there?),
            },
        }
    }

    pub(super) fn open(&mut self, files: Vec<PathBuf>) -> Result<()> {
        if let Some(document) = self.document.with(&files)? {
            return self.show(document);
        }
        let document = Document::open(files, Vec::new(), self.document.is_offline)?;
        if document.base.is_streamed() {
            return Opening::start(document, afresh).map(|opening| self.opening = Some(opening));
        }
        let planet = open::announced(&document.base)?;
        self.start_on(document, &planet, planet.first_shot()?)
    }

    fn start_on(&mut self, document: Document, planet: &Planet, mut shot: Shot) -> Result<()> {
        self.finish_recording()?;
        self.set_planet(planet)?;
        (shot.camera.fov_deg, shot.view) = (self.pilot.shot.camera.fov_deg, self.pilot.shot.view);
        (self.pilot, self.document, self.broken) = (Pilot::new(planet, shot), document, None);
        (self.opening, self.destination, self.is_a_stand_in) = (None, None, false);
        self.on.remove(&Switch::Frozen);
        Ok(())
    }

    pub(super) fn reload(&mut self) -> Result<()> {
        let (mut edited, planet) = (self.document.clone(), self.planet().clone());
        // The file has the last word over changes that were not saved.
        edited.changes.clear();
        self.opening = match edited.read() {
            Ok(()) if self.is_a_stand_in => Some(Opening::start(edited, afresh)?),
            Ok(()) if edited.base.is_streamed() => {
                Some(Opening::start(edited, move |scene| Ok((planet.updated(scene)?, None)))?)
            }
            read => {
                return self.finish_reloading(
                    read.and_then(|()| Ok((planet.updated(&edited.scene()?)?, edited))).map(|it| (it.1, it.0)),
                );
            }
        };
        Ok(())
    }

    fn finish_reloading(&mut self, opened: Result<(Document, Planet)>) -> Result<()> {
        let sun_of = |planet: &Planet| [planet.setting("sun"), planet.setting("clouds.turn")];
        let sun = sun_of(self.planet());
        self.broken =
            opened.and_then(|(document, planet)| self.stay_on(document, &planet)).err().map(|fault| fault.to_string());
        if let Some(fault) = &self.broken {
            eprintln!("terrella: {fault}. The last good scene stays.");
            return Ok(());
        }
        if sun_of(self.planet()) != sun {
            let (now, keyed) = (&mut self.pilot.shot, self.pilot.rig.planet.shot(self.pilot.rig.pose())?);
            (now.sun_direction, now.cloud_turn_deg) = (keyed.sun_direction, keyed.cloud_turn_deg);
        }
        self.opening = None;
        self.say("Reloaded the scene.".into());
        Ok(())
    }

    /// After an error everything is as it was.
    pub(super) fn show(&mut self, document: Document) -> Result<()> {
        if self.is_a_stand_in {
            return Err(Error::System("the scene is not open yet".into()));
        }
        let (scene, planet) = (document.scene()?, self.planet().clone());
        if !planet.has_the_data_of(&scene) && scene.is_streamed() {
            self.opening = Some(Opening::start(document, move |scene| Ok((planet.updated(scene)?, None)))?);
            return Ok(());
        }
        self.stay_on(document, &planet.updated(&scene)?)
    }

    fn stay_on(&mut self, document: Document, planet: &Planet) -> Result<()> {
        self.set_planet(planet)?;
        self.renderer.freeze_culling(None);
        self.on.remove(&Switch::Frozen);
        self.pilot.set_planet(planet);
        self.document = document;
        Ok(())
    }

    /// The old planet stays if there is no memory for the new one. A lost device would fail the next frame as well.
    fn set_planet(&mut self, planet: &Planet) -> Result<()> {
        self.warnings.clear();
        self.renderer.set_planet(planet).map_err(|fault| match fault {
            Error::Gpu(message) => Error::System(message),
            fault => fault,
        })
    }
}

fn afresh(scene: &Scene) -> Result<(Planet, Option<Shot>)> {
    let planet = open::announced(scene)?;
    planet.first_shot().map(|shot| (planet, Some(shot)))
}

/// `LAT LON`, with an altitude if wished, or a whole `--camera` value.
fn typed_pose(text: &str) -> Result<Pose> {
    let words = Vec::from_iter(text.split([',', ' ', ';']).filter(|word| !word.is_empty()));
    let rest = ["3000agl", "0", "-25"].into_iter().skip(words.len().saturating_sub(2));
    if words.len() < 2 {
        return Err(Error::input(text, "give a latitude and a longitude, as in 42.5 1.5"));
    }
    Vec::from_iter(words.iter().copied().chain(rest)).join(",").parse()
}
