//! The embedded SPIR-V: a constant for each shader, named after its path.

use crate::gpu::Shader;

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// Only the window's overlay draws with it.
#[cfg(not(feature = "window"))]
const _: Shader = OVERLAY_INSPECT_FRAG;

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use rspirv::dr::Operand::{self, Decoration, IdRef, LiteralBit32, LiteralString};
    use rspirv::spirv;
    use rspirv::spirv::Decoration::{ArrayStride, BuiltIn, Invariant, NoContraction, Offset};

    use crate::base::shader_types::LAYOUTS;

    /// Metal gets a call that is never optimised for each `precise` operation.
    #[test]
    fn only_selection_has_precise_operations_and_it_has_few() {
        for shader in super::ALL {
            let notes = rspirv::dr::load_bytes(shader.spirv).unwrap().annotations;
            let count = notes.iter().filter(|note| note.operands.contains(&Decoration(NoContraction))).count();
            let allowed = if *shader == super::TERRAIN_SELECT_COMP { 1..=90 } else { 0..=0 };
            assert!(allowed.contains(&count), "{count} in {}", shader.name);
        }
    }

    #[test]
    fn every_vertex_shader_has_an_invariant_position() {
        let shaders = Vec::from_iter(super::ALL.iter().filter(|shader| shader.name.ends_with(".vert")));
        assert!(shaders.len() >= 5);
        for shader in shaders {
            let notes = rspirv::dr::load_bytes(shader.spirv).unwrap().annotations;
            let position = [Decoration(BuiltIn), Operand::BuiltIn(spirv::BuiltIn::Position)];
            let target = notes.iter().find_map(|note| note.operands.strip_suffix(&position)).unwrap();
            let invariant = [target, &[Decoration(Invariant)]].concat();
            assert!(notes.iter().any(|note| note.operands == invariant), "{}", shader.name);
        }
    }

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
