//! Vulkan's result codes as messages that say what to do.

use ash::vk;
use gpu_allocator::AllocationError;

use super::advice::ADVICE;
use crate::{Error, Result};

const OUT_OF_MEMORY: &str = "out of memory";

/// Whether asking for less might succeed.
pub fn is_out_of_memory(error: &Error) -> bool {
    matches!(error, Error::Gpu(message) if message.starts_with(OUT_OF_MEMORY))
}

pub fn too_large(task: &str, max_bytes: u64) -> Error {
    let most = max_bytes >> 20;
    Error::Gpu(format!(
        "{OUT_OF_MEMORY} while {task}: this device allows {most} MiB in one piece. Use a smaller size or a lower quality."
    ))
}

/// Turns a failed Vulkan call into an [`Error::Gpu`].
pub trait Doing<T> {
    /// `task` completes "while …", as in "creating the swapchain".
    fn doing(self, task: &str) -> Result<T>;
}

impl<T> Doing<T> for std::result::Result<T, vk::Result> {
    fn doing(self, task: &str) -> Result<T> {
        self.map_err(|code| {
            Error::Gpu(match code {
                vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => format!(
                    "{OUT_OF_MEMORY} while {task}. Use a smaller size or a lower quality, or close other programs that \
                     use the GPU."
                ),
                vk::Result::ERROR_DEVICE_LOST => format!(
                    "the GPU was lost while {task}: its driver crashed or was reset. Start again with a smaller \
                     size or a lower quality; if it recurs, update the driver and run with --validate."
                ),
                vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_INITIALIZATION_FAILED => {
                    format!("no working Vulkan driver answered while {task}. {}", ADVICE.driver)
                }
                _ => format!("Vulkan failed while {task}: {code} ({code:?})"),
            })
        })
    }
}

impl<T> Doing<T> for std::result::Result<T, AllocationError> {
    fn doing(self, task: &str) -> Result<T> {
        match self {
            Err(AllocationError::OutOfMemory) => Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).doing(task),
            other => other.map_err(|cause| Error::Gpu(format!("GPU memory failed while {task}: {cause}"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lost_devices_and_full_memory_say_what_to_do() {
        let lost = Err::<(), _>(vk::Result::ERROR_DEVICE_LOST).doing("drawing").unwrap_err().to_string();
        assert!(lost.contains("lost while drawing") && lost.contains("update the driver"), "{lost}");
        let full = Err::<(), _>(AllocationError::OutOfMemory).doing("making room").unwrap_err().to_string();
        assert!(full.contains("out of memory while making room") && full.contains("smaller size"), "{full}");
    }
}
