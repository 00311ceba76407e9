//! Switches.

use super::cpu::{ANY, Core, Cpu, FEW, Passed, Pointers, Position, Top};
use super::flow::{Flow, NARROW, demand, proceed};
use crate::memory::{Content, Frame};
use crate::parameters::Parameters;
use crate::program::op::{Arms, Out};

/// The handler for a switch whose register holds a reference. Apart, so that the switch itself stays tiny.
#[inline(never)]
fn switch_on_cell<const SAVED: usize>(
    slot: Position,
    pointers: Pointers,
    top: Top,
    frame: Frame,
    core: &mut Core,
) -> Passed {
    let mut cpu = Cpu::assemble(Some(slot), pointers, top, frame, core);
    let register = cpu.result();
    let Some(cell) = cpu.get(register).as_cell() else { return cpu.dispatch() };
    let content = cpu.content(cell);
    if let Some(header) = if SAVED == ANY { content.header() } else { content.header_of_at_most(FEW) } {
        return demand::<SAVED>(cpu, register.into(), cell, Some(header));
    }
    let flow = match content.value() {
        Some(value) => {
            cpu.set(register, value);
            Flow::Dispatch
        }
        None if content == Content::UNBOUND => Flow::Pass(NARROW),
        None if content.is_call() => Flow::Demand(register.into()),
        None => Flow::Slow,
    };
    proceed(cpu, flow)
}

/// The cases have `FIRST` and `SECOND` fields.
#[inline(always)]
pub(super) fn switch2<const FIRST: usize, const SECOND: usize, const SAVED: usize>(
    cpu: &mut Cpu,
    register: Out,
    arms: &Arms,
) -> Flow {
    let word = cpu.get(register);
    if cpu.take_arm::<FIRST>(word, arms, 0) || cpu.take_arm::<SECOND>(word, arms, 1) {
        Flow::Dispatch
    } else if word.is_reference() {
        Flow::Pass(switch_on_cell::<SAVED>)
    } else {
        Flow::Fail
    }
}

#[inline(always)]
pub(super) fn switch(cpu: &mut Cpu, register: Out, index: u32) -> Flow {
    let word = cpu.get(register);
    if word.is_reference() {
        return Flow::Pass(switch_on_cell::<ANY>);
    }
    let (key, cases) = (word.key(), &cpu.switch(index).sorted);
    let found = if cases.len() <= Parameters::CASES_SEARCHED_IN_TURN {
        cases.iter().find(|case| case.key == key)
    } else {
        cases.binary_search_by_key(&key, |case| case.key).ok().map(|index| &cases[index])
    };
    match found {
        Some(case) => {
            cpu.take_case(word, case);
            Flow::Dispatch
        }
        // The slow path replaces a large number by the very word of the case that equals it.
        None if word.as_boxed().is_some() => Flow::Slow,
        None => Flow::Fail,
    }
}
