//! The equalities and disequalities that need no solver and no evaluation below the outermost terms.

use super::cpu::{Cpu, handler, on};
use super::lazy_equality::BEGIN_EQUATING;
use super::{Flow, Handler};
use crate::memory::Word;
use crate::program::op::{In, Op, Operands};

/// How much of a term the fast path of an equality looks through.
const FAST_TERMS: u32 = 256;
const FAST_DEPTH: usize = 8;

pub(super) enum Unified {
    Wholly,
    /// The two are terms with the same head.
    ButForFields,
    /// One is a plain variable, and the other a term that may have parts to evaluate.
    Unfinished {
        variable: Word,
        term: Word,
    },
    Not(Flow),
}

const UNIFY_FIELDS: Handler = on!(cpu, Op::Unify(operands) => cpu.unify_fields(operands));

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn require(&mut self, condition: In) -> Flow {
        if self.get(condition) == Word::TRUE {
            return self.next();
        }
        match self.inspect(condition) {
            Ok((Word::TRUE, _)) => self.next(),
            Ok((_, Word::ZERO)) => Flow::Fail,
            Ok(_) => Flow::Slow,
            Err(demand) => demand,
        }
    }

    /// Both operands as `inspect` gives them. Evaluating the right one may bind the left, so the slot then runs again.
    #[inline(always)]
    pub(super) fn inspect_both(&mut self, operands: Operands) -> Result<[(Word, Word); 2], Flow> {
        Ok([self.inspect(operands.left)?, self.inspect(operands.right)?])
    }

    #[inline(always)]
    pub(super) fn unify(&mut self, operands: Operands) -> Flow {
        match self.inspect_both(operands) {
            Ok([left, right]) => match self.unify_outermost(left, right) {
                Unified::Wholly => self.next(),
                Unified::ButForFields => Flow::Pass(UNIFY_FIELDS),
                Unified::Unfinished { .. } => Flow::Pass(BEGIN_EQUATING),
                Unified::Not(flow) => flow,
            },
            Err(demand) => demand,
        }
    }

    /// The sides are as `follow` gives them.
    #[inline(always)]
    pub(super) fn unify_outermost(&mut self, left: (Word, Word), right: (Word, Word)) -> Unified {
        let (variable, value) = match (left, right) {
            ((left, Word::ZERO), (right, Word::ZERO)) => {
                return match (left.is_atomic() && right.is_atomic(), left.is_term() && right.is_term()) {
                    (true, _) if left == right => Unified::Wholly,
                    (false, true) if left.key() == right.key() => Unified::ButForFields,
                    (false, false) => Unified::Not(Flow::Slow),
                    _ => Unified::Not(Flow::Fail),
                };
            }
            ((left, Word::UNBOUND), (right, Word::UNBOUND)) if left == right => return Unified::Wholly,
            // The younger variable is the less likely to need trailing.
            ((left, Word::UNBOUND), (right, Word::UNBOUND)) => {
                self.overwrite(left.address().max(right.address()), Word(left.0.min(right.0)));
                return Unified::Wholly;
            }
            ((variable, Word::UNBOUND), (value, _)) | ((value, _), (variable, Word::UNBOUND)) => (variable, value),
            _ => return Unified::Not(Flow::Slow),
        };
        if !value.is_atomic() && !self.is_finished_without(value, variable) {
            return if value.is_term() {
                Unified::Unfinished { variable, term: value }
            } else {
                Unified::Not(Flow::Slow)
            };
        }
        self.overwrite(variable.address(), value);
        Unified::Wholly
    }

    /// H3 for two small terms with the same head. Where it gives up, another path starts over and finds the earlier
    /// fields already equal.
    #[inline(always)]
    fn unify_fields(&mut self, operands: Operands) -> Flow {
        if self.machine.is_followed_closely() {
            return Flow::Slow;
        }
        let (left, right) = (self.get(operands.left), self.get(operands.right));
        let mut fields = (left.address(), right.address(), left.count());
        let (mut waiting, mut depth) = ([(0, 0, 0); FAST_DEPTH], 0);
        for _ in 0..FAST_TERMS {
            let (left, right) = (self.follow(self.read(fields.0)), self.follow(self.read(fields.1)));
            fields = (fields.0 + 1, fields.1 + 1, fields.2 - 1);
            match self.unify_outermost(left, right) {
                // Each binding may take room on the trail.
                _ if self.is_trapped() => break,
                Unified::Not(_) if left.1.is_suspension() || right.1.is_suspension() => {
                    return Flow::Pass(BEGIN_EQUATING);
                }
                Unified::Unfinished { .. } => return Flow::Pass(BEGIN_EQUATING),
                Unified::Not(flow) => return flow,
                Unified::ButForFields => {
                    if fields.2 > 0 {
                        let Some(place) = waiting.get_mut(depth) else { break };
                        *place = fields;
                        depth += 1;
                    }
                    fields = (left.0.address(), right.0.address(), left.0.count());
                }
                Unified::Wholly if fields.2 > 0 => {}
                Unified::Wholly if depth == 0 => return self.next(),
                Unified::Wholly => {
                    depth -= 1;
                    fields = waiting[depth % FAST_DEPTH];
                }
            }
        }
        Flow::Slow
    }

    /// H5's conditions, for small terms: whether nothing is left to evaluate and the variable does not occur.
    #[inline(always)]
    pub(super) fn is_finished_without(&self, mut word: Word, variable: Word) -> bool {
        let mut waiting = [Word::ZERO; FAST_DEPTH];
        let mut depth = 0;
        for _ in 0..FAST_TERMS {
            let (value, content) = self.follow(word);
            if value.has_fields() {
                let last = value.address() + value.count() - 1;
                for address in value.address()..last {
                    let field = self.read(address);
                    if !field.is_atomic() {
                        let Some(place) = waiting.get_mut(depth) else { return false };
                        *place = field;
                        depth += 1;
                    }
                }
                word = self.read(last);
                continue;
            }
            if value == variable || !(content == Word::ZERO || content == Word::UNBOUND || content.is_attributes()) {
                return false;
            }
            if depth == 0 {
                return true;
            }
            depth -= 1;
            word = waiting[depth % FAST_DEPTH];
        }
        false
    }

    #[inline(always)]
    pub(super) fn differ(&mut self, operands: Operands) -> Flow {
        match self.decide_equal(operands) {
            Ok(true) => Flow::Fail,
            Ok(false) => self.next(),
            Err(flow) => flow,
        }
    }

    /// Whether the operands are equal, where their outermost words tell.
    #[inline(always)]
    pub(super) fn decide_equal(&mut self, operands: Operands) -> Result<bool, Flow> {
        let (left, right) = (self.get(operands.left), self.get(operands.right));
        if Word(left.0 | right.0).is_small() {
            return Ok(left == right);
        }
        let [(left, _), (right, _)] = self.inspect_both(operands)?;
        if left.is_atomic() && right.is_atomic() {
            Ok(left == right)
        } else if left.is_term() && right.is_term() && left.key() != right.key() {
            Ok(false)
        } else {
            Err(Flow::Slow)
        }
    }
}
