//! Reading from servers: HTTP, retries and the disk cache. It knows no file format. `docs/network.md` has the rules.
//!
//! A read never waits by itself. It starts its download and fails, and [`attempt`] or [`patiently`], further up the
//! same thread, sees to it that the work is done again. So a batch of samples asks for all that it lacks at once, and
//! no reader in between needs to know.

mod address;
mod attempt;
mod client;
mod disk;
mod download;
mod host;
mod http;
mod remote_file;
#[cfg(test)]
mod tests;

pub use address::{Address, is_url, shown};
pub use attempt::{Waiting, attempt, is_hurried, misses, patiently, without_waiting};
pub use client::{Client, Downloads, Options};
pub use disk::{CacheUsage, DiskCache};
pub use remote_file::RemoteFile;

fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
