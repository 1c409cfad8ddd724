//! Translates the constants and structs of `*.types.glsl` to Rust, so that each has one definition.
//!
//! A header holds one declaration a line: `const TYPE NAME = VALUE;`, or `struct Name {`, its fields
//! (`TYPE name;` or `TYPE name[COUNT];`) and `};`. Structs get std430 offsets, with explicit padding.
//! A value may be a number, a vector of numbers, or a product of numbers and earlier constants.

use std::collections::{HashMap, HashSet};

use crate::sources::{Sources, includes};

#[derive(Clone)]
struct Layout {
    rust: String,
    size: usize,
    align: usize,
}

struct OpenStruct {
    layout: Layout,
    fields: String,
    offsets: String,
}

impl OpenStruct {
    fn pad_to(&mut self, align: usize) {
        let (start, end) = (self.layout.size, self.layout.size.next_multiple_of(align));
        if end > start {
            self.fields += &format!("    pub padding_{start}: [u32; {}],\n", (end - start) / 4);
        }
        self.layout.size = end;
    }
}

/// Gathers headers, and writes the Rust for all of them.
#[derive(Default)]
pub struct Translator {
    files: HashSet<String>,
    rust: String,
    offsets: String,
    counts: HashMap<String, usize>,
    structs: HashMap<String, Layout>,
    open: Option<OpenStruct>,
}

impl Translator {
    /// Once only, and after the headers that it includes.
    pub fn add(&mut self, sources: &Sources, file: &str) -> Result<(), String> {
        let Some(glsl) = sources.get(file).filter(|_| self.files.insert(file.to_owned())) else { return Ok(()) };
        includes(glsl).try_for_each(|name| self.add(sources, name))?;
        for (index, line) in glsl.lines().enumerate() {
            let code = line.split("//").next().unwrap_or_default().trim();
            if !code.is_empty() && !code.starts_with('#') {
                self.declaration(code)
                    .ok_or_else(|| format!("shaders/{file}:{}: error: cannot share `{code}` with Rust", index + 1))?;
            }
        }
        Ok(())
    }

    /// The Rust, with a table of its offsets for a test to hold against the SPIR-V.
    pub fn finish(self) -> String {
        format!("{}#[cfg(test)]\npub const LAYOUTS: &[(&str, usize, &[usize])] = &[\n{}];\n", self.rust, self.offsets)
    }

    fn declaration(&mut self, code: &str) -> Option<()> {
        match code.trim_end_matches(';').split_whitespace().collect::<Vec<_>>()[..] {
            ["const", kind, name, "=", ref value @ ..] => {
                let value = Vec::from_iter(value.iter().map(|word| word.trim_end_matches('u'))).join(" ");
                let count = value.split(" * ").map(|factor| self.count(factor)).product::<Option<usize>>();
                self.counts.extend(count.map(|count| (name.to_owned(), count)));
                let rust = self.layout(kind)?.rust;
                let value = value.replace(&format!("{kind}("), &format!("{rust}::new("));
                self.rust += &format!("pub const {name}: {rust} = {value};\n");
            }
            ["struct", name, "{"] => {
                let layout = Layout { rust: name.to_owned(), size: 0, align: 4 };
                self.open = Some(OpenStruct { layout, fields: String::new(), offsets: String::new() });
            }
            ["}"] => self.close()?,
            [kind, field] => self.field(kind, field)?,
            _ => return None,
        }
        Some(())
    }

    fn field(&mut self, kind: &str, field: &str) -> Option<()> {
        let mut layout = self.layout(kind)?;
        let mut name = field;
        if let Some((array, count)) = field.trim_end_matches(']').split_once('[') {
            let count = self.count(count)?;
            // An array of three-vectors has gaps that a Rust array would not.
            (layout.size % layout.align == 0).then_some(())?;
            layout = Layout { rust: format!("[{}; {count}]", layout.rust), size: layout.size * count, ..layout };
            name = array;
        }
        let open = self.open.as_mut()?;
        open.pad_to(layout.align);
        open.fields += &format!("    pub {name}: {},\n", layout.rust);
        open.offsets += &format!("std::mem::offset_of!({}, {name}), ", open.layout.rust);
        open.layout.size += layout.size;
        open.layout.align = open.layout.align.max(layout.align);
        Some(())
    }

    fn close(&mut self) -> Option<()> {
        let mut open = self.open.take()?;
        open.pad_to(open.layout.align);
        let name = &open.layout.rust;
        self.rust += &format!(
            "#[repr(C)]\n#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]\n\
             pub struct {name} {{\n{}}}\n",
            open.fields
        );
        self.offsets += &format!("    ({name:?}, size_of::<{name}>(), &[{}]),\n", open.offsets);
        self.structs.insert(name.clone(), open.layout);
        Some(())
    }

    fn count(&self, word: &str) -> Option<usize> {
        word.parse().ok().or_else(|| self.counts.get(word).copied())
    }

    fn layout(&self, glsl: &str) -> Option<Layout> {
        let (rust, size, align) = match glsl {
            "float" => ("f32", 4, 4),
            "int" => ("i32", 4, 4),
            "uint" => ("u32", 4, 4),
            "vec2" => ("glam::Vec2", 8, 8),
            "ivec2" => ("glam::IVec2", 8, 8),
            "uvec2" => ("glam::UVec2", 8, 8),
            "vec3" => ("glam::Vec3", 12, 16),
            "ivec3" => ("glam::IVec3", 12, 16),
            "uvec3" => ("glam::UVec3", 12, 16),
            "vec4" => ("glam::Vec4", 16, 16),
            "ivec4" => ("glam::IVec4", 16, 16),
            "uvec4" => ("glam::UVec4", 16, 16),
            "mat4" => ("glam::Mat4", 64, 16),
            name => return self.structs.get(name).cloned(),
        };
        Some(Layout { rust: rust.to_owned(), size, align })
    }
}
