//! Compiles every shader under `shaders/` to SPIR-V, and turns the `*.types.glsl` headers into Rust.

#[path = "build/shared_types.rs"]
mod shared_types;
#[path = "build/spirv.rs"]
mod spirv;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

fn main() -> ExitCode {
    // Cargo scans a folder recursively, so this covers includes and new files too.
    println!("cargo::rerun-if-changed=shaders");
    match generate() {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            for line in fault.to_string().lines() {
                println!("cargo::error={line}");
            }
            ExitCode::FAILURE
        }
    }
}

fn generate() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let root = Path::new("shaders");
    let compiler = shaderc::Compiler::new()?;
    let (mut shaders, mut all) = (String::new(), String::new());
    let mut types = shared_types::Translator::default();

    for path in files_under(root)? {
        let name = path.strip_prefix(root)?.to_string_lossy().replace('\\', "/");
        if name.ends_with(".types.glsl") {
            types.add(&name, &fs::read_to_string(&path)?)?;
        } else if let Some(words) = spirv::compile(&compiler, root, &name)? {
            let constant = name.replace(['/', '.'], "_").to_uppercase();
            fs::write(out.join(format!("{constant}.spv")), words)?;
            all += &format!("{constant}, ");
            shaders += &format!(
                "pub const {constant}: Shader = \
                 Shader {{ name: {name:?}, spirv: include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{constant}.spv\")) }};\n"
            );
        }
    }
    fs::write(out.join("shaders.rs"), format!("{shaders}#[cfg(test)]\nconst ALL: &[Shader] = &[{all}];\n"))?;
    fs::write(out.join("shared_types.rs"), types.finish())?;
    Ok(())
}

fn files_under(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
