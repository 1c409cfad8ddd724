//! The `terrella` program: a thin user of the library.

mod arguments;
mod bench;
mod cache;
mod downloads;
mod encode;
mod film;
mod height;
mod id_map;
mod info;
mod noise_ids;
mod open;
mod output;
mod pass_colours;
mod points;
mod render;
mod spread;
#[cfg(feature = "window")]
mod window;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use terrella::{Error, Result, Scene};

use self::arguments::{Arguments, Command};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        #[cfg(feature = "window")]
        None => window::run(&arguments.view),
        #[cfg(not(feature = "window"))]
        None => Err(no_window()),
        Some(Command::Bench(bench)) => bench::run(&bench),
        Some(Command::Cache { command }) => cache::run(command.as_ref()),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "terrella", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Some(Command::Render(render)) => render::run(&render),
        Some(Command::Height(height)) => height::run(&height),
        Some(Command::IdMap(map)) => id_map::run(&map),
        Some(Command::Info { file, offline }) => info::run(&file, offline),
        Some(Command::Init { file }) => output::write_new(&file, Scene::TEMPLATE.as_bytes())
            .and_then(|()| print(&format!("Wrote {0}. Open it with: terrella {0}\n", file.display()))),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("terrella: {error}");
            ExitCode::from(if matches!(error, Error::Input { .. }) { 2 } else { 1 })
        }
    }
}

#[cfg(not(feature = "window"))]
fn no_window() -> Error {
    Error::System("this build has no window. For a picture, use: terrella render --out a.png".into())
}

/// Writes to standard output. A reader that has gone, such as `head`, is no fault.
fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::System(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
