//! Learns names, types and fixities from a module, so that a goal can be compiled without the program's source.

use toy_bytecode::{Scope, SymbolId, TypeId, TypeNode};

use super::types::TypeName;
use super::{Details, Program};
use crate::source::Span;
use crate::types::{Alias, Head};

impl Program<'_> {
    pub(super) fn import(&mut self) {
        let Self { arena, module, types, own, inherited, details, fixities, .. } = self;
        for (index, declared) in module.types.iter().enumerate() {
            let (name, count) = (&*arena.alloc_str(&declared.name), usize::from(declared.parameters));
            let meaning = if declared.alias.is_empty() {
                TypeName::Data(Head::Data(TypeId(index as u32)), count)
            } else {
                let scheme = types.decode(&declared.alias, (0..count as u32).map(TypeNode::Variable), module);
                let body = if scheme.parameters.len() == count { scheme.body } else { types.error };
                TypeName::Alias(arena.alloc(Alias { name, parameters: count, body }))
            };
            match declared.scope {
                Scope::Program => own.types.insert(name, meaning),
                Scope::Library => inherited.types.insert(name, meaning),
                Scope::Internal => None,
            };
        }
        for (index, symbol) in module.symbols.iter().enumerate() {
            let scheme = types.decode(&symbol.signature, (0..symbol.hidden.into()).map(TypeNode::Number), module);
            details.push(Details { scheme: Some(scheme), ..Details::default() });
            let (name, id) = (&*arena.alloc_str(&symbol.name), SymbolId(index as u32));
            match symbol.scope {
                Scope::Program => own.symbols.insert(name, id),
                Scope::Library => inherited.symbols.insert(name, id),
                Scope::Internal => None,
            };
        }
        let visible = inherited.symbols.iter().filter(|(name, _)| !own.symbols.contains_key(*name)).chain(&own.symbols);
        let declared = visible.filter(|&(_, &id)| id != SymbolId::CONS);
        fixities.extend(declared.filter_map(|(&name, &id)| Some((name, (module.symbol(id).fixity?, Span::NOWHERE)))));
    }
}
