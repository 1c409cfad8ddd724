//! The released API: every documented public item, used as a program that depends on the crate might use it.
//!
//! Lines may be added, but never changed or removed. If this file stops compiling or passing, so has somebody's
//! program. Only the tests at the end run, and they need no GPU.

#![allow(dead_code, reason = "most of these functions are only here to be compiled")]
#![allow(clippy::type_complexity, reason = "signatures are written out in full")]

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use ash::vk;
use glam::{DMat4, DQuat, DVec3};
use serde::Serialize;
use serde::de::DeserializeOwned;
use terrella::{
    Altitude, Camera, CameraPath, Decal, DeviceInfo, DeviceKind, ElevationInfo, Error, HeightBounds, HeightSource, Hit,
    HostDevice, HostFrame, MarkId, Planet, Pose, Quality, Recorded, Region, Renderer, RendererOptions, Result, Road,
    Scene, Shot, Stats, Trampler, View,
};

/// Compiles if the type has these traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: ?Sized + $($bounds)+>() {}
        check::<$type>();
    }};
}

/// Compiles if each field has exactly this type, and can be matched, moved out and assigned.
macro_rules! fields {
    ($type:ident { $($field:ident: $field_type:ty),+ $(,)? }) => {
        let _: fn($type) -> ($($field_type,)+) = |$type { $($field,)+ .. }| ($($field,)+);
        $(let _: fn(&mut $type, $field_type) = |it, value| it.$field = value;)+
    };
}

/// All of the stable auto traits.
trait Plain: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

// Re-exports and errors

fn re_exports() {
    let _: fn(terrella::ash::Device) -> ash::Device = |it| it;
    let _: fn(terrella::ash::vk::Image) -> vk::Image = |it| it;
    let _: fn(terrella::glam::DVec3) -> DVec3 = |it| it;
    let _: fn(terrella::glam::DQuat) -> DQuat = |it| it;
    let _: fn(terrella::glam::DMat4) -> DMat4 = |it| it;
}

fn result<T>(it: Result<T>) -> std::result::Result<T, Error> {
    it
}

fn error(it: Error, subject: impl Display, cause: impl Display) {
    implements!(Error: Plain + Clone + Debug + Display + std::error::Error);
    let _: [fn(String) -> Error; 2] = [Error::Gpu, Error::System];
    let _: Error = Error::input(subject, cause);
    let _: Error = Error::input("key", String::from("cause"));
    let _: Error = Error::input(Path::new("file").display(), &it);
    if let Error::Input { subject, cause, .. } = it {
        let _: [String; 2] = [subject, cause];
    }
}

// Scenes

fn scene(path: impl AsRef<Path>, folder: impl AsRef<Path>) {
    implements!(Scene: Plain + Clone + Debug + Default);
    const _: &str = Scene::TEMPLATE;
    let _: Result<Scene> = Scene::open(path);
    let _: fn(&'static str) -> Result<Scene> = Scene::open;
    let _: fn(PathBuf) -> Result<Scene> = Scene::open;
    let _: Result<Scene> = Scene::parse("", folder);
    let _: fn(&str, &'static str) -> Result<Scene> = Scene::parse;
    let _: fn(&str, PathBuf) -> Result<Scene> = Scene::parse;
    let _: fn(&mut Scene, &str, &str) -> Result<()> = Scene::set;
}

fn decal(file: impl Into<PathBuf>) {
    implements!(Decal: Plain + Clone + Debug + PartialEq + DeserializeOwned);
    fields! { Decal { file: PathBuf, at_deg: [f64; 2], size_m: [f64; 2], heading_deg: f64 } }
    let _: Decal = Decal::new(file, [0.0; 2], [1.0; 2]);
    let _: fn(&'static str, [f64; 2], [f64; 2]) -> Decal = Decal::new;
    let _: fn(PathBuf, [f64; 2], [f64; 2]) -> Decal = Decal::new;
}

fn road(points_deg: impl Into<Vec<[f64; 2]>>, material: impl Into<String>) {
    implements!(Road: Plain + Clone + Debug + PartialEq + DeserializeOwned);
    fields! { Road { points_deg: Vec<[f64; 2]>, width_m: f64, material: String } }
    let _: Road = Road::new(points_deg, 1.0, material);
    let _: fn([[f64; 2]; 2], f64, &'static str) -> Road = Road::new;
    let _: fn(Vec<[f64; 2]>, f64, String) -> Road = Road::new;
}

// Heights

/// It has the required methods alone, and no traits but those that `HeightSource` demands.
struct Plateau<T>(T);

impl<T: Send + Sync> HeightSource for Plateau<T> {
    fn heights(&self, _directions: &[DVec3], _spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        heights_m.fill(100.0);
        Ok(())
    }

    fn bounds(&self, _region: Region, _spacing_m: f64) -> HeightBounds {
        HeightBounds::new(100.0, 100.0, 0.0)
    }
}

fn height_source<T: HeightSource + ?Sized>() {
    implements!(T: Send + Sync);
    let _: fn(&T, &[DVec3], f64, &mut [f64]) -> Result<()> = T::heights;
    let _: fn(&T, Region, f64) -> HeightBounds = T::bounds;
}

fn height_source_as_an_object() {
    let source: Arc<dyn HeightSource> = Arc::new(Plateau(()));
    let _: Result<()> = source.heights(&[DVec3::Z], 0.0, &mut [0.0]);
    let _: HeightBounds = source.bounds(Region::new(DVec3::Z, 1.0), 0.0);
    height_source::<dyn HeightSource>();
}

fn region() {
    implements!(Region: Plain + Clone + Copy + Debug + PartialEq);
    fields! { Region { centre: DVec3, radius_rad: f64 } }
    let _: fn(DVec3, f64) -> Region = Region::new;
}

fn height_bounds() {
    implements!(HeightBounds: Plain + Clone + Copy + Debug + PartialEq);
    fields! { HeightBounds { min_m: f64, max_m: f64, omitted_m: f64 } }
    let _: fn(f64, f64, f64) -> HeightBounds = HeightBounds::new;
}

fn elevation_info(file: impl AsRef<Path>) {
    implements!(ElevationInfo: Plain + Clone + Debug + Display);
    fields! {
        ElevationInfo {
            format: String,
            size: [u32; 2],
            coordinate_system: String,
            bounds: [f64; 4],
            range_m: [f64; 2],
            voids: u64,
            radius_m: Option<f64>,
            assumptions: Vec<String>,
        }
    }
    let _: Result<ElevationInfo> = ElevationInfo::read(file);
    let _: fn(&'static str) -> Result<ElevationInfo> = ElevationInfo::read;
    let _: fn(PathBuf) -> Result<ElevationInfo> = ElevationInfo::read;
}

// Planets

fn making_a_planet(scene: &Scene, base: impl HeightSource + 'static, progress: impl Fn(&Path, f64) + Sync) {
    implements!(Planet: Send + Sync + Unpin + Clone + 'static);
    let _: fn(&Scene) -> Result<Planet> = Planet::new;
    let _: Result<Planet> = Planet::with_base(scene, base);
    let _: fn(&Scene, Plateau<()>) -> Result<Planet> = Planet::with_base;
    let _: Result<Planet> = Planet::with_progress(scene, progress);
    let _: Result<Planet> = Planet::with_progress(scene, |file, share| println!("{} {share}", file.display()));
    let _: fn(&Scene, fn(&Path, f64)) -> Result<Planet> = Planet::with_progress;
    let _: fn(&Planet, &Scene) -> Result<Planet> = Planet::updated;
}

fn asking_a_planet() {
    let _: fn(&Planet) -> f64 = Planet::radius_m;
    let _: fn(&Planet) -> &[ElevationInfo] = Planet::layers;
    let _: fn(&Planet, f64, f64) -> Result<f64> = Planet::height_m;
    let _: fn(&Planet, DVec3) -> Result<Hit> = Planet::ground_below;
    let _: fn(&Planet, DVec3, DVec3, f64) -> Result<Option<Hit>> = Planet::cast_ray;
    let _: fn(&Planet, Pose) -> Result<Shot> = Planet::shot;
    let _: fn(&Planet, &str) -> Result<Shot> = Planet::viewpoint;
    let _: fn(&Planet) -> Result<Shot> = Planet::first_shot;
    let _: fn(&Planet, &str) -> Result<CameraPath> = Planet::path;
}

fn hit() {
    implements!(Hit: Plain + Clone + Copy + Debug + PartialEq);
    fields! { Hit { position: DVec3, normal: DVec3, distance_m: f64 } }
}

// Cameras and shots

fn altitude() {
    implements!(Altitude: Plain + Clone + Copy + Debug + PartialEq);
    let _: [fn(f64) -> Altitude; 2] = [Altitude::Sphere, Altitude::Ground];
    let _: fn(Altitude) -> bool = |it| matches!(it, Altitude::Sphere(0.0) | Altitude::Ground(0.0));
}

fn pose() {
    implements!(Pose: Plain + Clone + Copy + Debug + PartialEq + Display + FromStr<Err = Error>);
    fields! { Pose { latitude_deg: f64, longitude_deg: f64, altitude: Altitude, heading_deg: f64, pitch_deg: f64 } }
    let _: fn(f64, f64, Altitude, f64, f64) -> Pose = Pose::new;
    let _: fn(DVec3, DQuat, f64) -> Pose = Pose::of;
}

fn camera() {
    implements!(Camera: Plain + Clone + Copy + Debug + PartialEq);
    fields! { Camera { position: DVec3, orientation: DQuat, fov_deg: f64 } }
    let _: fn(DVec3, DQuat) -> Camera = Camera::new;
}

fn shot() {
    implements!(Shot: Plain + Clone + Copy + Debug + PartialEq);
    fields! {
        Shot {
            camera: Camera,
            planet_position: DVec3,
            planet_rotation: DQuat,
            sun_direction: DVec3,
            time_s: f64,
            view: View,
        }
    }
    let _: fn(Camera, DVec3) -> Shot = Shot::new;
}

fn view(it: View) {
    implements!(View: Plain + Clone + Copy + Debug + Default + PartialEq + Eq + FromStr<Err = Error>);
    let _ = matches!(it, View::Shaded | View::Albedo | View::Normals | View::Lod | View::Wireframe);
    let _ = matches!(it, View::Pages | View::Materials | View::HiZ | View::Shadow);
}

fn camera_path(planet: &Planet, file: impl AsRef<Path>) {
    implements!(CameraPath: Send + Sync + Unpin + Clone + 'static);
    let _: Result<CameraPath> = CameraPath::open(planet, file);
    let _: fn(&Planet, &'static str) -> Result<CameraPath> = CameraPath::open;
    let _: fn(&Planet, PathBuf) -> Result<CameraPath> = CameraPath::open;
    let _: fn(&CameraPath) -> f64 = CameraPath::duration_s;
    let _: fn(&CameraPath, f64) -> Result<Shot> = CameraPath::shot;
}

// Devices

fn device_info() {
    let _: fn() -> Result<Vec<DeviceInfo>> = terrella::devices;
    implements!(DeviceInfo: Plain + Clone + Debug);
    fields! {
        DeviceInfo {
            name: String,
            kind: DeviceKind,
            driver: String,
            vulkan_version: String,
            draw_indirect_count: bool,
            unusable: Option<String>,
        }
    }
}

fn device_kind(it: DeviceKind) {
    implements!(DeviceKind: Plain + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord);
    let _ = matches!(it, DeviceKind::Discrete | DeviceKind::Integrated | DeviceKind::Virtual);
    let _ = matches!(it, DeviceKind::Other | DeviceKind::Software);
}

// Renderers

fn quality(it: Quality) {
    implements!(Quality: Plain + Clone + Copy + Debug + Default + PartialEq + Eq + FromStr<Err = Error>);
    let _ = matches!(it, Quality::Low | Quality::Medium | Quality::High);
}

fn renderer_options() {
    implements!(RendererOptions: Plain + Clone + Debug + Default);
    fields! {
        RendererOptions {
            size: [u32; 2],
            quality: Quality,
            supersampling: u32,
            device: Option<String>,
            validate: bool,
            capture: bool,
            full_barriers: bool,
        }
    }
}

fn making_a_renderer() {
    implements!(Renderer: Send + Unpin + 'static);
    let _: fn(&Planet, &RendererOptions) -> Result<Renderer> = Renderer::headless;
    let _: fn(&Renderer) -> &DeviceInfo = Renderer::device;
    let _: fn(Renderer) -> Result<()> = Renderer::close;
}

#[cfg(feature = "window")]
fn making_a_renderer_for_a_window<W>()
where
    W: raw_window_handle::HasWindowHandle + raw_window_handle::HasDisplayHandle + Send + Sync + 'static,
{
    let _: fn(&Planet, &RendererOptions, Arc<W>) -> Result<Renderer> = Renderer::windowed;
    let _: fn(&Planet, &RendererOptions, Arc<winit::window::Window>) -> Result<Renderer> = Renderer::windowed;
}

fn drawing() {
    let _: fn(&mut Renderer, &Shot) -> Result<()> = Renderer::draw;
    let _: fn(&mut Renderer, &Shot) -> Result<()> = Renderer::settle;
    let _: fn(&mut Renderer) -> Result<Vec<u8>> = Renderer::pixels;
    let _: fn(&mut Renderer) -> Result<Vec<[f32; 3]>> = Renderer::light;
    let _: fn(&mut Renderer) -> Result<Vec<f32>> = Renderer::depth_m;
}

fn changing_a_renderer() {
    let _: fn(&mut Renderer, [u32; 2]) -> Result<()> = Renderer::resize;
    let _: fn(&mut Renderer, f32) = Renderer::set_render_scale;
    let _: fn(&mut Renderer, Quality) = Renderer::set_quality;
    let _: fn(&mut Renderer, bool) = Renderer::set_vsync;
    let _: fn(&mut Renderer, &Planet) -> Result<()> = Renderer::set_planet;
}

fn marks() {
    implements!(MarkId: Plain + Clone + Copy + Debug + PartialEq + Eq + Hash);
    let _: fn(&mut Renderer, &Decal) -> Result<MarkId> = Renderer::add_decal;
    let _: fn(&mut Renderer, &Road) -> Result<MarkId> = Renderer::add_road;
    let _: fn(&mut Renderer, MarkId) -> Result<()> = Renderer::remove_mark;
}

fn tramplers() {
    implements!(Trampler: Plain + Clone + Copy + Debug + PartialEq);
    fields! { Trampler { position: DVec3, radius_m: f64, strength: f64 } }
    let _: fn(DVec3, f64) -> Trampler = Trampler::new;
    let _: fn(&mut Renderer, f64, &[Trampler]) -> Result<()> = Renderer::set_tramplers;
}

fn capturing(renderer: &mut Renderer, path: &Path, shot: &Shot, frames: impl FnOnce(&mut Renderer) -> Result<()>) {
    let _: Result<()> = renderer.capture(path, frames);
    let _: Result<()> = renderer.capture(path, |renderer| renderer.draw(shot));
    let _: fn(&mut Renderer, &Path, fn(&mut Renderer) -> Result<()>) -> Result<()> = Renderer::capture;
}

fn stats() {
    let _: fn(&mut Renderer) -> Result<Stats> = Renderer::stats;
    let _: fn(&mut Renderer) -> Result<Option<Stats>> = Renderer::stats_in_flight;
    implements!(Stats: Plain + Clone + Debug + Default + Serialize);
    fields! {
        Stats {
            device: String,
            draw_path: String,
            camera: String,
            frames: u64,
            settled: bool,
            patches_drawn: u32,
            terrain_triangles: u64,
            patches_hidden: u32,
            tiles_resident: u32,
            tiles_refused: u32,
            pages_resident: u32,
            pages_baked: u32,
            pages_refused: u32,
            plots_considered: u32,
            plots_out_of_view: u32,
            plots_hidden: u32,
            plants_considered: u32,
            plants_out_of_range: u32,
            plants_out_of_view: u32,
            plants_hidden: u32,
            plants_drawn: u32,
            plants_refused: u32,
            gpu_memory_bytes: u64,
            cpu_ms: f64,
            pass_ms: BTreeMap<String, f64>,
        }
    }
}

// Embedding

fn host_device() {
    implements!(HostDevice: Plain + Clone);
    fields! { HostDevice { draw_indirect_count: bool, sampler_anisotropy: bool, debug_utils: bool } }
    let _: unsafe fn(&ash::Entry, &ash::Instance, vk::PhysicalDevice, &ash::Device, u32, vk::Queue) -> HostDevice =
        HostDevice::new;
    let _: fn(&Planet, &RendererOptions, &HostDevice) -> Result<Renderer> = Renderer::embedded;
}

fn host_frame() {
    implements!(HostFrame: Plain);
    let _: unsafe fn(vk::CommandBuffer, vk::Image, vk::ImageView, vk::Format, [u32; 2]) -> HostFrame = HostFrame::new;
    let _: unsafe fn(HostFrame, vk::Image, vk::ImageView) -> HostFrame = HostFrame::with_depth;
    let _: fn(&mut Renderer, &Shot, HostFrame) -> Result<Recorded> = Renderer::record;
}

fn recorded() {
    implements!(Recorded: Plain + Clone + Debug);
    fields! { Recorded { clip_from_world: DMat4, failed_tile: Option<Error> } }
}

// What signatures cannot say

#[test]
fn released_names_still_parse() -> Result<()> {
    let views = [
        ("shaded", View::Shaded),
        ("albedo", View::Albedo),
        ("normals", View::Normals),
        ("lod", View::Lod),
        ("wireframe", View::Wireframe),
        ("pages", View::Pages),
        ("materials", View::Materials),
        ("hiz", View::HiZ),
        ("shadow", View::Shadow),
    ];
    for (name, view) in views {
        assert_eq!(name.parse::<View>()?, view);
    }
    for (name, quality) in [("low", Quality::Low), ("medium", Quality::Medium), ("high", Quality::High)] {
        assert_eq!(name.parse::<Quality>()?, quality);
    }
    for (text, altitude) in
        [("42.5,1.5,2,90,-10", Altitude::Sphere(2.0)), ("42.5,1.5,2agl,90,-10", Altitude::Ground(2.0))]
    {
        let pose = Pose::new(42.5, 1.5, altitude, 90.0, -10.0);
        assert_eq!(text.parse::<Pose>()?, pose);
        assert_eq!(pose.to_string().parse::<Pose>()?, pose);
    }
    Ok(())
}

#[test]
fn released_defaults_and_orders_still_hold() {
    assert_eq!((View::default(), Quality::default()), (View::Shaded, Quality::High));

    let options = RendererOptions::default();
    assert_eq!((options.size, options.quality, options.supersampling), ([1280, 720], Quality::High, 1));
    assert_eq!((options.device, options.validate, options.capture, options.full_barriers), (None, false, false, false));

    let shot = Shot::new(Camera::new(DVec3::X, DQuat::IDENTITY), DVec3::Z);
    assert_eq!((shot.camera.fov_deg, shot.time_s, shot.view), (60.0, 0.0, View::Shaded));
    assert_eq!((shot.planet_position, shot.planet_rotation), (DVec3::ZERO, DQuat::IDENTITY));

    assert_eq!(Trampler::new(DVec3::X, 2.0).strength, 1.0);
    assert_eq!(Decal::new("sign.png", [1.0, 2.0], [3.0, 4.0]).heading_deg, 0.0);

    use DeviceKind::{Discrete, Integrated, Other, Software, Virtual};
    assert!([Discrete, Integrated, Virtual, Other, Software].is_sorted());
}
