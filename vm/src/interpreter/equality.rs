//! The fast case of equality and disequality: what the outermost words decide, and the binding of a plain variable to a
//! small finished term. All else is for `operations::constraints::unification`.

use super::cpu::Cpu;
use super::flow::{Flow, inspect, next};
use crate::memory::{Content, Small, Word};
use crate::parameters::Parameters;
use crate::program::op::{In, Operands};

#[inline(always)]
pub(super) fn require(cpu: &mut Cpu, condition: In) -> Flow {
    if cpu.get(condition) == Word::TRUE {
        return next(cpu);
    }
    match inspect(cpu, condition) {
        Ok((Word::TRUE, _)) => next(cpu),
        Ok((_, Content::NONE)) => Flow::Fail,
        Ok(_) => Flow::Slow,
        Err(demand) => demand,
    }
}

/// Both operands as `inspect` gives them. Evaluating the right one may bind the left, so the slot then runs again.
#[inline(always)]
pub(super) fn inspect_both(cpu: &mut Cpu, operands: Operands) -> Result<[(Word, Content); 2], Flow> {
    Ok([inspect(cpu, operands.left)?, inspect(cpu, operands.right)?])
}

#[inline(always)]
pub(super) fn unify(cpu: &mut Cpu, operands: Operands) -> Flow {
    let (variable, value) = match inspect_both(cpu, operands) {
        Err(demand) => return demand,
        Ok([(left, Content::NONE), (right, Content::NONE)]) => {
            return are_equal(left, right).map_or(Flow::Slow, |equal| if equal { next(cpu) } else { Flow::Fail });
        }
        Ok([(left, Content::UNBOUND), (right, Content::UNBOUND)]) if left == right => return next(cpu),
        // The younger variable is the less likely to need trailing.
        Ok([(left, Content::UNBOUND), (right, Content::UNBOUND)]) => {
            if left.as_cell() > right.as_cell() {
                (left, right)
            } else {
                (right, left)
            }
        }
        Ok([(variable, Content::UNBOUND), (value, _)] | [(value, _), (variable, Content::UNBOUND)])
            if value.is_atomic() || is_finished_without(cpu, value, variable) =>
        {
            (variable, value)
        }
        Ok(_) => return Flow::Slow,
    };
    let Some(variable) = variable.as_cell() else { return Flow::Slow };
    cpu.update(variable, value);
    next(cpu)
}

/// H5's conditions, for small terms: whether nothing is left to evaluate and the variable does not occur.
#[inline(always)]
fn is_finished_without(cpu: &Cpu, mut word: Word, variable: Word) -> bool {
    let mut waiting = [Word::ZERO; Parameters::FAST_DEPTH];
    let mut depth = 0;
    for _ in 0..Parameters::FAST_TERMS {
        let (value, content) = cpu.follow(word);
        if let [others @ .., last] = cpu.fields(value) {
            for &field in others.iter().filter(|field| !field.is_atomic()) {
                let Some(place) = waiting.get_mut(depth) else { return false };
                *place = field;
                depth += 1;
            }
            word = *last;
            continue;
        }
        if value == variable || !(content == Content::NONE || content.is_variable()) {
            return false;
        }
        if depth == 0 {
            return true;
        }
        depth -= 1;
        word = waiting[depth % Parameters::FAST_DEPTH];
    }
    false
}

#[inline(always)]
pub(super) fn differ(cpu: &mut Cpu, operands: Operands) -> Flow {
    match decide_equal(cpu, operands) {
        Ok(true) => Flow::Fail,
        Ok(false) => next(cpu),
        Err(flow) => flow,
    }
}

/// Whether the operands are equal, where their outermost words tell.
#[inline(always)]
pub(super) fn decide_equal(cpu: &mut Cpu, operands: Operands) -> Result<bool, Flow> {
    if let Some((left, right)) = Small::both(cpu.get(operands.left), cpu.get(operands.right)) {
        return Ok(left == right);
    }
    let [(left, _), (right, _)] = inspect_both(cpu, operands)?;
    are_equal(left, right).ok_or(Flow::Slow)
}

#[inline(always)]
fn are_equal(left: Word, right: Word) -> Option<bool> {
    if left.is_atomic() && right.is_atomic() {
        Some(left == right)
    } else {
        (left.is_term() && right.is_term() && left.head() != right.head()).then_some(false)
    }
}
