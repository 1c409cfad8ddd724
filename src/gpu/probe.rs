//! How the tests watch a device, and break it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32};

#[derive(Default)]
pub struct Probe {
    /// Barriers with this hazard are left out, to see whether validation misses them.
    pub dropped: Mutex<Option<&'static str>>,
    /// While this is `Some`, it gathers the hazard of every barrier, in order.
    pub hazards: Mutex<Option<Vec<&'static str>>>,
    /// Descriptor updates, waits for an idle queue, and submissions that are waited for at once.
    pub disturbances: AtomicU32,
    /// How many have been made.
    pub pipelines: AtomicU32,
    /// Takes the paths that a software driver is spared.
    pub poses_as_hardware: AtomicBool,
}

impl Probe {
    pub fn drops(&self, hazard: &'static str) -> bool {
        self.hazards
            .lock()
            .unwrap()
            .iter_mut()
            .filter(|seen| !seen.contains(&hazard))
            .for_each(|seen| seen.push(hazard));
        *self.dropped.lock().unwrap() == Some(hazard)
    }

    pub fn watches_barriers(&self) -> bool {
        self.dropped.lock().unwrap().is_some() || self.hazards.lock().unwrap().is_some()
    }

    pub fn disturb(&self) {
        self.disturbances.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    }
}
