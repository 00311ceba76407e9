//! The names of symbols or of types, each within its scope.

use std::borrow::Cow;

use hashbrown::HashMap;
use toy_bytecode::Scope;

use super::cursor::{Name, shown};
use crate::error::{Fault, Parsed};
use crate::spelling::Keyword;

#[derive(Default)]
pub(super) struct Names<'a>(HashMap<Cow<'a, str>, [Option<u32>; 3]>);

impl<'a> Names<'a> {
    pub fn predeclared(names: impl Iterator<Item = String>) -> Self {
        let mut all = Self::default();
        for (index, name) in (0..).zip(names) {
            all.0.entry(name.into()).or_default()[Scope::Library as usize] = Some(index);
        }
        all
    }

    pub fn declare(&mut self, name: &Name<'a>, scope: Scope, index: usize) -> Parsed<'a, ()> {
        let slot = &mut self.0.entry(name.text.clone()).or_default()[scope as usize];
        if slot.is_some() {
            return Err(Fault::new(name.at, format!("{} is already declared", shown(&name.text))));
        }
        *slot = Some(index as u32);
        Ok(())
    }

    pub fn find(&self, name: &Name) -> Option<u32> {
        let scopes = self.0.get(&*name.text)?;
        match name.scope {
            Some(scope) => scopes[scope as usize],
            None => Scope::ALL.iter().find_map(|&(_, scope)| scopes[scope as usize]),
        }
    }
}
