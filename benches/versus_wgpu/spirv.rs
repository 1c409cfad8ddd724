//! What wgpu has to be told of a module that it passes through unread.

use std::collections::{BTreeMap, HashSet};

use rspirv::binary::Assemble;
use rspirv::dr::Operand::{self, IdRef, LiteralBit32};
use rspirv::dr::{Instruction, Module};
use rspirv::spirv::{Decoration, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Use {
    pub reads: bool,
    pub writes: bool,
}

pub struct Specialised {
    pub words: Vec<u32>,
    /// By set and binding, those that its code refers to.
    pub uses: BTreeMap<(u32, u32), Use>,
}

/// wgpu cannot give such a module specialisation constants, so they become its defaults. A driver sees no difference.
pub fn specialise(spirv: &[u8], constants: &[u32]) -> Specialised {
    let mut module = rspirv::dr::load_bytes(spirv).expect("the build made it");
    for index in 0..module.types_global_values.len() {
        let id = module.types_global_values[index].result_id.and_then(|id| decoration(&module, id, Decoration::SpecId));
        let Some(&value) = id.and_then(|id| constants.get(id as usize)) else { continue };
        let old = &mut module.types_global_values[index];
        let (op, operands) = match old.class.opcode {
            Op::SpecConstant => (Op::SpecConstant, vec![LiteralBit32(value)]),
            _ => (if value == 0 { Op::SpecConstantFalse } else { Op::SpecConstantTrue }, Vec::new()),
        };
        *old = Instruction::new(op, old.result_type, old.result_id, operands);
    }
    let code = module.functions.iter().flat_map(|function| function.all_inst_iter());
    let named: HashSet<_> = code.flat_map(|it| &it.operands).filter_map(Operand::id_ref_any).collect();
    let used = |variable: &Instruction| {
        let id = variable.result_id.filter(|id| named.contains(id))?;
        let place =
            (decoration(&module, id, Decoration::DescriptorSet)?, decoration(&module, id, Decoration::Binding)?);
        // A buffer's qualifiers are on its block's member.
        let pointer = module.types_global_values.iter().find(|it| it.result_id == variable.result_type)?;
        let is = |kind| {
            [id, pointer.operands[1].unwrap_id_ref()].into_iter().any(|id| decoration(&module, id, kind).is_some())
        };
        Some((place, Use { reads: !is(Decoration::NonReadable), writes: !is(Decoration::NonWritable) }))
    };
    Specialised { uses: module.types_global_values.iter().filter_map(used).collect(), words: module.assemble() }
}

/// Its number, or 0 for one that has none.
fn decoration(module: &Module, id: u32, kind: Decoration) -> Option<u32> {
    let is_it =
        |note: &&Instruction| note.operands[0] == IdRef(id) && note.operands.contains(&Operand::Decoration(kind));
    let last = module.annotations.iter().find(is_it)?.operands.last();
    Some(if let Some(LiteralBit32(number)) = last { *number } else { 0 })
}
