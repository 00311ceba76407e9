//! What each operation does.

use super::cpu::{Cpu, handler, on};
use super::{ANY, Flow, Handler, SLOW, SMALL, arithmetic};
use crate::memory::Word;
use crate::program::op::Op;

macro_rules! handlers {
    ($op:expr, $cpu:ident; $($pattern:pat => $flow:expr,)* ; $($other:pat => $handler:expr,)*) => {
        #[allow(unused_variables)]
        match $op {
            $($pattern => on!($cpu, $pattern => $flow),)*
            $($other => $handler,)*
        }
    };
}

impl Op {
    /// For a slot that saves this many registers.
    pub(crate) fn handler(self, saved: u16) -> Handler {
        handlers! { self, cpu;
            Op::Move(to, from) => cpu.assign(to, cpu.get(from)),
            Op::Fresh(to) => cpu.suspend(to, Word::UNBOUND, &[]),
            Op::Build1(to, key, ref fields) => cpu.build_into(to, key, fields),
            Op::Build2(to, key, ref fields) => cpu.build_into(to, key, fields),
            Op::Build3(to, key, ref fields) => cpu.build_into(to, key, fields),
            Op::Build(to, key, fields) => cpu.build_into(to, key, cpu.operands(fields)),
            Op::Return1(key, ref fields) => Flow::Return(cpu.build(key, fields)),
            Op::Return2(key, ref fields) => Flow::Return(cpu.build(key, fields)),
            Op::Return3(key, ref fields) => Flow::Return(cpu.build(key, fields)),
            Op::Suspend1(to, ref arguments, header) => cpu.suspend(to, header, arguments),
            Op::Suspend2(to, ref arguments, header) => cpu.suspend(to, header, arguments),
            Op::Suspend3(to, ref arguments, header) => cpu.suspend(to, header, arguments),
            Op::Suspend4(to, ref arguments, header) => cpu.suspend(to, header, arguments),
            Op::Suspend(to, arguments, header) => cpu.suspend(to, header, cpu.operands(arguments)),
            Op::Call1(entry, ref arguments) => cpu.push_call::<SMALL>().tail_call(entry, arguments),
            Op::Call2(entry, ref arguments) => cpu.push_call::<SMALL>().tail_call(entry, arguments),
            Op::Call3(entry, ref arguments) => cpu.push_call::<SMALL>().tail_call(entry, arguments),
            Op::Call4(entry, ref arguments) => cpu.push_call::<SMALL>().tail_call(entry, arguments),
            Op::Call5(entry, ref arguments) => cpu.push_call::<SMALL>().tail_call(entry, arguments),
            Op::Call(entry, arguments) => cpu.push_call::<ANY>().tail_call_many(entry, arguments),
            Op::Tail1(entry, ref arguments) => cpu.tail_call(entry, arguments),
            Op::Tail2(entry, ref arguments) => cpu.tail_call(entry, arguments),
            Op::Tail3(entry, ref arguments) => cpu.tail_call(entry, arguments),
            Op::Tail4(entry, ref arguments) => cpu.tail_call(entry, arguments),
            Op::Tail5(entry, ref arguments) => cpu.tail_call(entry, arguments),
            Op::Tail6(entry, ref arguments) => cpu.tail_call(entry, arguments),
            Op::Tail(entry, arguments) => cpu.tail_call_many(entry, arguments),
            Op::Apply(is_last, function, arguments) => cpu.apply(is_last, function, arguments),
            Op::Return(value) => Flow::Evaluate(cpu.get(value)),
            Op::Evaluate(operand) => cpu.inspect(operand).map_or_else(|flow| flow, |_| cpu.next()),
            Op::Switch(register, table) => cpu.switch(register, table),
            Op::Require(condition) => cpu.require(condition),
            Op::Unify(operands) => cpu.unify(operands),
            Op::Differ(operands) => cpu.differ(operands),
            Op::Try(_) => cpu.leave_alternative(),
            Op::TryExclusive(_) => cpu.leave_exclusive_alternative(),
            Op::Overlap => cpu.note_overlap(),
            Op::Jump(target) => cpu.go(target),
            Op::UnlessKnown(operand, target) => cpu.unless_known(operand, target),
            Op::Add(to, operands) => cpu.compute(to, operands, arithmetic::add),
            Op::Subtract(to, operands) => cpu.compute(to, operands, arithmetic::subtract),
            Op::Multiply(to, operands) => cpu.compute(to, operands, arithmetic::multiply),
            Op::Quotient(to, operands) => cpu.compute(to, operands, arithmetic::quotient),
            Op::Remainder(to, operands) => cpu.compute(to, operands, arithmetic::remainder),
            Op::Compute(which, to, operands) => cpu.compute(to, operands, |a, b| arithmetic::any(which, a, b)),
            Op::Compare(mask, to, operands) => cpu.compute(to, operands, |a, b| arithmetic::compare(mask, a, b)),
            Op::Equal(negated, to, operands) => cpu.equal(negated, to, operands),
            Op::IfLess(operands, ref branch) => cpu.branch(operands, branch, |a, b| a < b),
            Op::IfLessOrEqual(operands, ref branch) => cpu.branch(operands, branch, |a, b| a <= b),
            Op::IfEqual(operands, ref branch) => cpu.branch_if_equal(operands, branch),
            Op::GuessAdd(to, operands, ref fallback) => cpu.guess(to, operands, fallback, arithmetic::add),
            Op::GuessSubtract(to, operands, ref fallback) => cpu.guess(to, operands, fallback, arithmetic::subtract),
            Op::Guess(which, to, operands, ref fallback) => cpu.guess(to, operands, fallback, |a, b| arithmetic::any(which, a, b)),
            ;
            Op::Switch2(_, arms) => switch2(arms.counts(), saved),
            Op::Fail => super::FAIL,
            Op::Slow => SLOW,
        }
    }
}

/// There is one for each number of fields in the two cases, and for each small number of saved registers.
fn switch2([first, second]: [usize; 2], saved: u16) -> Handler {
    fn exactly<const FIRST: usize, const SECOND: usize, const SAVED: usize>() -> Handler {
        on!(cpu, Op::Switch2(register, ref arms) => cpu.switch2::<FIRST, SECOND, SAVED>(register, arms))
    }
    fn by_saved<const FIRST: usize, const SECOND: usize>() -> [fn() -> Handler; 5] {
        [
            exactly::<FIRST, SECOND, 0>,
            exactly::<FIRST, SECOND, 1>,
            exactly::<FIRST, SECOND, 2>,
            exactly::<FIRST, SECOND, 3>,
            exactly::<FIRST, SECOND, ANY>,
        ]
    }
    fn by_second<const FIRST: usize>() -> [[fn() -> Handler; 5]; 4] {
        [by_saved::<FIRST, 0>(), by_saved::<FIRST, 1>(), by_saved::<FIRST, 2>(), by_saved::<FIRST, 3>()]
    }
    [by_second::<0>, by_second::<1>, by_second::<2>, by_second::<3>][first]()[second][usize::from(saved).min(4)]()
}
