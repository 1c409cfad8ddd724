//! What becomes of work that reads something which has not come yet.

use std::cell::RefCell;
use std::sync::Arc;

use super::Client;
use super::download::{Download, Request};
use crate::{Error, Result};

thread_local! {
    static SCOPE: RefCell<Option<Scope>> = const { RefCell::new(None) };
}

#[derive(Default)]
struct Scope {
    /// The lesser goes first. With `None` nothing is asked for.
    priority: Option<u32>,
    waiting: Waiting,
    misses: u32,
    /// The parts of files that were read. Only their reader can judge them.
    parts: Vec<(Client, Request)>,
}

/// The downloads that some work lacked. One that has not begun is dropped once nothing waits for it.
#[derive(Clone, Default)]
pub struct Waiting(Vec<Arc<Download>>);

impl Waiting {
    /// Whether the work is worth trying again.
    pub fn is_over(&self) -> bool {
        self.0.iter().all(|download| download.is_over())
    }

    /// Also holds the answers that an earlier try got, which might otherwise be dropped before all are there.
    pub fn and(mut self, earlier: Self) -> Self {
        self.0.extend(earlier.0.into_iter().filter(|it| matches!(it.outcome.get(), Some(Ok(_)))));
        self
    }

    /// Why one of them has been given up, for now.
    pub fn fault(&self) -> Option<&Error> {
        self.0.iter().find_map(|download| Some(&download.outcome.get()?.as_ref().err()?.error))
    }
}

fn within<T>(priority: Option<u32>, work: impl FnOnce() -> T) -> (T, Scope) {
    /// Puts the outer scope back, even after a panic.
    struct Outer(Option<Scope>);
    impl Drop for Outer {
        fn drop(&mut self) {
            SCOPE.set(self.0.take());
        }
    }
    let _outer = Outer(SCOPE.replace(Some(Scope { priority, ..Scope::default() })));
    (work(), SCOPE.take().unwrap_or_default())
}

/// Does the work, unless it lacks something. Downloads of a lesser `priority` go first.
pub fn attempt<T>(priority: u32, work: impl FnOnce() -> Result<T>) -> std::result::Result<Result<T>, Waiting> {
    match once(priority, work)? {
        // The parts may have been spoilt on their way, so it is worth another try later.
        (Err(fault), Some((client, request))) => {
            Err(Waiting(vec![client.refuse(request, Error::System(fault.to_string()))]))
        }
        (outcome, _) => Ok(outcome),
    }
}

/// The outcome, and one of the parts that were dropped from the cache because it is a failure.
type Tried<T> = (Result<T>, Option<(Client, Request)>);

fn once<T>(priority: u32, work: impl FnOnce() -> Result<T>) -> std::result::Result<Tried<T>, Waiting> {
    let (outcome, Scope { waiting, mut parts, .. }) = within(Some(priority), work);
    if !waiting.0.is_empty() {
        return Err(waiting);
    }
    parts.retain(|_| outcome.is_err());
    parts.iter().for_each(|(client, request)| client.discard(request.key()));
    Ok((outcome, parts.pop()))
}

/// Does the work as often as it takes, and waits for what it lacks. Inside an [`attempt`], it leaves that to it.
pub fn patiently<T>(mut work: impl FnMut() -> Result<T>) -> Result<T> {
    if SCOPE.with_borrow(Option::is_some) {
        return work();
    }
    let mut held = Vec::new();
    loop {
        let waiting = match once(0, &mut work) {
            Ok((outcome, _)) => return outcome,
            Err(waiting) => waiting,
        };
        waiting.fault().map_or(Ok(()), |fault| Err(fault.clone()))?;
        for download in &waiting.0 {
            download.outcome.wait().as_ref().map_err(|failure| failure.error.clone())?;
        }
        held.push(waiting);
    }
}

/// Does some work whose queries of streamed heights must not wait, as in a game's frame. On this thread they make do
/// with the finest tiles that are in memory, which those under a renderer's camera soon are, and ask for nothing.
pub fn without_waiting<T>(work: impl FnOnce() -> T) -> T {
    within(None, work).0
}

pub fn is_hurried() -> bool {
    priority().is_none()
}

/// How many reads have come to nothing in this attempt. What was made while this rose must not be kept.
pub fn misses() -> u32 {
    SCOPE.with_borrow(|scope| scope.as_ref().map_or(0, |it| it.misses))
}

pub(super) fn priority() -> Option<u32> {
    SCOPE.with_borrow(|scope| scope.as_ref().map_or(Some(0), |it| it.priority))
}

/// The error of a read that has to wait. No user sees it.
pub(super) fn miss(download: Option<Arc<Download>>) -> Error {
    SCOPE.with_borrow_mut(|scope| {
        let Some(Scope { waiting: Waiting(known), misses, .. }) = scope else { return };
        *misses += 1;
        known.extend(download.filter(|new| !known.iter().any(|old| Arc::ptr_eq(old, new))));
    });
    Error::System("the data have not come yet".into())
}

pub(super) fn note_part(client: &Client, request: &Request) {
    SCOPE.with_borrow_mut(|scope| scope.iter_mut().for_each(|it| it.parts.push((client.clone(), request.clone()))));
}
