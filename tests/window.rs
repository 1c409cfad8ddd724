//! The real window, under Xvfb and Openbox, driven by xdotool.
#![cfg(target_os = "linux")]

#[expect(dead_code)]
mod common;

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use terrella::{Altitude, Pose};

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
        server.args(["-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"]).stdout(Stdio::piped());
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
        eventually("the window manager starts", || desktop.xdotool("get_desktop").parse::<u32>().ok());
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

#[test]
fn it_flies_looks_resizes_minimises_and_closes_cleanly() {
    let (desktop, folder) = (Desktop::start(), common::Folder::new());
    let mut command = folder.command("--camera 10,20,3000,0,-10 --set terrain.base=flat --size 160x120 --validate");
    // Chromium's SwiftShader cannot draw to an Xlib window, so this always takes the system's driver.
    command.env_remove("VK_ICD_FILENAMES").env_remove("VK_DRIVER_FILES");
    let mut program = Running(command.env("DISPLAY", &desktop.display).spawn().unwrap());
    let window =
        eventually("the window opens", || desktop.xdotool("search --onlyvisible --name ^Terrella").parse::<u64>().ok());
    let on_window = |verb: &str, rest: &str| desktop.xdotool(format!("{verb} {window} {rest}").trim());
    // The title shows the camera.
    let pose = || on_window("getwindowname", "").split("  ").nth(1)?.parse::<Pose>().ok();
    let fly = |key: &str, has_moved: &dyn Fn(Pose, Pose) -> bool| {
        let before = eventually("it draws", pose);
        on_window("windowactivate --sync", "");
        desktop.xdotool(&format!("keydown {key}"));
        eventually(&format!("{key} moves the camera"), || pose().filter(|&now| has_moved(before, now)));
        desktop.xdotool(&format!("keyup {key}"));
    };
    let northwards = |before: Pose, now: Pose| now.latitude_deg > before.latitude_deg + 0.01;

    fly("w", &northwards);
    for size in ["300 200", "1 1", "120 90"] {
        on_window("windowsize", size);
        fly("w", &northwards);
    }
    on_window("windowminimize --sync", "");
    fly("q", &|_, now| matches!(now.altitude, Altitude::Sphere(0.5)));

    on_window("mousemove --window", "20 40 mousedown 1 mousemove_relative 5 0 mousemove_relative 30 0 mouseup 1");
    eventually("dragging turns the camera", || pose().filter(|now| (10.0..90.0).contains(&now.heading_deg)));

    desktop.xdotool("key Escape");
    let status = eventually("Escape closes it", || program.0.try_wait().unwrap());
    let mut said = String::new();
    program.0.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert!(status.success(), "{said}");
}
