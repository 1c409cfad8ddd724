//! Compiles every shader under `shaders/` to SPIR-V, and turns the `*.types.glsl` and `*.set.glsl` headers into Rust.

#[path = "build/descriptor_sets.rs"]
mod descriptor_sets;
#[path = "build/shared_types.rs"]
mod shared_types;
#[path = "build/sources.rs"]
mod sources;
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
    let (sources, compiler) = (sources::read(Path::new("shaders"))?, shaderc::Compiler::new()?);
    let (mut shaders, mut all, mut sets) = (String::new(), String::new(), String::new());
    let mut types = shared_types::Translator::default();

    for (name, glsl) in &sources {
        if name.ends_with(".set.glsl") {
            sets += &descriptor_sets::translate(&sources, name)?;
            continue;
        }
        descriptor_sets::refuse_bindings(name, glsl)?;
        if name.ends_with(".types.glsl") {
            types.add(&sources, name)?;
        } else if let Some(words) = spirv::compile(&compiler, &sources, name)? {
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
    fs::write(out.join("shader_sources.rs"), format!("{:?}", Vec::from_iter(&sources)))?;
    fs::write(out.join("descriptor_sets.rs"), sets)?;
    fs::write(out.join("shared_types.rs"), types.finish())?;
    Ok(())
}
