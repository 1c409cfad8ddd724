//! A file on a server, read by range.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::download::{Answer, Request};
use super::{Address, Client, patiently};
use crate::Result;

/// Short reads take whole pieces of this size, which their neighbours then share.
const PIECE_BYTES: u64 = 64 << 10;
/// From a server that ignores ranges, the whole file comes, and is held in memory.
const MAX_WHOLE_BYTES: u64 = 512 << 20;
const MAX_READ_BYTES: u64 = 64 << 20;

#[derive(Clone)]
pub struct RemoteFile {
    client: Client,
    address: Address,
    /// Its first piece, or all of it.
    start: Arc<Answer>,
    /// Whether the server has been found to have another version by now.
    has_changed: Arc<AtomicBool>,
}

fn first_piece(address: &Address) -> Request {
    Request { address: address.clone(), range: Some(0..PIECE_BYTES), version: None, max_bytes: MAX_WHOLE_BYTES }
}

impl RemoteFile {
    /// `None` if the server has no such file. `check` says what is wrong with a file that begins so.
    pub fn open(
        client: &Client,
        address: &Address,
        check: impl Fn(&[u8]) -> std::result::Result<(), String>,
    ) -> Result<Option<Self>> {
        let request = first_piece(address);
        let start = client
            .fetch(&request, |it| (!it.head.is_absent).then(|| check(&it.body).map(|()| it.clone())).transpose())?;
        Ok(start.map(|start| Self {
            client: client.clone(),
            address: address.clone(),
            start,
            has_changed: Arc::default(),
        }))
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Drops its start from the cache, so that it is asked for again when it is next opened.
    pub fn discard(&self) {
        Self::forget(&self.client, &self.address);
    }

    /// The same for a file that is not open, or was absent.
    pub fn forget(client: &Client, address: &Address) {
        client.discard(first_piece(address).key());
    }

    pub fn has_changed(&self) -> bool {
        self.has_changed.load(Ordering::Relaxed)
    }

    pub fn length(&self) -> u64 {
        self.start.head.total
    }

    /// As much of its beginning as is held in memory.
    pub fn start(&self) -> &[u8] {
        &self.start.body
    }

    /// It is cut short at the end of the file.
    pub fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        let wanted = offset.min(self.length())..offset.saturating_add(length).min(self.length());
        if length > MAX_READ_BYTES {
            let cause = format!("it has a part that is larger than the limit of {} MiB", MAX_READ_BYTES >> 20);
            return Err(crate::Error::input(&self.address, cause));
        }
        if length >= PIECE_BYTES {
            return self.part(wanted.clone(), wanted);
        }
        patiently(|| {
            let pieces = (wanted.start / PIECE_BYTES..wanted.end.div_ceil(PIECE_BYTES)).map(|index| {
                let piece = index * PIECE_BYTES..((index + 1) * PIECE_BYTES).min(self.length());
                self.part(wanted.start.max(piece.start)..wanted.end.min(piece.end), piece)
            });
            // Both are asked for before either is missed.
            Ok(Vec::from_iter(pieces).into_iter().collect::<Result<Vec<_>>>()?.concat())
        })
    }

    fn part(&self, wanted: Range<u64>, asked: Range<u64>) -> Result<Vec<u8>> {
        let within = |Answer { head, body }: &Answer| {
            let from = usize::try_from(wanted.start.checked_sub(head.first)?).ok()?;
            body.get(from..)?.get(..(wanted.end - wanted.start) as usize).map(<[u8]>::to_vec)
        };
        if let Some(bytes) = within(&self.start).or_else(|| wanted.is_empty().then(Vec::new)) {
            return Ok(bytes);
        }
        let version = self.start.head.version();
        let request = Request {
            address: self.address.clone(),
            range: Some(asked),
            version: Some(version.clone()),
            max_bytes: MAX_WHOLE_BYTES,
        };
        self.client.fetch(&request, |answer| {
            within(answer).filter(|_| answer.head.version() == version).ok_or_else(|| {
                self.discard();
                self.has_changed.store(true, Ordering::Relaxed);
                "the file has changed since it was opened. Open it again".into()
            })
        })
    }
}
