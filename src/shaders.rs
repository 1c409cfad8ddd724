//! The embedded SPIR-V, and the constants and structs that `build.rs` takes from `shaders/**/*.types.glsl`.

use crate::gpu::Shader;

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// Only the window's overlay draws with it.
#[cfg(not(feature = "window"))]
const _: Shader = POST_INSPECT_FRAG;

/// Documented where they are defined, in the GLSL headers. Some are of use to shaders alone.
#[allow(dead_code)]
pub mod types {
    include!(concat!(env!("OUT_DIR"), "/shared_types.rs"));
}

/// The specialisation constants that shaders share, by `constant_id`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Shading {
    /// A `FILTER_…` constant.
    pub filter: u32,
    /// A `VIEW_…` constant.
    pub view: u32,
    /// A `SOURCE_…` constant.
    pub source: u32,
    /// `FEATURE_…` bits.
    pub features: u32,
    /// Whether it is for the sun's view.
    pub casting: bool,
}

impl Shading {
    /// Depth alone, with one sample a pixel.
    pub const DEPTH: Self = Self { filter: 0, view: types::VIEW_DEPTH, source: 0, features: 0, casting: false };
    /// The same from the sun.
    pub const CASTING: Self = Self { casting: true, ..Self::DEPTH };

    pub fn with(features: u32) -> Self {
        Self { features, ..Self::default() }
    }

    pub fn without(self, features: u32) -> Self {
        Self { features: self.features & !features, ..self }
    }

    pub fn dry(self) -> Self {
        self.without(types::FEATURE_SEA | types::FEATURE_WAVES | types::FEATURE_DIVE)
    }

    pub fn has(&self, feature: u32) -> bool {
        self.features & feature != 0
    }

    /// The first three are each family of shaders' own.
    pub fn constants(&self, [first, second, third]: [u32; 3]) -> [u32; 8] {
        [first, second, third, self.filter, self.view, self.source, self.features, self.casting.into()]
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use rspirv::dr::Operand::{self, Decoration, IdRef, LiteralBit32, LiteralString};
    use rspirv::spirv::Decoration::{ArrayStride, Offset};

    use super::types::LAYOUTS;

    #[test]
    fn rust_lays_shared_structs_out_as_the_spirv_does() {
        let mut checked = HashSet::new();
        for shader in super::ALL {
            let module = rspirv::dr::load_bytes(shader.spirv).unwrap();
            let (mut offsets, mut strides) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
            for note in &module.annotations {
                match note.operands[..] {
                    [IdRef(id), _, Decoration(Offset), LiteralBit32(at)] => {
                        offsets.entry(id).or_default().push(at as usize)
                    }
                    [IdRef(array), Decoration(ArrayStride), LiteralBit32(stride)] => {
                        let array = module.types_global_values.iter().find(|it| it.result_id == Some(array)).unwrap();
                        strides.insert(Operand::unwrap_id_ref(&array.operands[0]), stride as usize);
                    }
                    _ => {}
                }
            }
            for name in &module.debug_names {
                let [IdRef(id), LiteralString(name)] = &name.operands[..] else { continue };
                if let (Some(found), Some(&(_, size, expected))) =
                    (offsets.get(id), LAYOUTS.iter().find(|it| it.0 == name))
                {
                    assert_eq!(found, expected, "{name} in {}", shader.name);
                    assert_eq!(strides.get(id).unwrap_or(&size), &size, "{name} in {}", shader.name);
                    checked.insert(name.clone());
                }
            }
        }
        let unchecked: Vec<_> = LAYOUTS.iter().map(|it| it.0).filter(|name| !checked.contains(*name)).collect();
        assert!(unchecked.is_empty(), "no shader uses {unchecked:?}");
    }
}
