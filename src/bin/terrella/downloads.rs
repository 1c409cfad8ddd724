//! Saying how downloads are going, while a command waits for them.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use terrella::{Downloads, Planet};

/// Between changes on a terminal, and between lines in a log.
const ON_A_TERMINAL: Duration = Duration::from_millis(200);
const IN_A_LOG: Duration = Duration::from_secs(5);

/// It shows until it is dropped.
pub struct Progress(Option<(Sender<f64>, JoinHandle<()>)>);

pub fn summary(&Downloads { pending, finished, bytes, .. }: &Downloads) -> String {
    format!("{pending} pending, {finished} done, {}", HumanBytes(bytes))
}

impl Progress {
    pub fn of(planet: &Planet) -> Self {
        let (planet, (sender, shares)) = (planet.clone(), channel::<f64>());
        let is_streamed = planet.is_streamed();
        let show = move || {
            let bar = ProgressBar::new_spinner()
                .with_style(ProgressStyle::with_template("{wide_msg}").expect("a sound template"));
            let (mut share, mut logged) = (String::new(), Instant::now());
            loop {
                match shares.recv_timeout(ON_A_TERMINAL) {
                    Ok(done) => share = format!("{:.0}%. ", 100.0 * done),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                let downloads = planet.downloads();
                let fault = downloads.fault.as_ref().map_or(String::new(), |fault| format!(". Retrying {fault}"));
                let line = format!("{share}Downloads: {}{fault}", summary(&downloads));
                if downloads.pending > 0 && std::io::stderr().is_terminal() {
                    bar.set_message(line);
                } else if downloads.pending > 0 && logged.elapsed() > IN_A_LOG {
                    logged = Instant::now();
                    eprintln!("{line}");
                }
            }
            bar.finish_and_clear();
            let Downloads { finished, bytes, .. } = planet.downloads();
            if finished > 0 {
                eprintln!("Downloaded {} in {finished} requests.", HumanBytes(bytes));
            }
        };
        Self(is_streamed.then(|| (sender, std::thread::spawn(show))))
    }

    pub fn set_share(&self, done: f64) {
        let _ = self.0.as_ref().map(|(sender, _)| sender.send(done));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
