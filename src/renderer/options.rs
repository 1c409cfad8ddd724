//! What is fixed when a renderer is made.

use std::path::PathBuf;

use crate::Quality;

/// How to make a [`Renderer`](crate::Renderer).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RendererOptions {
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// How much detail to trade for speed.
    pub quality: Quality,
    /// Draws this many pixels, from 1 to 4, along each side of one of the picture's. For stills.
    pub supersampling: u32,
    /// A device's number in [`devices`](crate::devices), or part of its name. By default what
    /// `TERRELLA_DEVICE` says in the same way, or else the best one.
    pub device: Option<String>,
    /// Runs under the validation layer, with synchronisation checks. Any message becomes an error.
    pub validate: bool,
    /// Fails at once if [`Renderer::capture`](crate::Renderer::capture) would for want of RenderDoc.
    pub capture: bool,
    /// Waits for everything after every pass, to rule out a missing barrier. It is slower.
    pub full_barriers: bool,
    /// Keeps compiled pipelines under this folder, such as [`cache_folder`](crate::cache_folder), so that later runs
    /// start sooner. One that cannot be written is no error. By default nothing is written to disk.
    pub cache_folder: Option<PathBuf>,
}

impl Default for RendererOptions {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            quality: Quality::High,
            supersampling: 1,
            device: None,
            validate: false,
            capture: false,
            full_barriers: false,
            cache_folder: None,
        }
    }
}
