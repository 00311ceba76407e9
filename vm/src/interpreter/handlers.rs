//! What each operation does.

use toy_bytecode::Primitive;

use super::cpu::{ANY, Cpu, Handler, SMALL, handler, operation};
use super::flow::{FAIL, Flow, SLOW, apply, assign, go, inspect, next, proceed, tail_call, tail_call_many};
use super::{arithmetic, equality, matching};
use crate::program::op::Op;

macro_rules! on {
    ($cpu:ident, $pattern:pat => $flow:expr) => {
        handler!(|$cpu| {
            operation!($cpu, $pattern);
            let flow = {
                let $cpu = &mut $cpu;
                $flow
            };
            proceed($cpu, flow)
        })
    };
}

macro_rules! handlers {
    ($op:expr, $cpu:ident; $($pattern:pat => $flow:expr,)* ; $($other:pat => $handler:expr,)*) => {
        #[allow(unused_variables)]
        match $op {
            $($pattern => on!($cpu, $pattern => $flow),)*
            $($other => $handler,)*
        }
    };
}

/// Assigns a word that takes the `Cpu` to make.
macro_rules! make {
    ($cpu:ident, $to:ident, $word:expr) => {{
        let word = $word;
        assign($cpu, $to, word)
    }};
}

/// For a slot that saves this many registers.
pub(super) fn handler_for(op: Op, saved: usize) -> Handler {
    use Primitive::{Add, Multiply, Quotient, Remainder, Subtract};
    use arithmetic::{branch, compute, speculate};
    handlers! { op, cpu;
        Op::Move(to, from) => make!(cpu, to, cpu.get(from)),
        Op::Fresh(to) => make!(cpu, to, cpu.variable()),
        Op::Build1(to, head, ref fields) => make!(cpu, to, cpu.build(head, fields)),
        Op::Build2(to, head, ref fields) => make!(cpu, to, cpu.build(head, fields)),
        Op::Build3(to, head, ref fields) => make!(cpu, to, cpu.build(head, fields)),
        Op::Build(to, head, fields) => make!(cpu, to, cpu.build(head, cpu.operands(fields))),
        Op::Return1(head, ref fields) => Flow::Return(cpu.build(head, fields)),
        Op::Return2(head, ref fields) => Flow::Return(cpu.build(head, fields)),
        Op::Return3(head, ref fields) => Flow::Return(cpu.build(head, fields)),
        Op::Suspend1(to, ref arguments, header) => make!(cpu, to, cpu.suspension(header, arguments)),
        Op::Suspend2(to, ref arguments, header) => make!(cpu, to, cpu.suspension(header, arguments)),
        Op::Suspend3(to, ref arguments, header) => make!(cpu, to, cpu.suspension(header, arguments)),
        Op::Suspend4(to, ref arguments, header) => make!(cpu, to, cpu.suspension(header, arguments)),
        Op::Suspend(to, arguments, header) => make!(cpu, to, cpu.suspension(header, cpu.operands(arguments))),
        Op::Call1(entry, ref arguments) => tail_call(cpu.push_call::<SMALL>(), entry, arguments),
        Op::Call2(entry, ref arguments) => tail_call(cpu.push_call::<SMALL>(), entry, arguments),
        Op::Call3(entry, ref arguments) => tail_call(cpu.push_call::<SMALL>(), entry, arguments),
        Op::Call4(entry, ref arguments) => tail_call(cpu.push_call::<SMALL>(), entry, arguments),
        Op::Call5(entry, ref arguments) => tail_call(cpu.push_call::<SMALL>(), entry, arguments),
        Op::Call(entry, arguments) => tail_call_many(cpu.push_call::<ANY>(), entry, arguments),
        Op::Tail1(entry, ref arguments) => tail_call(cpu, entry, arguments),
        Op::Tail2(entry, ref arguments) => tail_call(cpu, entry, arguments),
        Op::Tail3(entry, ref arguments) => tail_call(cpu, entry, arguments),
        Op::Tail4(entry, ref arguments) => tail_call(cpu, entry, arguments),
        Op::Tail5(entry, ref arguments) => tail_call(cpu, entry, arguments),
        Op::Tail6(entry, ref arguments) => tail_call(cpu, entry, arguments),
        Op::Tail(entry, arguments) => tail_call_many(cpu, entry, arguments),
        Op::Apply(is_last, function, arguments) => apply(cpu, is_last, function, arguments),
        Op::Return(value) => Flow::Evaluate(cpu.get(value)),
        Op::Evaluate(operand) => inspect(cpu, operand).map_or_else(|flow| flow, |_| next(cpu)),
        Op::Switch(register, index) => matching::switch(cpu, register, index),
        Op::Require(condition) => equality::require(cpu, condition),
        Op::Unify(operands) => equality::unify(cpu, operands),
        Op::Differ(operands) => equality::differ(cpu, operands),
        Op::Try(_) => {
            cpu.push_alternative();
            next(cpu)
        },
        Op::TryExclusive(_) => {
            cpu.state().control.excuse_choice();
            cpu.push_alternative();
            next(cpu)
        },
        Op::Overlap => {
            cpu.state().terms.note_effect();
            next(cpu)
        },
        Op::Jump(target) => go(cpu, target),
        Op::UnlessKnown(register, target) => arithmetic::unless_known(cpu, register, target),
        Op::Add(to, operands) => compute(cpu, Add, to, operands),
        Op::Subtract(to, operands) => compute(cpu, Subtract, to, operands),
        Op::Multiply(to, operands) => compute(cpu, Multiply, to, operands),
        Op::Quotient(to, operands) => compute(cpu, Quotient, to, operands),
        Op::Remainder(to, operands) => compute(cpu, Remainder, to, operands),
        Op::Compute(primitive, to, operands) => compute(cpu, primitive, to, operands),
        Op::Compare(orderings, to, operands) => arithmetic::compare(cpu, orderings, to, operands),
        Op::Equal(negated, to, operands) => arithmetic::equal(cpu, negated, to, operands),
        Op::IfLess(operands, ref ways) => branch(cpu, operands, ways, |a, b| a < b),
        Op::IfLessOrEqual(operands, ref ways) => branch(cpu, operands, ways, |a, b| a <= b),
        Op::IfEqual(operands, ref ways) => arithmetic::branch_if_equal(cpu, operands, ways),
        Op::SpeculateAdd(to, operands, ref fallback) => speculate(cpu, Add, to, operands, fallback),
        Op::SpeculateSubtract(to, operands, ref fallback) => speculate(cpu, Subtract, to, operands, fallback),
        Op::Speculate(primitive, to, operands, ref fallback) => speculate(cpu, primitive, to, operands, fallback),
        ;
        Op::Switch2(_, arms) => switch2(arms.counts(), saved),
        Op::Fail => FAIL,
        Op::Slow => SLOW,
    }
}

/// There is one for each number of fields in the two cases, and for each small number of saved registers.
fn switch2([first, second]: [usize; 2], saved: usize) -> Handler {
    fn exactly<const FIRST: usize, const SECOND: usize, const SAVED: usize>() -> Handler {
        on!(cpu, Op::Switch2(register, ref arms) => matching::switch2::<FIRST, SECOND, SAVED>(cpu, register, arms))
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
    [by_second::<0>, by_second::<1>, by_second::<2>, by_second::<3>][first]()[second][saved.min(4)]()
}
