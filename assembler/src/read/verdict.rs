//! Runs the verifier, and takes what it finds back to the text.

use toy_bytecode::{Definition, Function, Instruction, Module, Register, SymbolId, VerifyError, verify};

use super::cursor::shown;
use crate::error::Fault;

/// The verifier stops at its first error, so each further one costs a pass over the module.
const MOST_ERRORS: usize = 10;

/// Where in the text each part of the module was written.
pub(super) struct Origins<'a> {
    start: &'a str,
    /// Each symbol's name, and the names of its instructions.
    pub symbols: Vec<(&'a str, Vec<&'a str>)>,
    pub constants: Vec<&'a str>,
    pub goal: Option<&'a str>,
    /// The registers that have names in the text, each with its function.
    pub registers: Vec<(SymbolId, Register, &'a str)>,
}

impl<'a> Origins<'a> {
    pub fn new(start: &'a str, predeclared: usize) -> Self {
        let symbols = vec![(start, Vec::new()); predeclared];
        Self { start, symbols, constants: Vec::new(), goal: None, registers: Vec::new() }
    }

    pub fn verify(&self, mut module: Module) -> Result<Module, Vec<Fault<'a>>> {
        let mut errors: Vec<VerifyError> = Vec::new();
        while let Err(error) = verify(module.clone()) {
            let is_repeat = errors.last().is_some_and(|last| last.symbol.is_some() && last.symbol == error.symbol);
            let culprit = error.symbol.as_ref().map(|(id, _)| &mut module.symbols[id.0 as usize].definition);
            if !is_repeat {
                errors.push(error);
            }
            // Sound code in the place of the faulty lets the verifier get to the next function.
            match culprit {
                Some(Definition::Function(function)) if !is_repeat && errors.len() < MOST_ERRORS => {
                    *function = Function { code: vec![Instruction::Fail {}], ..Function::default() };
                }
                _ => break,
            }
        }
        if errors.is_empty() { Ok(module) } else { Err(errors.iter().map(|error| self.fault(error)).collect()) }
    }

    fn fault(&self, error: &VerifyError) -> Fault<'a> {
        let reason = &*error.reason;
        if let Some((id, _)) = error.symbol {
            let (name, code) = &self.symbols[id.0 as usize];
            return Fault::new(
                error.instruction.map_or(name, |index| code[index]),
                self.with_register_names(id, reason),
            );
        }
        let placed = reason.split_once(": ").and_then(|(part, reason)| {
            let constant = || self.constants.get(part.strip_prefix("in constant ")?.parse::<usize>().ok()?).copied();
            Some(Fault::new(if part == "in the goal" { self.goal } else { constant() }?, reason))
        });
        placed.unwrap_or_else(|| Fault::new(self.start, reason))
    }

    /// The verifier knows registers by number only.
    fn with_register_names(&self, function: SymbolId, reason: &str) -> String {
        let rename = |word: &str| {
            let register = Register(word.strip_prefix('r')?.parse().ok()?);
            self.registers.iter().find(|it| (it.0, it.1) == (function, register)).map(|it| shown(it.2))
        };
        reason.split(' ').map(|word| rename(word).unwrap_or_else(|| word.into())).collect::<Vec<_>>().join(" ")
    }
}
