//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use terrella::{Error, Planet, Pose, Quality, RendererOptions, Result, Scene, Shot, View};

const EXAMPLES: &str = "\
Examples:
  terrella                                        fly over the built-in planet
  terrella N42E001.hgt                            fly over an elevation file
  terrella render --viewpoint meadow --out a.png  take a picture, with no window
  echo 42.5 1.5 | terrella height N42E001.hgt     ask how high a place is";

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
    /// Write a picture, with no window and no display
    Render(Box<RenderArguments>),
    /// Read "LAT LON" lines and print the height of each in metres; needs no GPU
    Height(SceneArguments),
    /// List the Vulkan devices, or say how a file is understood
    Info {
        /// An elevation file, a folder or list of tiles, or a scene
        file: Vec<PathBuf>,
    },
    /// Write a commented scene to start from
    Init {
        #[arg(default_value = "scene.toml")]
        file: PathBuf,
    },
    /// Write a tileable map of material IDs from noise, to start painting from
    IdMap(IdMapArguments),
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
pub struct SceneArguments {
    /// A .toml scene, an elevation file, or a folder or list of tiles [default: the built-in planet]
    pub scene: Vec<PathBuf>,
    /// Override a scene key, as in terrain.seed=7; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(Args)]
pub struct ViewArguments {
    #[command(flatten)]
    pub scene: SceneArguments,
    /// In degrees; ALT is metres above the sphere, or above the ground as in 2agl
    #[arg(long, value_name = "LAT,LON,ALT,HEADING,PITCH", allow_hyphen_values = true)]
    camera: Option<Pose>,
    /// orbit, flight, mountains, coast, sunset, meadow, ridge, or one of the scene's own
    #[arg(long, value_name = "NAME", conflicts_with = "camera")]
    viewpoint: Option<String>,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: [u32; 2],
    /// The vertical field of view
    #[arg(long, value_name = "DEG", default_value_t = 60.0, allow_negative_numbers = true)]
    fov: f64,
    /// The clock for wind and waves
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, allow_negative_numbers = true)]
    time: f64,
    /// low, medium or high [default: high]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// shaded, albedo, normals, lod, wireframe, pages, materials, hiz or shadow
    #[arg(long, value_name = "NAME", default_value = "shaded")]
    view: View,
    /// A GPU's number in `terrella info`, or part of its name
    #[arg(long, value_name = "N|NAME")]
    device: Option<String>,
    /// Run under the validation layer, with synchronisation checks; any message is a failure
    #[arg(long)]
    validate: bool,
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
}

impl SceneArguments {
    pub fn scene(&self) -> Result<Scene> {
        let mut scene = crate::open::scene(&self.scene)?;
        for pair in &self.set {
            let (key, value) =
                pair.split_once('=').ok_or_else(|| Error::input("--set", format!("`{pair}` is not KEY=VALUE")))?;
            scene.set(key, value)?;
        }
        Ok(scene)
    }

    /// Says what had to be assumed.
    pub fn planet(&self) -> Result<Planet> {
        let planet = crate::open::planet(&self.scene()?)?;
        for (index, layer) in planet.layers().iter().enumerate() {
            layer
                .assumptions
                .iter()
                .for_each(|assumption| eprintln!("Assumed for terrain.layer.{index}: {assumption}."));
        }
        Ok(planet)
    }
}

impl ViewArguments {
    pub fn shot(&self, planet: &Planet) -> Result<Shot> {
        let mut shot = match (self.camera, &self.viewpoint) {
            (Some(pose), _) => planet.shot(pose)?,
            (None, Some(name)) => planet.viewpoint(name)?,
            (None, None) => planet.first_shot()?,
        };
        (shot.camera.fov_deg, shot.time_s, shot.view) = (self.fov, self.time, self.view);
        Ok(shot)
    }

    pub fn options(&self) -> RendererOptions {
        let mut options = RendererOptions::default();
        options.size = self.size;
        options.quality = self.quality.unwrap_or_default();
        options.device.clone_from(&self.device);
        options.validate = self.validate;
        options
    }
}

fn size(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|pixels| (1..=65_536).contains(pixels));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("a size is WIDTHxHEIGHT, each from 1 to 65536, as in 1280x720")
}
