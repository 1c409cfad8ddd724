//! The queue for one server: a few connections, the most urgent request first, and backing off.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::download::{Answer, Download, Failure};
use super::http::{self, Fault, FaultKind};
use super::lock;
use crate::Error;

pub const CONNECTIONS: usize = 6;
/// A connection's thread ends when it has had nothing to do for this long.
const IDLE: Duration = Duration::from_secs(10);
/// However long a server asks to be left alone.
const LONGEST_PAUSE: Duration = Duration::from_secs(600);

/// Every time follows from `patience`.
#[derive(Clone, Copy)]
pub struct Timing {
    /// No retry starts later than this after the first try.
    pub patience: Duration,
}

impl Timing {
    /// For each step of an exchange.
    pub fn timeout(self) -> Duration {
        self.patience * 2 / 3
    }

    /// How long what was given up is left alone.
    pub fn rest(self) -> Duration {
        self.patience / 3
    }

    /// It doubles with each failure, and is partly random so that many clients do not come back together.
    pub fn backoff(self, failures: u32) -> Duration {
        (self.patience / 60 * (1 << failures.min(4))).mul_f64(0.7 + 0.3 * fastrand::f64())
    }
}

struct Job {
    download: Weak<Download>,
    not_before: Instant,
    first_try: Option<Instant>,
    failures: u32,
}

impl Job {
    /// One that has failed once has kept something waiting, and goes first. One that keeps failing must not hold up the rest.
    fn turn(&self) -> u32 {
        if self.failures < 2 { 1 - self.failures } else { self.failures }
    }
}

#[derive(Default)]
struct Queue {
    jobs: Vec<Job>,
    threads: usize,
    under_way: usize,
    /// How often in a row the server itself has failed, and when it may be tried again. That is by one request.
    backoff: Option<(u32, Instant)>,
    /// Why it was given up, and until when.
    given_up: Option<(String, Instant)>,
    /// The last, unless an answer has come since.
    fault: Option<Error>,
}

type Finished = Box<dyn Fn(&Arc<Download>) + Send + Sync>;

pub struct Host {
    agent: ureq::Agent,
    timing: Timing,
    queue: Mutex<Queue>,
    changed: Condvar,
    finished: Finished,
}

impl Host {
    /// `finished` is told of each download that has got its outcome.
    pub fn new(agent: ureq::Agent, timing: Timing, finished: impl Fn(&Arc<Download>) + Send + Sync + 'static) -> Self {
        Self { agent, timing, queue: Mutex::default(), changed: Condvar::new(), finished: Box::new(finished) }
    }

    pub fn add(self: &Arc<Self>, download: &Arc<Download>, delay: Duration) {
        let (mut queue, now) = (lock(&self.queue), Instant::now());
        if let Some((cause, until)) = queue.given_up.as_ref().filter(|(_, until)| now < *until) {
            return self.give_up(download, cause, *until);
        }
        queue.jobs.push(Job {
            download: Arc::downgrade(download),
            not_before: now + delay,
            first_try: None,
            failures: 0,
        });
        if queue.threads < CONNECTIONS.min(queue.under_way + queue.jobs.len()) {
            let host = self.clone();
            match std::thread::Builder::new().name("downloads".into()).spawn(move || host.serve()) {
                Ok(_) => queue.threads += 1,
                Err(cause) if queue.threads == 0 => {
                    queue.jobs.pop();
                    self.give_up(download, &format!("cannot start a thread: {cause}"), now + self.timing.rest());
                }
                Err(_) => {}
            }
        }
        self.changed.notify_one();
    }

    /// How many requests wait or are under way, and what is wrong while there are any.
    pub fn state(&self) -> (usize, Option<Error>) {
        let queue = lock(&self.queue);
        let pending = queue.under_way + queue.jobs.iter().filter(|job| job.download.strong_count() > 0).count();
        let is_resting = queue.given_up.as_ref().is_some_and(|(_, until)| Instant::now() < *until);
        (pending, queue.fault.clone().filter(|_| pending > 0 || is_resting))
    }

    fn serve(&self) {
        while let Some((mut job, download)) = self.next() {
            job.first_try.get_or_insert_with(Instant::now);
            let outcome = http::get(&self.agent, &download.request, download.stale.as_deref());
            let mut queue = lock(&self.queue);
            queue.under_way -= 1;
            match outcome {
                Ok(answer) => self.succeed(&mut queue, &download, answer),
                Err(fault) => self.fail(&mut queue, job, &download, fault),
            }
            self.changed.notify_all();
        }
    }

    fn next(&self) -> Option<(Job, Arc<Download>)> {
        let (mut queue, began) = (lock(&self.queue), Instant::now());
        loop {
            queue.jobs.retain(|job| job.download.strong_count() > 0);
            let now = Instant::now();
            if queue.jobs.is_empty() && now >= began + IDLE {
                queue.threads -= 1;
                return None;
            }
            let is_open = queue.backoff.is_none_or(|(_, until)| now >= until && queue.under_way == 0);
            let ready = queue.jobs.iter().enumerate().filter(|(_, job)| is_open && now >= job.not_before);
            let ready = ready.filter_map(|(index, job)| Some((index, job.turn(), job.download.upgrade()?)));
            if let Some((index, _, download)) =
                ready.min_by_key(|(_, turn, it)| (*turn, it.priority.load(Ordering::Relaxed)))
            {
                queue.under_way += 1;
                return Some((queue.jobs.remove(index), download));
            }
            let sleep = if queue.jobs.is_empty() { IDLE } else { self.timing.backoff(0) / 8 };
            queue = self.changed.wait_timeout(queue, sleep).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn succeed(&self, queue: &mut Queue, download: &Arc<Download>, answer: Answer) {
        // An answer that was under way when the server asked for a pause does not end that.
        queue.backoff.take_if(|(_, until)| Instant::now() >= *until);
        queue.fault.take_if(|_| queue.backoff.is_none());
        let _ = download.outcome.set(Ok(Arc::new(answer)));
        (self.finished)(download);
    }

    fn fail(&self, queue: &mut Queue, job: Job, download: &Arc<Download>, Fault { cause, kind }: Fault) {
        let (now, timing) = (Instant::now(), self.timing);
        let (mut again, mut is_the_servers) = (now + timing.backoff(job.failures), false);
        queue.fault = Some(download.request.blame(&cause));
        if let FaultKind::Server(asked) = kind {
            let failures = queue.backoff.map_or(0, |(failures, _)| failures + 1);
            again = (now + timing.backoff(failures).max(asked.min(LONGEST_PAUSE)))
                .max(queue.backoff.map_or(now, |it| it.1));
            // More failures in a row than this request has had means that others have failed too.
            is_the_servers = !asked.is_zero() || failures > job.failures;
            queue.backoff = Some((failures, again));
        } else {
            queue.backoff.take_if(|(_, until)| now >= *until);
        }
        if kind != FaultKind::Lasting && again < job.first_try.unwrap_or(now) + timing.patience {
            return queue.jobs.push(Job { not_before: again, failures: job.failures + 1, ..job });
        }
        let until = again.max(now + timing.rest());
        self.give_up(download, &cause, until);
        if is_the_servers {
            queue
                .jobs
                .drain(..)
                .filter_map(|job| job.download.upgrade())
                .for_each(|it| self.give_up(&it, &cause, until));
            queue.given_up = Some((cause, until));
        }
    }

    fn give_up(&self, download: &Arc<Download>, cause: &str, until: Instant) {
        let _ = download.outcome.set(Err(Failure { error: download.request.blame(cause), until }));
        (self.finished)(download);
    }
}
