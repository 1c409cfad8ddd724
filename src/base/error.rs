//! The library's one error type.

use std::fmt::Display;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, in words meant for the user.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, scene key or option is wrong.
    #[error("{subject}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The file, key or option at fault.
        subject: String,
        /// What is wrong with it, and the remedy where there is one.
        cause: String,
    },
    /// Vulkan is missing, or the device failed.
    #[error("{0}")]
    Gpu(String),
    /// The operating system refused something that the input is not to blame for.
    #[error("{0}")]
    System(String),
}

impl Error {
    /// An [`Error::Input`] that blames `subject`: a file, key or option.
    pub fn input(subject: impl Display, cause: impl Display) -> Self {
        Self::Input { subject: subject.to_string(), cause: cause.to_string() }
    }
}
