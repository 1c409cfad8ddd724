//! One request, from when it is wanted until it has an answer or is given up.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};
use std::time::{Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::Address;
use crate::Error;

#[derive(Clone)]
pub struct Request {
    pub address: Address,
    pub range: Option<Range<u64>>,
    /// That of the file whose other parts have been read.
    pub version: Option<String>,
    pub max_bytes: u64,
}

/// What a request is cached under. Nothing of its address can be had from it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub u128);

impl Request {
    pub fn key(&self) -> Key {
        let text = format!("{} {:?} {:?}", self.address.url(), self.range, self.version);
        let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
        Key(u128::from_be_bytes(*digest.as_ref().first_chunk().expect("it has 32 bytes")))
    }

    pub fn blame(&self, cause: &str) -> Error {
        Error::System(format!("{}: {}", self.address, self.address.hidden_in(cause)))
    }
}

/// What the headers said.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Head {
    /// The server has no such thing, which is an answer like any other.
    pub is_absent: bool,
    /// Where in the file the body begins, and the length of the file.
    pub first: u64,
    pub total: u64,
    pub etag: Option<String>,
    pub modified: Option<String>,
    /// In seconds since 1970.
    pub expires_s: u64,
    pub is_storable: bool,
}

impl Head {
    pub fn is_fresh(&self) -> bool {
        seconds_since_1970() < self.expires_s
    }

    /// It changes when the file does. Mirrors give one file different dates, so the date is no part of it.
    pub fn version(&self) -> String {
        format!("{} {}", self.total, self.etag.as_deref().unwrap_or_default().trim_start_matches("W/"))
    }
}

pub fn seconds_since_1970() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |it| it.as_secs())
}

pub struct Answer {
    pub head: Head,
    pub body: Vec<u8>,
}

#[derive(Clone)]
pub struct Failure {
    pub error: Error,
    /// Nobody asks again before this.
    pub until: Instant,
}

pub struct Download {
    pub request: Request,
    /// What the cache has, for the server to confirm.
    pub stale: Option<Arc<Answer>>,
    /// The answers before this one that could not be decoded.
    pub wrong_answers: u32,
    pub priority: AtomicU32,
    pub outcome: OnceLock<Result<Arc<Answer>, Failure>>,
    pub is_stored: AtomicBool,
}

impl Download {
    pub fn new(request: Request, priority: u32) -> Self {
        let (priority, outcome, is_stored) = (priority.into(), OnceLock::new(), false.into());
        Self { request, stale: None, wrong_answers: 0, priority, outcome, is_stored }
    }

    pub fn is_over(&self) -> bool {
        self.outcome.get().is_some_and(|outcome| outcome.as_ref().err().is_none_or(|it| Instant::now() >= it.until))
    }

    /// About what it holds.
    pub fn bytes(&self) -> usize {
        1024 + self.outcome.get().and_then(|it| it.as_ref().ok()).map_or(0, |answer| answer.body.len())
    }
}
