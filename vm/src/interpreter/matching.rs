//! Switches and narrowing.

use super::Flow;
use super::cpu::{Cpu, Passed, keep_scalar};
use super::{ANY, FAIL, FEW, NARROW};
use crate::machine::Machine;
use crate::memory::{FrameKind, Word};
use crate::program::op::{Arms, Out, Slow};

/// The handler for a switch whose register holds a reference. Apart, so that the switch itself stays tiny.
#[inline(never)]
fn switch_on_cell<const SAVED: usize>(
    slot: u64,
    registers: *mut Word,
    heap: *mut Word,
    top: usize,
    continuation: Word,
    machine: &mut Machine,
) -> Passed {
    let mut cpu = Cpu::assemble(slot, registers, heap, top, continuation, machine);
    let register = cpu.slot().saved.result;
    let content = cpu.read(cpu.get(register.into()).address());
    if content.is_suspension() && (SAVED == ANY || content.count() <= FEW) {
        return cpu.demand::<SAVED>(register, content);
    }
    let flow = match content {
        _ if !content.is_state() => {
            cpu.set(register, content);
            Flow::Dispatch
        }
        Word::UNBOUND => Flow::Pass(NARROW),
        _ if content.is_suspension() || content == Word::RUNNING => Flow::Demand(register),
        _ => Flow::Slow,
    };
    cpu.proceed(flow)
}

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn switch2<const FIRST: usize, const SECOND: usize, const SAVED: usize>(
        &mut self,
        register: Out,
        arms: &Arms,
    ) -> Flow {
        let word = self.get(register.into());
        if word.key() == arms.keys[0] {
            self.take_arm(word, &arms.fields[0][..FIRST], arms.targets[0])
        } else if word.key() == arms.keys[1] {
            self.take_arm(word, &arms.fields[1][..SECOND], arms.targets[1])
        } else if word.is_reference() {
            Flow::Pass(switch_on_cell::<SAVED>)
        } else {
            Flow::Fail
        }
    }

    #[inline(always)]
    fn take_arm(&mut self, word: Word, fields: &[Out], target: u32) -> Flow {
        for (index, &field) in fields.iter().enumerate() {
            self.set(field, self.read(word.address() + index));
        }
        self.go(target)
    }

    #[inline(always)]
    pub(super) fn switch(&mut self, register: Out, table: u32) -> Flow {
        let word = self.get(register.into());
        if word.is_reference() {
            return Flow::Pass(switch_on_cell::<ANY>);
        }
        if word.as_boxed().is_some() {
            return self.switch_on_boxed(word, table);
        }
        let pattern = if word.is_small() { word.0 } else { word.key().into() };
        let cases = &self.switch_table(table).sorted;
        let found = if cases.len() <= 8 {
            cases.iter().find(|case| case.pattern.0 == pattern)
        } else {
            cases.binary_search_by_key(&pattern, |case| case.pattern.0).ok().map(|index| &cases[index])
        };
        let Some(case) = found else { return Flow::Fail };
        self.take_arm(word, self.register_list(case.fields), case.target)
    }

    /// The slow path replaces a number by the very word of the case that equals it.
    #[inline(always)]
    fn switch_on_boxed(&mut self, word: Word, table: u32) -> Flow {
        let cases = &self.switch_table(table).sorted;
        cases.binary_search_by_key(&word.0, |case| case.pattern.0).map_or(Flow::Slow, |at| self.go(cases[at].target))
    }

    #[inline(always)]
    pub(super) fn narrow_operand(self) -> Passed {
        let variable = self.get(self.slot().saved.result.into());
        self.narrow(variable, 0)
    }

    #[inline(always)]
    pub(super) fn narrow_further(mut self, frame: Word) -> Passed {
        self.restore::<ANY>(frame, 2);
        let (variable, index) = (self.read(frame.address() + 1), self.read(frame.address() + 2));
        self.narrow(variable, index.as_index())
    }

    /// Binds a plain variable to one case's pattern (SP, IM), leaving a choice point for the later cases.
    #[inline(always)]
    fn narrow(mut self, variable: Word, index: usize) -> Passed {
        let Slow::Narrow(table) = self.machine.program.notes[self.slot_number() as usize].slow else {
            return self.pass_slot(FAIL);
        };
        let (register, cases) = (self.slot().saved.result, &self.switch_table(table).cases);
        let Some(case) = cases.get(index) else { return self.pass_slot(FAIL) };
        if index + 1 < cases.len() {
            let alternative = self.frame::<ANY, 2>(FrameKind::Narrow, [variable, Word::index(index + 1)]);
            self.push_choice(alternative);
        } else if !case.pattern.is_term() {
            // The rule after a `try_exclusive` may accept other numbers.
            self.machine.effects += 1;
        }
        let fields = self.register_list(case.fields);
        let cells = self.allocate(2 * fields.len());
        let term = if fields.is_empty() { case.pattern } else { case.pattern.at(cells + fields.len()) };
        self.set(register, term);
        for (offset, &field) in fields.iter().enumerate() {
            let fresh = Word::reference(cells + offset);
            self.write(cells + offset, Word::UNBOUND);
            self.write(term.address() + offset, fresh);
            self.set(field, fresh);
            keep_scalar();
        }
        self.overwrite(variable.address(), term);
        self.jump(case.target);
        self.dispatch()
    }
}
