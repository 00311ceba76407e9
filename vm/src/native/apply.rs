//! Application of anything but a partial application that gets just the arguments it lacks, and calls of host functions.

use smallvec::SmallVec;
use toy_bytecode::{SymbolId, limits};

use super::{Native, Step};
use crate::answer::Exporter;
use crate::fault::Halt;
use crate::machine::{Machine, Next};
use crate::memory::Word;

impl Machine {
    pub(super) fn apply(&mut self, function: Word, arguments: &[Word]) -> Step {
        let function = self.heap.follow(function);
        if function.is_reference() {
            let content = self.heap.content(function);
            if !content.is_suspension() && content != Word::RUNNING {
                return Err(Halt::error(
                    "cannot apply a free variable: the function must be known before it is called",
                ));
            }
            self.apply_result_to(arguments);
            return Ok(Next::Evaluate(function));
        }
        let callee = function.is_term().then(|| self.program.callees[function.symbol().0 as usize]);
        let Some(callee) = callee.filter(|callee| function.count() < callee.arity as usize) else {
            return Err(Halt::ill_typed("a function"));
        };
        let (taken, rest) = arguments.split_at(arguments.len().min(callee.arity as usize - function.count()));
        let all: SmallVec<[Word; 8]> = self.heap.fields(function).iter().chain(taken).copied().collect();
        if all.len() > limits::ARGUMENTS {
            return Err(toy_solvers::Limit::Size.into());
        }
        if !rest.is_empty() {
            self.apply_result_to(rest);
        }
        if callee.entry == 0 || all.len() < callee.arity as usize {
            return Ok(Next::Return(self.heap.term(function.symbol(), &all)));
        }
        self.registers[..all.len()].copy_from_slice(&all);
        Ok(Next::call(callee.entry, callee.arity as usize))
    }

    fn apply_result_to(&mut self, arguments: &[Word]) {
        let arguments = self.heap.list(arguments);
        self.then(Native::Apply, &[arguments]);
    }

    pub(super) fn prepare_host_call(&mut self, function: SymbolId, arguments: &[Word]) -> Step {
        self.then(Native::Host, &[Word::index(function.0 as usize)]);
        let arguments = self.heap.list(arguments);
        self.normal_form(arguments)
    }

    pub(super) fn call_host(&mut self, function: Word, arguments: Word) -> Step {
        self.forgo_replay()?;
        let function = SymbolId(function.as_index() as u32);
        let name = self.program.module().symbol(function).name.clone();
        let Some(functions) = self.options.host.functions.clone() else {
            return Err(Halt::error(format!("the host supplies no function `{name}`")));
        };
        let mut exporter = Exporter::default();
        let arguments = self.list(arguments)?.into_iter().map(|argument| exporter.export(self, argument));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        if !exporter.variables.is_empty() {
            return Err(Halt::error(format!("the arguments of the host function `{name}` must be known")));
        }
        self.effects += 1;
        let result = self.call_once(|| {
            functions.call(function, &arguments).map_err(|cause| Halt::host(format!("`{name}`: {cause}"), cause))
        })?;
        self.store.watchdog.look()?;
        let word = result.ok_or(Halt::FAIL)?.build(&self.program, &mut self.heap, &mut Default::default())?;
        Ok(Next::Return(word))
    }
}
