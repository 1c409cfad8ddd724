//! The real window, under Xvfb and Openbox, driven by xdotool.
#![cfg(target_os = "linux")]

mod common;

use std::ffi::CString;
use std::io::{BufRead, BufReader};
use std::num::NonZeroU32;
use std::process::{Child, Command, Stdio};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use common::Folder;
use raw_window_handle::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, WindowHandle, XcbDisplayHandle, XcbWindowHandle,
};
use terrella::glam::DVec3;
use terrella::{Altitude, HeightBounds, HeightSource, Planet, Pose, Region, Renderer, RendererOptions, Scene};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Desktop {
    display: String,
    _manager: Running,
    _server: Running,
}

impl Desktop {
    fn start() -> Self {
        let mut server = Command::new("Xvfb");
        // By default it resets whenever its last client leaves, which cuts off one that is just connecting.
        server.args(["-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp", "-noreset"]);
        server.stdout(Stdio::piped());
        let mut server = Running(server.stderr(Stdio::null()).spawn().expect("Xvfb, which scripts/test installs"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let manager = Command::new("openbox")
            .env("DISPLAY", &display)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("Openbox");
        let desktop = Self { display, _manager: Running(manager), _server: server };
        // Openbox announces itself before it listens, and sleeps through a window that opens in between.
        eventually("the window manager obeys", || {
            (desktop.xdotool("set_num_desktops 7 get_num_desktops") == "7").then_some(())
        });
        desktop
    }

    fn xdotool(&self, line: &str) -> String {
        let output =
            Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display).output().expect("xdotool");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }
}

/// The limit only stops a hang.
fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(180), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// The program, with its window open.
struct Open {
    program: Running,
    window: u64,
    said: Arc<Mutex<String>>,
    folder: Folder,
    desktop: Desktop,
}

/// Chromium's SwiftShader cannot draw to an Xlib window, so these take the system's driver unless a device is named.
fn on_desktop(folder: &Folder, desktop: &Desktop, line: &str) -> Command {
    let mut command = folder.command(line);
    // Xvfb has no DRI3, without which Mesa's drivers for hardware can only present by copying.
    command.env("DISPLAY", &desktop.display).env("MESA_VK_WSI_DEBUG", "sw");
    if std::env::var_os("TERRELLA_DEVICE").is_none() {
        command.env_remove("VK_ICD_FILENAMES").env_remove("VK_DRIVER_FILES");
    }
    if folder.path("earth.toml").exists() {
        command.env("TERRELLA_CACHE", folder.path("cache"));
    }
    if folder.path("shaders").exists() {
        command.env("TERRELLA_SHADERS", folder.path("shaders"));
    }
    command
}

impl Open {
    fn new(folder: Folder, line: &str) -> Self {
        let (desktop, said) = (Desktop::start(), Arc::<Mutex<String>>::default());
        let mut program = Running(on_desktop(&folder, &desktop, &format!("{line} --validate")).spawn().unwrap());
        let (lines, log) = (BufReader::new(program.0.stderr.take().unwrap()).lines(), said.clone());
        std::thread::spawn(move || lines.map_while(Result::ok).for_each(|line| *log.lock().unwrap() += &(line + "\n")));
        let window = eventually("the window opens", || {
            assert!(program.0.try_wait().unwrap().is_none(), "it has gone: {}", said.lock().unwrap());
            desktop.xdotool("search --onlyvisible --name ^Terrella").parse().ok()
        });
        let open = Self { program, window, said, folder, desktop };
        open.until("it draws", |_| true);
        open.on_window("windowactivate --sync", "");
        open
    }

    fn on_window(&self, verb: &str, rest: &str) -> String {
        self.desktop.xdotool(format!("{verb} {} {rest}", self.window).trim())
    }

    /// The title shows the camera.
    fn until(&self, what: &str, is_so: impl Fn(Pose) -> bool) -> Pose {
        let pose = || self.on_window("getwindowname", "").split("  ").nth(1)?.parse().ok();
        eventually(what, || pose().filter(|pose| is_so(*pose)).or_else(|| self.assert_running()))
    }

    fn hold(&self, key: &str, has_moved: impl Fn(Pose, Pose) -> bool) {
        let before = self.until("it draws", |_| true);
        self.on_window("windowactivate --sync", "");
        self.desktop.xdotool(&format!("keydown {key}"));
        self.until(&format!("{key} moves the camera"), |now| has_moved(before, now));
        self.desktop.xdotool(&format!("keyup {key}"));
    }

    /// Waits for it to say something, and forgets what it has said.
    fn hear(&self, words: &str) -> String {
        let heard = || Some(&mut *self.said.lock().unwrap()).filter(|said| said.contains(words)).map(std::mem::take);
        eventually(&format!("it says {words}"), || heard().or_else(|| self.assert_running()))
    }

    fn press(&self, key: &str, words: &str) -> String {
        self.desktop.xdotool(&format!("key {key}"));
        self.hear(words)
    }

    fn go_to(&self, place: &str) {
        // Copying the camera is answered, which shows that the frame before has been drawn.
        self.press("t c", "Copied");
        self.desktop.xdotool(&format!("sleep 2 key ctrl+a type -- {place}"));
        self.desktop.xdotool("key Return");
    }

    fn assert_running<T>(&self) -> Option<T> {
        assert!(!self.on_window("getwindowname", "").is_empty(), "it has gone: {}", self.said.lock().unwrap());
        None
    }

    /// A validation message or a leaked object would make it fail.
    fn close(mut self) -> Folder {
        self.desktop.xdotool("key Escape");
        let status = eventually("Escape closes it", || self.program.0.try_wait().unwrap());
        assert!(status.success(), "{}", self.said.lock().unwrap());
        self.folder
    }
}

fn altitude_m(pose: Pose) -> f64 {
    if let Altitude::Sphere(metres) = pose.altitude { metres } else { f64::NAN }
}

#[test]
fn it_flies_looks_resizes_minimises_and_closes_cleanly() {
    let open = Open::new(Folder::new(), "--camera 10,20,3000,0,-10 --set terrain.base=flat --size 160x120");
    open.hear("resolution and quality are lowered");
    let northwards = |before: Pose, now: Pose| now.latitude_deg > before.latitude_deg + 0.01;
    open.hold("w", northwards);
    for size in ["300 200", "1 1", "120 90"] {
        open.on_window("windowsize", size);
        open.hold("w", northwards);
    }
    for key in ["F11", "v", "x", "F1", "F11", "x", "h", "F1"] {
        open.press(&format!("{key} c"), "Copied the camera: 10.");
    }
    open.on_window("windowminimize --sync", "");
    open.hold("q", |_, now| altitude_m(now) == 0.5);
    open.on_window(
        "mousemove --window",
        "20 40 sleep 1 mousedown 1 mousemove_relative 5 0 mousemove_relative 30 0 mouseup 1",
    );
    open.until("dragging turns the camera", |now| (10.0..90.0).contains(&now.heading_deg));
    open.close();
}

#[test]
fn it_opens_while_the_servers_are_down_and_then_goes_to_a_place_by_name() {
    let (folder, services) = (Folder::new(), common::services::Services::new());
    folder.write("earth.toml", services.scene());
    services.set_down(true);
    let bare = ["atmosphere", "shadows", "vegetation", "ocean"].map(|it| format!("--set {it}.enabled=false")).join(" ");
    let open = Open::new(folder, &format!("earth.toml --camera 5,5,9e6,0,-90 --size 160x120 {bare}"));
    assert!(open.hear("It is being retried").contains("http://127.0.0.1"));
    services.set_down(false);
    open.until("the scene opens", |now| now.latitude_deg == 5.0);
    open.go_to("andorra");
    open.until("it arrives", |now| {
        (now.longitude_deg - 1.522).abs() < 1e-6 && (3000.0..4400.0).contains(&altitude_m(now))
    });
    // With the servers gone again, it says so and flies on.
    services.set_down(true);
    open.hold("w", |before, now| now.latitude_deg > before.latitude_deg + 0.01);
    open.hear("It is being retried");
    open.close();
}

#[test]
fn it_orbits_goes_where_it_is_told_walks_and_records_that() {
    let open = Open::new(
        Folder::new(),
        "--camera 0,0,3000,0,-90 --set planet.radius=2000 --set terrain.base=flat --size 160x120",
    );
    open.press("r h c", "Copied");
    open.on_window(
        "mousemove --window",
        "70 60 sleep 1 mousedown 1 mousemove_relative 5 0 mousemove_relative 15 0 mouseup 1",
    );
    let dragged = open.until("the globe follows the cursor east", |now| now.longitude_deg < -12.0);
    open.desktop.xdotool("click --repeat 3 4");
    open.until("it closes in on the cursor", |now| {
        altitude_m(now) < 1600.0 && now.longitude_deg > dragged.longitude_deg
    });
    open.go_to("-20,30,100");
    open.until("it arrives", |now| (now.latitude_deg + 20.0).abs() + (now.longitude_deg - 30.0).abs() < 1e-6);
    open.desktop.xdotool("key g");
    open.until("it lands", |now| altitude_m(now) == 1.7);
    open.hold("w", |before, now| now.latitude_deg > before.latitude_deg + 0.05 && altitude_m(now) == 1.7);
    open.press("r", "Wrote path-1.toml");
    open.press("p", "Wrote screenshot-1.png");
    open.press("b", "Saved the viewpoint saved-1 in scene-1.toml");

    let folder = open.close();
    assert_eq!(image::image_dimensions(folder.path("screenshot-1.png")).unwrap(), (160, 120));
    let planet = terrella::Planet::new(&terrella::Scene::open(folder.path("scene-1.toml")).unwrap()).unwrap();
    let path = terrella::CameraPath::open(&planet, folder.path("path-1.toml")).unwrap();
    let [start, end] = [0.0, path.duration_s()].map(|time_s| path.shot(time_s).unwrap().camera.position);
    assert!(
        (start.x - 5000.0).abs() < 0.01 && end.distance(planet.viewpoint("saved-1").unwrap().camera.position) < 2.0
    );
}

#[test]
fn it_reloads_its_scene_survives_a_broken_one_and_opens_another() {
    let folder = Folder::new();
    let scene = |radius: &str| format!("# Mine.\n[planet]\nradius = {radius}  # small\n[terrain]\nbase = 'flat'\n");
    folder.write("a.toml", scene("2000"));
    folder.write("b.toml", "terrain.base = 'flat'\nviewpoint.start.camera = '33,44,5e6,0,-90'");
    let open = Open::new(folder, "a.toml --camera 0,0,3000,0,-90 --size 160x120");
    let globe = |number: u32| {
        open.press("p", "Wrote screenshot");
        let picture = image::open(open.folder.path(&format!("screenshot-{number}.png"))).unwrap().into_luma8();
        picture.pixels().filter(|pixel| pixel[0] > 40).count()
    };
    let large = globe(1);
    open.folder.write("a.toml", scene("500"));
    open.hear("Reloaded");
    let small = globe(2);
    open.folder.write("a.toml", scene("-5"));
    assert!(open.hear("last good scene").contains("planet.radius: -5"));
    assert!(small > 100 && large > 4 * small && globe(3).abs_diff(small) < small / 5, "{large} and {small}");
    open.press("b", "nothing was saved");
    open.folder.write("a.toml", scene("600"));
    open.hear("Reloaded");
    open.press("b", "Saved the viewpoint");
    assert!(open.folder.read("a.toml").starts_with(scene("600").as_bytes()));

    open.go_to("b.toml");
    open.until("the other scene opens", |now| now.latitude_deg.round() == 33.0);
    open.close();
}

/// A bare X window, for the library's own side of presenting.
struct XcbWindow(XCBConnection, NonZeroU32);

impl XcbWindow {
    fn open(desktop: &Desktop) -> Arc<Self> {
        let (connection, _) = XCBConnection::connect(Some(&CString::new(desktop.display.clone()).unwrap())).unwrap();
        let (id, root) = (connection.generate_id().unwrap(), connection.setup().roots[0].root);
        let (class, plain) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new().override_redirect(1));
        connection.create_window(0, id, root, 0, 0, 64, 48, 0, class, 0, &plain).unwrap().check().unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        Arc::new(Self(connection, NonZeroU32::new(id).unwrap()))
    }

    /// As the server shows it, in blue, green, red and a spare byte.
    fn shown(&self) -> Vec<u8> {
        self.0.get_image(ImageFormat::Z_PIXMAP, self.1.get(), 0, 0, 64, 48, !0).unwrap().reply().unwrap().data
    }
}

// The handles last as long as the connection.
impl HasDisplayHandle for XcbWindow {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        Ok(unsafe {
            DisplayHandle::borrow_raw(XcbDisplayHandle::new(NonNull::new(self.0.get_raw_xcb_connection()), 0).into())
        })
    }
}

impl HasWindowHandle for XcbWindow {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        Ok(unsafe { WindowHandle::borrow_raw(XcbWindowHandle::new(self.1).into()) })
    }
}

struct NoTiles;

impl HeightSource for NoTiles {
    fn heights(&self, _: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> terrella::Result<()> {
        heights_m.fill(0.0);
        if spacing_m > 0.0 { Err(terrella::Error::input("my source", "it broke")) } else { Ok(()) }
    }

    fn bounds(&self, _: Region, _: f64) -> HeightBounds {
        HeightBounds::new(0.0, 0.0, 0.0)
    }
}

#[test]
fn a_frame_that_fails_is_not_announced_and_leaves_the_swapchain_sound() {
    let (desktop, scene) =
        (Desktop::start(), Scene::parse("planet.radius = 2000\nvegetation.enabled = false", "").unwrap());
    let (window, mut options) = (XcbWindow::open(&desktop), RendererOptions::default());
    (options.size, options.validate, options.quality) = ([64, 48], true, terrella::Quality::Low);
    let (broken, sound) = (Planet::with_base(&scene, NoTiles).unwrap(), Planet::new(&scene).unwrap());
    let (mut renderer, shot) =
        (Renderer::windowed(&broken, &options, window.clone()).unwrap(), sound.viewpoint("orbit").unwrap());
    let announced = Arc::new(AtomicU32::new(0));
    let count = announced.clone();
    renderer.set_before_present(move || _ = count.fetch_add(1, Ordering::Relaxed));
    // More of them than there are images or semaphores.
    for _ in 0..8 {
        assert!(matches!(renderer.draw(&shot), Err(terrella::Error::Input { .. })));
    }
    renderer.resize([0, 0]).and_then(|()| renderer.draw(&shot)).unwrap();
    assert_eq!(announced.load(Ordering::Relaxed), 0);

    renderer.resize([64, 48]).and_then(|()| renderer.set_planet(&sound)).unwrap();
    renderer.settle(&shot).unwrap();
    assert_eq!(announced.load(Ordering::Relaxed), 1);
    let drawn = renderer.pixels().unwrap();
    let is_shown = |shown: Vec<u8>| shown.chunks(4).zip(drawn.chunks(4)).all(|(p, q)| [p[2], p[1], p[0]] == q[..3]);
    eventually("the window shows the picture", || is_shown(window.shown()).then_some(()));
    assert!(drawn.chunks(4).any(|pixel| pixel[1] > 60));
    renderer.close().unwrap();
}

#[test]
fn the_benchmark_runs_in_a_window() {
    let (folder, desktop) = (Folder::new(), Desktop::start());
    let line = "bench --window --set planet.radius=2000 --viewpoint orbit --frames 4 --size 96x64 --validate";
    let ran = common::finish(&mut on_desktop(&folder, &desktop, line), b"");
    assert!(ran.status == Some(0) && ran.out.contains("4 frames at 96x64"), "{ran:?}");
}

#[cfg(feature = "shader-reload")]
#[test]
fn a_saved_shader_is_reloaded_and_a_broken_one_leaves_the_last_good_pipeline() {
    let folder = Folder::new();
    let copied = Command::new("cp")
        .args(["-r", concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")])
        .arg(folder.path("shaders"))
        .status();
    assert!(copied.unwrap().success());
    let open =
        Open::new(folder, "--camera 0,0,3000,0,-90 --set planet.radius=2000 --set terrain.base=flat --size 160x120");
    let edit = |name: &str, old: &str, new: &str, answer: &str| {
        let text = String::from_utf8(open.folder.read(&format!("shaders/{name}"))).unwrap();
        assert!(text.contains(old), "{name} has no {old}");
        open.folder.write("saved", text.replace(old, new));
        std::fs::rename(open.folder.path("saved"), open.folder.path(&format!("shaders/{name}"))).unwrap();
        open.hear(answer)
    };
    let is_red = |number: u32| {
        open.press("p", "Wrote screenshot");
        let image::Rgb([red, green, _]) =
            image::open(open.folder.path(&format!("screenshot-{number}.png"))).unwrap().into_rgb8()[(80, 60)];
        red > 150 && red / 2 > green
    };
    assert!(!is_red(1));
    // Pages that were baked by the old shader have to be baked again.
    edit(
        "virtual_texture/blend.glsl",
        "label = layers.mean.label;",
        "label = vec3(0); layers.albedo = vec3(1, 0, 0);",
        "Reloaded",
    );
    let mut number = 2..;
    eventually("the ground turns red", || is_red(number.next()?).then_some(()));
    let said = edit("virtual_texture/blend.glsl", "vec3(1, 0, 0)", "no_such_colour", "last good shaders stay");
    assert!(said.contains("shaders/virtual_texture/blend.glsl:") && said.contains("no_such_colour"), "{said}");
    assert!(is_red(number.next().unwrap()));
    edit(
        "virtual_texture/blend.glsl",
        "no_such_colour",
        "vec3(0, 1, 0)",
        "Reloaded terrain/deferred.frag, terrain/deferred_msaa.frag, terrain/ground.frag, virtual_texture/bake.comp.",
    );
    eventually("the ground turns green", || (!is_red(number.next()?)).then_some(()));
    edit("include/frame.types.glsl", "CASCADES = 8u", "CASCADES = 4u", "build the program again");
    open.close();
}
