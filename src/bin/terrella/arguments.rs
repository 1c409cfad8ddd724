//! The command line.

use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use terrella::{Planet, Pose, Quality, RendererOptions, Result, Shot, View};

const EXAMPLES: &str = "\
Examples:
  terrella wilds                                  fly over a planet of rivers and ranges
  terrella real-earth                             fly anywhere on the Earth, streamed as you go
  terrella N42E001.hgt                            fly over an elevation file
  terrella render --viewpoint meadow --out a.png  take a picture, with no window
  terrella render --path descent --out f/%05d.png render the frames of a film
  terrella bench --path flyover                   measure your GPU
  echo 42.5 1.5 | terrella height N42E001.hgt     ask how high a place is";

const RENDER_EXAMPLES: &str = "\
Examples:
  terrella render N42E001.hgt --out a.png
  terrella render --camera 42.5,1.5,2agl,90,-10 --size 3840x2160 --out a.exr
  terrella render --path descent --fps 30 --frames 0..100 --out frames/%05d.png";

const BENCH_EXAMPLES: &str = "\
Examples:
  terrella bench --path descent --json a.json --svg a.svg
  terrella bench --viewpoint meadow --size 1920x1080
  terrella bench --compare a.json b.json";

const CACHE_EXAMPLES: &str = "\
Examples:
  terrella cache fill real-earth --region 1.4,42.4,1.6,42.6
  terrella cache fill real-earth --path descent --size 1920x1080
  terrella cache clear";

/// A Vulkan planet renderer, from orbit to eye height. With no command it opens a window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub view: ViewArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a picture or the frames of a film, with no window and no display
    #[command(after_help = RENDER_EXAMPLES)]
    Render(Box<RenderArguments>),
    /// Fly a path at a fixed time step, and report what its frames cost
    #[command(after_help = BENCH_EXAMPLES)]
    Bench(Box<BenchArguments>),
    /// Read "LAT LON" lines or a table and print the height of each in metres; needs no GPU
    Height(HeightArguments),
    /// List the Vulkan devices and all else that a bug report needs, or say how a file is understood
    Info {
        /// An elevation file or a URL, a folder or list of tiles, or a scene
        file: Vec<PathBuf>,
        /// Ask no server, and use what is cached
        #[arg(long)]
        offline: bool,
    },
    /// Show the cache of downloads, clear it, or fill it for working offline
    #[command(after_help = CACHE_EXAMPLES)]
    Cache {
        #[command(subcommand)]
        command: Option<CacheCommand>,
    },
    /// Write a commented scene to start from
    Init {
        #[arg(default_value = "scene.toml")]
        file: PathBuf,
    },
    /// Write a tileable map of material IDs from noise, to start painting from
    IdMap(IdMapArguments),
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub enum CacheCommand {
    /// Say where it is, and how much it holds
    Show,
    /// Remove every download
    Clear,
    /// Fetch what a region, a path or one view needs, for pictures of a size
    Fill(Box<FillArguments>),
}

#[derive(Args)]
pub struct FillArguments {
    #[command(flatten)]
    pub view: ViewArguments,
    /// All that any view from within these degrees needs; takes no GPU
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true, value_parser = region, conflicts_with_all = ["camera", "viewpoint", "path"])]
    pub region: Option<[f64; 4]>,
    /// Leave out a region's data that are finer than this, which views from far above do not need
    #[arg(long, value_name = "METRES", default_value_t = 0.0, requires = "region")]
    pub spacing: f64,
    /// What each frame of a film needs, as `render --path` takes it
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["camera", "viewpoint"])]
    pub path: Option<String>,
    /// The film's frames for each second
    #[arg(long, value_name = "N", default_value = "30", requires = "path", value_parser = fps)]
    pub fps: f64,
}

#[derive(Args)]
pub struct IdMapArguments {
    #[arg(default_value = "ids.png")]
    pub file: PathBuf,
    /// Its width and height in pixels
    #[arg(long, default_value_t = 512, value_parser = clap::value_parser!(u32).range(2..=8192))]
    pub size: u32,
    /// How many IDs to use, from 0 up
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=32))]
    pub materials: u8,
    /// Another number gives another map
    #[arg(long, default_value_t = 1)]
    pub seed: u32,
}

#[derive(Args)]
pub struct HeightArguments {
    #[command(flatten)]
    pub scene: SceneArguments,
    /// The top of the sea, a lake or a river where there is one, else the ground
    #[arg(long)]
    pub water: bool,
}

#[derive(Args, Clone)]
pub struct SceneArguments {
    /// wilds, real-earth, mars, moon, a .toml scene, an elevation file or a URL, or a folder or list of tiles [default: the earthlike planet]
    pub scene: Vec<PathBuf>,
    /// Override a scene key, as in terrain.seed=7; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Ask no server, and use what is cached
    #[arg(long)]
    pub offline: bool,
}

#[derive(Args, Clone)]
pub struct ViewArguments {
    #[command(flatten)]
    pub scene: SceneArguments,
    /// In degrees; ALT is metres above the sphere, or above the ground as in 2agl
    #[arg(long, value_name = "LAT,LON,ALT,HEADING,PITCH", allow_hyphen_values = true)]
    camera: Option<Pose>,
    /// orbit, flight, mountains, coast, sunset, meadow, ridge, forest; river, lake or canyon if it drains; one of the scene's own; or a place on the real Earth
    #[arg(long, value_name = "NAME", conflicts_with = "camera")]
    viewpoint: Option<String>,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: [u32; 2],
    /// The vertical field of view
    #[arg(long, value_name = "DEG", default_value_t = 60.0, allow_negative_numbers = true)]
    pub fov: f64,
    /// The clock for wind, waves and clouds
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, allow_negative_numbers = true)]
    pub time: f64,
    /// low, medium or high [default: high; in the window, whatever holds the frame rate]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// shaded, albedo, normals, lod, wireframe, pages, materials, hiz, shadow or clouds
    #[arg(long, value_name = "NAME", default_value = "shaded")]
    view: View,
    /// A GPU's number in `terrella info`, or part of its name [default: $TERRELLA_DEVICE, or the best]
    #[arg(long, value_name = "N|NAME")]
    device: Option<String>,
    /// Run under the validation layer, with synchronisation checks; any message is a failure
    #[arg(long)]
    validate: bool,
    /// Wait for everything after every pass: to rule out a missing barrier, or to see what the hand-placed ones buy
    #[arg(long)]
    pub full_barriers: bool,
}

#[derive(Args)]
pub struct RenderArguments {
    #[command(flatten)]
    pub view: ViewArguments,
    /// Where to write the picture: a PNG, or linear light if the name ends in .exr
    #[arg(long, value_name = "F.png")]
    pub out: PathBuf,
    /// Draw N x N pixels for each of the picture's
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=4))]
    pub supersample: u32,
    /// Also write the metres along each pixel's ray, as a 32-bit float TIFF
    #[arg(long, value_name = "F.tif")]
    pub depth: Option<PathBuf>,
    /// Also write the last frame's statistics
    #[arg(long, value_name = "F.json")]
    pub stats: Option<PathBuf>,
    /// Take frame N from a cold start, instead of waiting for streaming to settle
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub after_frames: Option<u32>,
    /// Also write a RenderDoc capture of the last frame
    #[arg(long, value_name = "F.rdc")]
    pub capture: Option<PathBuf>,
    /// Render a film: descent, flyover, walk, one of the scene's paths, or a path, GPX or GeoJSON file. Outputs then need a %05d for the frame
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["camera", "viewpoint", "after_frames", "capture"])]
    pub path: Option<String>,
    /// The film's frames for each second
    #[arg(long, value_name = "N", default_value = "30", requires = "path", value_parser = fps)]
    pub fps: f64,
    /// Only frames A up to but not including B, counted from 0. A..=B includes it, and either may be left out
    #[arg(long, value_name = "A..B", requires = "path", value_parser = frames)]
    pub frames: Option<Range<u64>>,
    /// Render frames again that are there already
    #[arg(long, requires = "path")]
    pub overwrite: bool,
}

#[derive(Args)]
pub struct BenchArguments {
    #[command(flatten)]
    pub view: ViewArguments,
    /// descent, flyover, walk, one of the scene's paths or a file [default: descent, or a slow drift from a camera or viewpoint]
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["camera", "viewpoint"])]
    pub path: Option<String>,
    /// Frames for each second of the path
    #[arg(long, value_name = "N", default_value = "60", value_parser = fps)]
    pub fps: f64,
    /// Spread this many frames over the path instead
    #[arg(long, value_name = "N", conflicts_with = "fps", value_parser = clap::value_parser!(u32).range(2..=1_000_000))]
    pub frames: Option<u32>,
    /// Show the frames in a window, without vsync
    #[arg(long)]
    pub window: bool,
    /// Also write every figure of every frame
    #[arg(long, value_name = "F.json")]
    pub json: Option<PathBuf>,
    /// Also plot the passes along the path
    #[arg(long, value_name = "F.svg")]
    pub svg: Option<PathBuf>,
    /// Compare two earlier runs instead
    #[arg(long, value_names = ["A.json", "B.json"], num_args = 2, exclusive = true)]
    pub compare: Vec<PathBuf>,
}

impl SceneArguments {
    pub fn planet(&self) -> Result<Planet> {
        crate::open::announced(&self.open()?)
    }

    pub fn open(&self) -> Result<terrella::Scene> {
        crate::open::overridden(crate::open::scene(&self.scene, self.offline)?, &self.set)
    }
}

impl ViewArguments {
    pub fn shot(&self, planet: &Planet) -> Result<Shot> {
        let shot = match (self.camera, &self.viewpoint) {
            (Some(pose), _) => planet.shot(pose)?,
            (None, Some(name)) => planet.viewpoint(name)?,
            (None, None) => planet.first_shot()?,
        };
        Ok(self.applied_to(shot))
    }

    /// With the field of view and the view, and the clock moved on.
    pub fn applied_to(&self, mut shot: Shot) -> Shot {
        (shot.camera.fov_deg, shot.time_s, shot.view) = (self.fov, shot.time_s + self.time, self.view);
        shot
    }

    /// The camera or viewpoint, if one was given.
    pub fn place(&self) -> Option<String> {
        self.camera.map(|pose| pose.to_string()).or_else(|| self.viewpoint.clone())
    }

    pub fn options(&self) -> RendererOptions {
        let mut options = RendererOptions::default();
        options.size = self.size;
        options.quality = self.quality.unwrap_or_default();
        options.device.clone_from(&self.device);
        options.validate = self.validate;
        options.full_barriers = self.full_barriers;
        options.cache_folder = terrella::cache_folder();
        options
    }
}

fn size(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|pixels| (1..=65_536).contains(pixels));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("a size is WIDTHxHEIGHT, each from 1 to 65536, as in 1280x720")
}

fn region(text: &str) -> std::result::Result<[f64; 4], &'static str> {
    let numbers = text.split(',').map(|word| word.trim().parse().ok()).collect::<Option<Vec<f64>>>();
    let is_an_area = |&[west, south, east, north]: &[f64; 4]| {
        west.abs() <= 180.0 && east.abs() <= 180.0 && -90.0 <= south && south <= north && north <= 90.0
    };
    let bounds = numbers.and_then(|it| it.try_into().ok()).filter(is_an_area);
    bounds.ok_or("a region is its west, south, east and north in degrees, as in 1.4,42.4,1.6,42.6")
}

fn fps(text: &str) -> std::result::Result<f64, &'static str> {
    let rate = match text.split_once('/') {
        Some((frames, seconds)) => frames.parse::<f64>().and_then(|frames| Ok(frames / seconds.parse::<f64>()?)),
        None => text.parse(),
    };
    rate.ok()
        .filter(|rate| (0.001..=10_000.0).contains(rate))
        .ok_or("a rate is from 0.001 to 10000, as in 30 or 30000/1001")
}

fn frames(text: &str) -> std::result::Result<Range<u64>, &'static str> {
    let number = |text: &str, left_out| if text.is_empty() { Some(left_out) } else { text.parse::<u64>().ok() };
    let end = |text: &str| {
        text.strip_prefix('=').map_or(number(text, u64::MAX), |last| last.parse::<u64>().ok()?.checked_add(1))
    };
    let range = text.split_once("..").and_then(|(from, to)| Some(number(from, 0)?..end(to)?));
    range.filter(|range| !range.is_empty()).ok_or("frames are A..B with A below B, as in 0..100, or A..=B to include B")
}
