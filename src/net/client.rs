//! Answers from memory, from the disk cache or from servers, each asked for once however many threads want it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use lru::LruCache;

use super::attempt::{miss, note_part, patiently, priority};
use super::download::{Answer, Download, Failure, Key, Request};
use super::host::{Host, Timing};
use super::{Address, DiskCache, http, lock};
use crate::{Error, Result};

/// For a tile or a document.
const MAX_ANSWER_BYTES: u64 = 16 << 20;
/// Answers stay in memory for a while, as the disk may not be allowed or able to keep them.
const RECENT_BYTES: usize = 16 << 20;
const MAX_WRONG_ANSWERS: u32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub is_offline: bool,
    /// In place of the user's.
    pub cache: Option<DiskCache>,
    /// How long a fault is retried for.
    pub patience: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self { is_offline: false, cache: None, patience: Duration::from_secs(15) }
    }
}

/// How a planet's downloads are going.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Downloads {
    /// Requests that wait or are under way.
    pub pending: usize,
    /// Requests that have been answered.
    pub finished: u64,
    /// What their answers held.
    pub bytes: u64,
    /// What is being retried.
    pub fault: Option<Error>,
    /// Why some answer is not in the disk cache.
    pub not_cached: Option<String>,
}

/// Clones share everything. It starts no thread and reads nothing until it is asked for something.
#[derive(Clone)]
pub struct Client(Arc<Shared>);

struct Shared {
    options: Options,
    disk: OnceLock<Result<Option<DiskCache>>>,
    agent: OnceLock<ureq::Agent>,
    hosts: Mutex<HashMap<String, Arc<Host>>>,
    /// Locked before `hosts`, which is before a host's queue, which is before `recent`.
    known: Mutex<HashMap<Key, Weak<Download>>>,
    recent: Mutex<(LruCache<Key, Arc<Download>>, usize)>,
    finished: AtomicU64,
    bytes: AtomicU64,
    not_cached: OnceLock<String>,
}

impl Client {
    pub fn new(options: &Options) -> Self {
        Self(Arc::new(Shared {
            options: options.clone(),
            disk: OnceLock::new(),
            agent: OnceLock::new(),
            hosts: Mutex::default(),
            known: Mutex::default(),
            recent: Mutex::new((LruCache::unbounded(), 0)),
            finished: 0.into(),
            bytes: 0.into(),
            not_cached: OnceLock::new(),
        }))
    }

    pub fn options(&self) -> &Options {
        &self.0.options
    }

    /// What `decode` makes of the answer, or `None` if the server has no such thing. It is only cached once it has been
    /// decoded.
    pub fn get<T>(
        &self,
        address: &Address,
        decode: impl Fn(&[u8]) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        let request = Request { address: address.clone(), range: None, version: None, max_bytes: MAX_ANSWER_BYTES };
        self.fetch(&request, |answer| (!answer.head.is_absent).then(|| decode(&answer.body)).transpose())
    }

    pub fn downloads(&self) -> Downloads {
        let states = Vec::from_iter(lock(&self.0.hosts).values().map(|host| host.state()));
        Downloads {
            pending: states.iter().map(|it| it.0).sum(),
            finished: self.0.finished.load(Ordering::Relaxed),
            bytes: self.0.bytes.load(Ordering::Relaxed),
            fault: states.into_iter().find_map(|it| it.1),
            not_cached: self.0.not_cached.get().cloned(),
        }
    }

    pub(super) fn fetch<T>(
        &self,
        request: &Request,
        decode: impl Fn(&Arc<Answer>) -> std::result::Result<T, String>,
    ) -> Result<T> {
        let key = request.key();
        patiently(|| {
            let priority = priority().ok_or_else(|| miss(None))?;
            let download = under_way(&lock(&self.0.known), key);
            let value = match download {
                Some(download) => self.arrived(key, download, priority, &decode),
                None => self.cached(key, Download::new(request.clone(), priority), &decode),
            }?;
            if request.range.is_some() {
                note_part(self, request);
            }
            Ok(value)
        })
    }

    pub(super) fn discard(&self, key: Key) {
        lock(&self.0.known).remove(&key);
        // Offline there would be no getting it back.
        self.disk().into_iter().flatten().filter(|_| !self.0.options.is_offline).for_each(|disk| disk.remove(key));
    }

    /// Has a request fail for a while.
    pub(super) fn refuse(&self, request: Request, error: Error) -> Arc<Download> {
        self.start(request.key(), Download::new(request, 0), None, Some(error))
    }

    fn disk(&self) -> Result<Option<&DiskCache>> {
        let open = || self.0.options.cache.clone().map_or_else(DiskCache::of_the_user, |own| Ok(Some(own)));
        self.0.disk.get_or_init(open).as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    fn arrived<T>(
        &self,
        key: Key,
        download: Arc<Download>,
        priority: u32,
        decode: impl Fn(&Arc<Answer>) -> std::result::Result<T, String>,
    ) -> Result<T> {
        download.priority.fetch_min(priority, Ordering::Relaxed);
        let Some(Ok(answer)) = download.outcome.get() else { return Err(miss(Some(download))) };
        let cause = match decode(answer) {
            Ok(value) if download.is_stored.swap(true, Ordering::Relaxed) => return Ok(value),
            Ok(value) => return self.store(key, &download.request, answer).map(|()| value),
            Err(_) if answer.body.is_empty() => "it is empty".into(),
            Err(_) if answer.body.trim_ascii_start().starts_with(b"<") => "it is a web page or XML".into(),
            Err(cause) => cause,
        };
        let next =
            Download { wrong_answers: download.wrong_answers + 1, ..Download::new(download.request.clone(), priority) };
        let fault = (next.wrong_answers == MAX_WRONG_ANSWERS)
            .then(|| next.request.blame(&format!("the answer is wrong: {cause}")));
        Err(miss(Some(self.start(key, next, Some(&download), fault))))
    }

    fn cached<T>(
        &self,
        key: Key,
        mut download: Download,
        decode: impl Fn(&Arc<Answer>) -> std::result::Result<T, String>,
    ) -> Result<T> {
        let is_offline = self.0.options.is_offline;
        match self.disk()?.and_then(|disk| disk.read(key)).map(Arc::new) {
            Some(answer) if !is_offline && !answer.head.is_fresh() => download.stale = Some(answer),
            Some(answer) if let Ok(value) = decode(&answer) => return Ok(value),
            _ => {}
        }
        let cause = "it is not in the cache, and --offline asks no server. `terrella cache fill` fetches it";
        let fault = is_offline.then(|| download.request.blame(cause));
        Err(miss(Some(self.start(key, download, None, fault))))
    }

    /// Starts it, or fails it for `fault`, unless another thread has just done so.
    fn start(
        &self,
        key: Key,
        download: Download,
        replaced: Option<&Arc<Download>>,
        fault: Option<Error>,
    ) -> Arc<Download> {
        let (mut known, timing) = (lock(&self.0.known), Timing { patience: self.0.options.patience });
        if let Some(other) = under_way(&known, key).filter(|other| replaced.is_none_or(|it| !Arc::ptr_eq(it, other))) {
            return other;
        }
        if known.len() == known.capacity() {
            known.retain(|_, download| download.strong_count() > 0);
        }
        let download = Arc::new(download);
        known.insert(key, Arc::downgrade(&download));
        match (fault, download.wrong_answers) {
            (Some(error), _) => {
                let failure = Failure { error, until: Instant::now() + timing.rest() };
                let _ = download.outcome.set(Err(failure));
                self.0.remember(&download);
            }
            (None, 0) => self.host(&download.request.address, timing).add(&download, Duration::ZERO),
            (None, wrong) => self.host(&download.request.address, timing).add(&download, timing.backoff(wrong)),
        }
        download
    }

    fn host(&self, address: &Address, timing: Timing) -> Arc<Host> {
        let new = || {
            let (agent, shared) = (self.0.agent.get_or_init(|| http::agent(timing.timeout())), Arc::downgrade(&self.0));
            Arc::new(Host::new(agent.clone(), timing, move |download| {
                shared.upgrade().iter().for_each(|it| it.remember(download))
            }))
        };
        lock(&self.0.hosts).entry(address.server()).or_insert_with(new).clone()
    }

    /// A cache that cannot be written costs time, and nothing else.
    fn store(&self, key: Key, request: &Request, answer: &Answer) -> Result<()> {
        let stored = match self.disk()? {
            None => Err("there is no folder for it. TERRELLA_CACHE names one".into()),
            Some(disk) if !answer.head.is_storable => {
                disk.remove(key);
                Err(format!("the server of {} forbids it", request.address))
            }
            Some(disk) => disk.write(key, answer),
        };
        stored.err().into_iter().for_each(|cause| drop(self.0.not_cached.set(cause)));
        Ok(())
    }
}

/// A failure that has had its rest is forgotten.
fn under_way(known: &HashMap<Key, Weak<Download>>, key: Key) -> Option<Arc<Download>> {
    known.get(&key)?.upgrade().filter(|it| !(matches!(it.outcome.get(), Some(Err(_))) && it.is_over()))
}

impl Shared {
    fn remember(&self, download: &Arc<Download>) {
        if let Some(Ok(answer)) = download.outcome.get() {
            self.finished.fetch_add(1, Ordering::Relaxed);
            self.bytes.fetch_add(answer.body.len() as u64, Ordering::Relaxed);
        }
        let (recent, bytes) = &mut *lock(&self.recent);
        *bytes += download.bytes();
        *bytes -= recent.put(download.request.key(), download.clone()).map_or(0, |old| old.bytes());
        while *bytes > RECENT_BYTES
            && let Some((_, old)) = recent.pop_lru()
        {
            *bytes -= old.bytes();
        }
    }
}
