//! GLSL to SPIR-V. Includes are named from the shader root. The build script and shader reloading share this file.

use shaderc::{CompileOptions, Compiler, EnvVersion, OptimizationLevel, ResolvedInclude, ShaderKind, TargetEnv};

use super::sources::Sources;

/// Compiles one of the sources, or returns `None` for a file that is only ever included.
/// An error gives the file and line at fault.
pub fn compile(compiler: &Compiler, sources: &Sources, name: &str) -> Result<Option<Vec<u8>>, String> {
    let kind = match name.rsplit('.').next() {
        Some("vert") => ShaderKind::Vertex,
        Some("frag") => ShaderKind::Fragment,
        Some("comp") => ShaderKind::Compute,
        _ => return Ok(None),
    };
    let read = |name: &str| {
        let resolved_name = format!("shaders/{name}");
        match sources.get(name) {
            // Long sources are embedded in pieces, which may not be cut inside a character.
            Some(content) if !content.is_ascii() => Err(format!("{resolved_name}: error: shaders must be ASCII")),
            Some(content) => Ok(ResolvedInclude { resolved_name, content: content.clone() }),
            None => Err(format!("{resolved_name}: there is no such file")),
        }
    };
    let mut options = CompileOptions::new().map_err(|fault| fault.to_string())?;
    // The 1.3 target would emit LocalSizeId, which RenderDoc 1.24 and older drivers mishandle.
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_optimization_level(OptimizationLevel::Performance);
    // Keeps names and source in the module, for RenderDoc.
    options.set_generate_debug_info();
    options.set_warnings_as_errors();
    options.set_include_callback(|included, _, _, _| read(included));

    let source = read(name)?;
    match compiler.compile_into_spirv(&source.content, kind, &source.resolved_name, "main", Some(&options)) {
        Ok(module) => Ok(Some(module.as_binary_u8().to_vec())),
        Err(fault) => Err(fault.to_string()),
    }
}
