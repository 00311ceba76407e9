//! Finds the symbols of a module by name.

use hashbrown::HashMap;
use toy_bytecode::{Definition, Module, Scope, SymbolId, TypeId};

#[derive(Debug)]
pub struct Catalogue {
    /// What a goal would mean by each name.
    visible: HashMap<String, SymbolId>,
    /// By type, and sorted by name.
    constructors: Vec<Vec<SymbolId>>,
}

impl Catalogue {
    pub fn new(module: &Module) -> Self {
        let (mut visible, mut constructors) = (HashMap::new(), vec![Vec::new(); module.types.len()]);
        for (id, symbol) in (0..).map(SymbolId).zip(&module.symbols) {
            if let Definition::Constructor(of) = symbol.definition {
                constructors[of.0 as usize].push(id);
            }
            if symbol.scope == Scope::Program || symbol.scope == Scope::Library && !visible.contains_key(&symbol.name) {
                visible.insert(symbol.name.clone(), id);
            }
        }
        constructors.iter_mut().for_each(|family| family.sort_by_key(|&id| &module.symbol(id).name));
        Self { visible, constructors }
    }

    pub fn find(&self, name: &str) -> Option<SymbolId> {
        self.visible.get(name).copied()
    }

    pub fn constructors(&self, of: TypeId) -> &[SymbolId] {
        &self.constructors[of.0 as usize]
    }

    /// It finds a constructor of the library even if the program has taken its name.
    pub fn constructor(&self, module: &Module, of: TypeId, name: &str) -> Option<SymbolId> {
        let family = self.constructors(of);
        family.binary_search_by_key(&name, |&id| &module.symbol(id).name).ok().map(|index| family[index])
    }
}
