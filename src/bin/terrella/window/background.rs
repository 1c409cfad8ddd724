//! Work that may wait for a server, and so is kept off the window's thread.

use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::time::Duration;

use terrella::glam::DVec3;
use terrella::{Error, Planet, Result, Scene, Shot};

use super::document::Document;

/// Between tries. It doubles from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(60)];

/// A streamed scene that is being opened. While a server fails, it is tried again and again.
pub struct Opening {
    pub document: Document,
    /// The planet, and where to start unless the camera stays.
    pub outcomes: Receiver<Result<(Planet, Option<Shot>)>>,
    pub fault: Option<String>,
}

impl Opening {
    pub fn start(
        document: Document,
        open: impl Fn(&Scene) -> Result<(Planet, Option<Shot>)> + Send + 'static,
    ) -> Result<Self> {
        let (scene, (sender, outcomes)) = (document.scene()?, channel());
        let is_offline = document.is_offline;
        std::thread::spawn(move || {
            for pause in std::iter::successors(Some(PAUSES[0]), |pause| Some(PAUSES[1].min(2 * *pause))) {
                let outcome = open(&scene).and_then(|opened| opened.0.fetch_roots().map(|()| opened));
                let may_pass = matches!(outcome, Err(Error::System(_))) && !is_offline;
                if sender.send(outcome).is_err() || !may_pass {
                    return;
                }
                std::thread::sleep(pause);
            }
        });
        Ok(Self { document, outcomes, fault: None })
    }
}

/// What is shown until the first scene is open: a sea with no land.
pub fn stand_in() -> Result<(Planet, Shot)> {
    let planet =
        Planet::new(&Scene::parse("terrain.base = 'flat'\nocean.level = 1000\nvegetation.enabled = false", "")?)?;
    planet.shot("25,15,7300000,0,-90".parse()?).map(|shot| (planet, shot))
}

pub fn find(work: impl FnOnce() -> Result<Shot> + Send + 'static) -> Receiver<Result<Shot>> {
    let (sender, outcome) = channel();
    std::thread::spawn(move || drop(sender.send(work())));
    outcome
}

/// The camera makes do with the heights that are in memory. This keeps those under it there.
pub struct Underfoot(SyncSender<(Planet, DVec3, f64)>);

impl Underfoot {
    pub fn new() -> Self {
        let (sender, places) = sync_channel::<(Planet, DVec3, f64)>(0);
        // The renderer reports what cannot be read.
        std::thread::spawn(move || {
            places.iter().for_each(|(planet, up, height_m)| drop(planet.footing_under(up, height_m)))
        });
        Self(sender)
    }

    /// It does nothing while the last place is still being read.
    pub fn read(&self, planet: &Planet, up: DVec3, height_m: f64) {
        let _ = self.0.try_send((planet.clone(), up, height_m));
    }
}
