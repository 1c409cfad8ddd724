//! Translates each `NAME.set.glsl` to a struct with a field for each binding, so that Rust binds them by name.
//!
//! A header holds one binding a line. It also has those of any other such header that it includes.

use crate::sources::{Sources, includes};

struct Declared<'a> {
    set: u32,
    number: u32,
    name: &'a str,
    /// A variant of `gpu::Binding`.
    kind: &'static str,
}

/// The Rust for one header.
pub fn translate(sources: &Sources, file: &str) -> Result<String, String> {
    let bindings = bindings(sources, file)?;
    let set = bindings.first().ok_or(format!("shaders/{file}: error: it has no binding"))?.set;
    let stem = file.rsplit('/').next().unwrap_or(file).trim_end_matches(".set.glsl");
    let title: String = stem.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    let (mut fields, mut list, mut slots) = (String::new(), String::new(), String::new());
    for (index, Declared { set: own_set, number, name, kind }) in bindings.iter().enumerate() {
        if *own_set != set || bindings[..index].iter().any(|other| other.number == *number) {
            return Err(format!("shaders/{file}: error: `{name}` needs a binding of its own in set {set}"));
        }
        let rust = match *kind {
            "Uniform" | "Storage" => "&'a Buffer",
            "Sampler" => "&'a Sampler",
            _ => "ImageView<'a>",
        };
        fields += &format!("    pub {name}: {rust},\n");
        list += &format!("({number}, Binding::{kind}(self.{name})), ");
        if ["Texture", "Storage"].contains(kind) {
            slots += &format!("    pub const {}: {kind}Slot = {kind}Slot({number});\n", name.to_uppercase());
        }
    }
    Ok(format!(
        "pub struct {title}<'a> {{\n{fields}}}\n\
         impl {title}<'_> {{\n{slots}}}\n\
         impl Bindings for {title}<'_> {{\n    const SET: u32 = {set};\n    \
         fn list(&self) -> Vec<(u32, Binding<'_>)> {{ vec![{list}] }}\n}}\n"
    ))
}

/// Any other file that declares a binding would go round the shared definition.
pub fn refuse_bindings(file: &str, glsl: &str) -> Result<(), String> {
    match glsl.lines().position(is_binding) {
        Some(index) => Err(format!("shaders/{file}:{}: error: a binding belongs in a *.set.glsl", index + 1)),
        None => Ok(()),
    }
}

fn is_binding(line: &str) -> bool {
    line.starts_with("layout(") && line.contains("binding =")
}

fn bindings<'a>(sources: &'a Sources, file: &str) -> Result<Vec<Declared<'a>>, String> {
    let glsl = sources.get(file).ok_or(format!("shaders/{file}: there is no such file"))?;
    let mut all = Vec::new();
    for included in includes(glsl).filter(|name| name.ends_with(".set.glsl")) {
        all.extend(bindings(sources, included)?);
    }
    for (index, line) in glsl.lines().enumerate().filter(|(_, line)| is_binding(line)) {
        all.push(declared(line).ok_or(format!("shaders/{file}:{}: error: cannot share this binding", index + 1))?);
    }
    // The two sides of an `#ifdef`.
    all.dedup_by(|p, q| (p.number, p.name, p.kind) == (q.number, q.name, q.kind));
    Ok(all)
}

fn declared(line: &str) -> Option<Declared<'_>> {
    let (qualifiers, rest) = line.strip_prefix("layout(")?.split_once(')')?;
    let value = |key: &str| qualifiers.split(", ").find_map(|it| it.strip_prefix(key)?.parse().ok());
    let words = Vec::from_iter(rest.split([';', '[']).next()?.split_whitespace());
    let [.., glsl_type, name] = words[..] else { return None };
    let kind = match glsl_type {
        _ if words.contains(&"buffer") => "Storage",
        _ if words.contains(&"{") => "Uniform",
        "sampler" | "samplerShadow" => "Sampler",
        _ if glsl_type.contains("texture") => "Texture",
        _ if glsl_type.contains("image") => "StorageImage",
        _ => return None,
    };
    Some(Declared { set: value("set = ")?, number: value("binding = ")?, name, kind })
}
