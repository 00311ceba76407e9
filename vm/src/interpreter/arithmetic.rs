//! Cheap primitives on small integers. Anything else, overflow included, takes the slow path.

use toy_bytecode::{Orderings, Primitive};

use super::cpu::{Cpu, Handler, handler};
use super::equality::{decide_equal, inspect_both};
use super::flow::{Flow, SLOW, assign, go, proceed};
use crate::memory::{Small, Word};
use crate::program::op::{Branch, Fallback, Operands, Out, Target};

/// For operands that are not small integers as they stand. Apart, so that the handlers of arithmetic stay tiny.
const PREPARE: Handler = handler!(|cpu| {
    let &[.., left, right] = cpu.operands(cpu.note().operands) else { return cpu.pass(SLOW) };
    let flow = match inspect_both(&mut cpu, Operands { left, right }) {
        Ok([(left, _), (right, _)]) if Small::both(left, right).is_some() => Flow::Dispatch,
        Ok(_) => Flow::Slow,
        Err(demand) => demand,
    };
    proceed(cpu, flow)
});

#[inline(always)]
fn with_small(cpu: &mut Cpu, operands: Operands, then: impl FnOnce(&mut Cpu, Small, Small) -> Flow) -> Flow {
    match Small::both(cpu.get(operands.left), cpu.get(operands.right)) {
        Some((left, right)) => then(cpu, left, right),
        None => Flow::Pass(PREPARE),
    }
}

#[inline(always)]
pub(super) fn compute(cpu: &mut Cpu, primitive: Primitive, to: Out, operands: Operands) -> Flow {
    with_small(
        cpu,
        operands,
        #[inline(always)]
        |cpu, left, right| Small::compute(primitive, left, right).map_or(Flow::Slow, |result| assign(cpu, to, result)),
    )
}

#[inline(always)]
pub(super) fn compare(cpu: &mut Cpu, orderings: Orderings, to: Out, operands: Operands) -> Flow {
    with_small(cpu, operands, |cpu, left, right| assign(cpu, to, Word::truth(orderings.contains(left.cmp(&right)))))
}

#[inline(always)]
fn choose(cpu: &mut Cpu, holds: bool, branch: &Branch) -> Flow {
    // A real branch is predicted; a conditional move would make the next dispatch wait for the operands.
    if holds {
        go(cpu, branch.then)
    } else {
        std::hint::black_box(());
        go(cpu, branch.otherwise)
    }
}

#[inline(always)]
pub(super) fn branch(cpu: &mut Cpu, operands: Operands, branch: &Branch, test: impl Fn(Small, Small) -> bool) -> Flow {
    with_small(cpu, operands, |cpu, left, right| choose(cpu, test(left, right), branch))
}

#[inline(always)]
pub(super) fn branch_if_equal(cpu: &mut Cpu, operands: Operands, branch: &Branch) -> Flow {
    decide_equal(cpu, operands).map_or_else(|flow| flow, |equal| choose(cpu, equal, branch))
}

#[inline(always)]
pub(super) fn equal(cpu: &mut Cpu, negated: bool, to: Out, operands: Operands) -> Flow {
    decide_equal(cpu, operands).map_or_else(|flow| flow, |equal| assign(cpu, to, Word::truth(equal != negated)))
}

/// Computes in place of suspending, if the operands are small integers by now.
#[inline(always)]
pub(super) fn speculate(cpu: &mut Cpu, primitive: Primitive, to: Out, operands: Operands, fallback: &Fallback) -> Flow {
    let Operands { left, right } = operands;
    let known = Small::both(cpu.get(left), cpu.get(right))
        .or_else(|| Small::both(cpu.follow(cpu.get(left)).0, cpu.follow(cpu.get(right)).0));
    let result = match known.and_then(
        #[inline(always)]
        |(left, right)| Small::compute(primitive, left, right),
    ) {
        Some(result) => result,
        None if fallback.header.count() == 2 => cpu.suspension(fallback.header, &[left, right]),
        None => cpu.suspension(fallback.header, &[fallback.sort, left, right]),
    };
    assign(cpu, to, result)
}

#[inline(always)]
pub(super) fn unless_known(cpu: &mut Cpu, register: Out, target: Target) -> Flow {
    match cpu.follow(cpu.get(register)) {
        (word, _) if word.is_small() => assign(cpu, register, word),
        _ => go(cpu, target),
    }
}
