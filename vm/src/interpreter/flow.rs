//! What follows an operation: calls, returns, evaluation, narrowing and backtracking.

use toy_bytecode::limits;

use super::cpu::{ANY, Cpu, Exit, Handler, Passed, Returned, handler};
use super::doubles;
use crate::memory::{Cell, Content, Header, Pattern, Word};
use crate::program::Slow;
use crate::program::op::{Call, In, Op, Out, Span, Target};
use crate::state::Next;

#[derive(Clone, Copy)]
pub(super) enum Flow {
    /// Run the slot that the `Cpu` is now at.
    Dispatch,
    /// The arguments are in their registers.
    Enter(Target, usize),
    /// The register holds a suspension, which this slot needs evaluated.
    Demand(In),
    /// Go on at this slot with another handler.
    Pass(Handler),
    /// The word may be unevaluated.
    Evaluate(Word),
    Return(Word),
    Fail,
    Slow,
}

pub(super) const FAIL: Handler =
    handler!(|cpu| if cpu.state().budget.spend() { backtrack(cpu) } else { cpu.leave(Exit::Pause(Next::Fail)) });
pub(super) const BACKTRACK: Handler = handler!(|cpu| backtrack(cpu));
/// Apart, so that backtracking without constraints calls nothing.
const UNDO_SOLVERS: Handler = handler!(|cpu| {
    let terms = &mut cpu.state().terms;
    if let Some(newest) = terms.heap().choices().last().copied() {
        terms.store_mut().undo(newest.restored.solvers);
    }
    cpu.pass(BACKTRACK)
});
pub(super) const NARROW: Handler = handler!(|cpu| {
    let variable = cpu.get(cpu.result());
    narrow(cpu, variable, 0)
});
pub(super) const SLOW: Handler = handler!(|cpu| match (doubles::compute(&mut cpu), cpu.note()) {
    (Some(value), note) if note.kept.is_none() => resume(cpu, value),
    (Some(value), note) => {
        assign(&mut cpu, note.result, value);
        cpu.dispatch()
    }
    (None, _) => {
        let slot = cpu.slot_number();
        cpu.leave(Exit::Slow(slot))
    }
});
const DEMAND: Handler = handler!(|cpu| match cpu.demanded().and_then(|it| Some((it, cpu.get(it).as_cell()?))) {
    Some((register, cell)) => {
        let header = cpu.content(cell).header();
        demand::<ANY>(cpu, register, cell, header)
    }
    None => cpu.dispatch(),
});
const EVALUATE: Handler<Word> = handler!(|cpu, word| evaluate(cpu, word));
/// For the kinds of frame that are too rare to be inlined at each return.
const RESUME_RARELY: Handler<Word> = handler!(|cpu, value| resume_rarely(cpu, value));

#[inline(always)]
pub(super) fn proceed(mut cpu: Cpu, flow: Flow) -> Passed {
    match flow {
        Flow::Dispatch => cpu.dispatch(),
        Flow::Enter(entry, arguments) => enter(cpu, entry, arguments),
        Flow::Demand(register) => {
            *cpu.demanded() = Some(register);
            cpu.pass(DEMAND)
        }
        Flow::Pass(handler) => cpu.pass(handler),
        Flow::Evaluate(word) if word.is_reference() => cpu.pass_value(EVALUATE, word),
        Flow::Evaluate(value) => resume(cpu, value),
        Flow::Return(value) => resume(cpu, value),
        Flow::Fail => cpu.pass(FAIL),
        Flow::Slow => cpu.pass(SLOW),
    }
}

#[inline(always)]
pub(super) fn next(cpu: &mut Cpu) -> Flow {
    cpu.advance();
    Flow::Dispatch
}

#[inline(always)]
pub(super) fn go(cpu: &mut Cpu, target: Target) -> Flow {
    cpu.jump(target);
    Flow::Dispatch
}

#[inline(always)]
pub(super) fn assign(cpu: &mut Cpu, to: Out, word: Word) -> Flow {
    cpu.set(to, word);
    next(cpu)
}

/// The operand in head normal form, as `Cpu::follow` gives it; or the demand that must be met first.
#[inline(always)]
pub(super) fn inspect(cpu: &mut Cpu, operand: In) -> Result<(Word, Content), Flow> {
    let word = cpu.get(operand);
    if !word.is_reference() {
        return Ok((word, Content::NONE));
    }
    // No constant is a reference, so the operand is a register.
    let (word, content) = cpu.follow(word);
    cpu.set(operand, word);
    if content.is_call() { Err(Flow::Demand(operand)) } else { Ok((word, content)) }
}

/// DF.
#[inline(always)]
fn enter(mut cpu: Cpu, entry: Target, arguments: usize) -> Passed {
    if !cpu.state().budget.spend() || cpu.is_trapped() {
        return cpu.leave(Exit::Pause(Next::Call(Call::new(entry, arguments))));
    }
    cpu.jump(entry);
    cpu.dispatch()
}

#[inline(always)]
pub(super) fn tail_call<const N: usize>(cpu: &mut Cpu, entry: Target, arguments: &[In; N]) -> Flow {
    cpu.pass_arguments(arguments);
    Flow::Enter(entry, N)
}

#[inline(always)]
pub(super) fn tail_call_many(cpu: &mut Cpu, entry: Target, arguments: Span<In>) -> Flow {
    cpu.pass_many(None, cpu.operands(arguments));
    Flow::Enter(entry, arguments.len())
}

/// The fast path is a partial application that gets exactly the arguments that it lacks.
#[inline(always)]
pub(super) fn apply(cpu: &mut Cpu, is_last: bool, function: In, arguments: Span<In>) -> Flow {
    let (function, _) = cpu.follow(cpu.get(function));
    let count = function.count() + arguments.len();
    let callee = cpu.code().callee(function.symbol()).filter(|it| function.is_term() && usize::from(it.arity) == count);
    let Some(entry) = callee.and_then(|callee| callee.entry).filter(|_| count <= limits::ARGUMENTS) else {
        return Flow::Slow;
    };
    if !is_last {
        cpu.push_call::<ANY>();
    }
    cpu.pass_many(Some(function), cpu.operands(arguments));
    Flow::Enter(entry, count)
}

/// Evaluates the suspension that a register holds, which has no header if it is running already. Unless
/// `SAVED` is `ANY`, it has `FEW` arguments at most.
#[inline(always)]
pub(super) fn demand<const SAVED: usize>(mut cpu: Cpu, register: In, cell: Cell, header: Option<Header>) -> Passed {
    cpu.push_demand::<SAVED>(cell, register);
    let Some(header) = header else { return cpu.leave(Exit::Reentered(cell)) };
    cpu.begin_demanded(cell, header, SAVED == ANY);
    enter(cpu, Target::entry_of(header), header.count())
}

/// Evaluates as the last act of a function.
#[inline(always)]
fn evaluate(mut cpu: Cpu, word: Word) -> Passed {
    let (word, content) = cpu.follow(word);
    match (word.as_cell(), content.header()) {
        (Some(cell), Some(header)) => {
            cpu.begin_last(cell, header);
            enter(cpu, Target::entry_of(header), header.count())
        }
        (Some(cell), None) if content == Content::RUNNING => cpu.leave(Exit::Reentered(cell)),
        _ => resume(cpu, word),
    }
}

/// Hands a value to the frame on top.
#[inline(always)]
fn resume(cpu: Cpu, value: Word) -> Passed {
    if cpu.is_trapped() {
        return cpu.leave(Exit::Pause(Next::Return(value)));
    }
    cpu.return_quickly(value, Cpu::dispatch, |cpu| cpu.pass_value(RESUME_RARELY, value))
}

#[inline(always)]
fn resume_rarely(mut cpu: Cpu, value: Word) -> Passed {
    match cpu.return_value(value) {
        Returned::Dispatch => cpu.dispatch(),
        Returned::Onward => resume(cpu, value),
        Returned::Alternative => take_alternative(cpu),
        Returned::Narrow(variable, case) => narrow(cpu, variable, case),
        Returned::Bottom if !cpu.state().terms.store().needs_confirming() => {
            cpu.state().control.count_answer();
            cpu.pass(FAIL)
        }
        Returned::Bottom | Returned::Operation => cpu.leave(Exit::Resume(value)),
    }
}

#[inline(always)]
fn take_alternative(mut cpu: Cpu) -> Passed {
    let (Op::Try(alternative) | Op::TryExclusive(alternative)) = *cpu.op() else { return cpu.pass(FAIL) };
    cpu.jump(alternative);
    cpu.dispatch()
}

/// Binds a plain variable to one case's pattern (SP, IM), leaving a choice point for the later cases.
#[inline(always)]
fn narrow(mut cpu: Cpu, variable: Word, index: usize) -> Passed {
    let (Slow::Narrow(switch), Some(variable)) = (cpu.note().slow, variable.as_cell()) else { return cpu.pass(FAIL) };
    let cases = &cpu.switch(switch).cases;
    let Some(case) = cases.get(index) else { return cpu.pass(FAIL) };
    if index + 1 < cases.len() {
        cpu.push_later_case(variable, index + 1);
    } else if let Pattern::Literal(_) = case.pattern {
        // The rule after a `try_exclusive` may accept other numbers, so this is a choice even as the last case.
        cpu.state().terms.note_effect();
    }
    cpu.narrow_to(variable, case);
    cpu.dispatch()
}

/// Restores the newest choice point, and returns to its alternative.
#[inline(always)]
fn backtrack(mut cpu: Cpu) -> Passed {
    let state = cpu.state();
    let choices = state.terms.heap().choices();
    let Some(newest) = choices.last().filter(|_| choices.len() > state.control.floor()) else {
        return cpu.leave(Exit::Exhausted);
    };
    if state.terms.store().has_changed_since(newest.restored.solvers) {
        return cpu.pass(UNDO_SOLVERS);
    }
    cpu.pop_choice();
    if cpu.is_trapped() {
        cpu.leave(Exit::Pause(Next::SUCCEED))
    } else if cpu.return_to_try() {
        take_alternative(cpu)
    } else {
        cpu.pass_value(RESUME_RARELY, Word::TRUE)
    }
}
