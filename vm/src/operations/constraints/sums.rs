//! Sums of unknowns. They stay on the heap until something constrains them, and then reach a solver as one constraint,
//! however the program put them together.

use std::collections::BinaryHeap;

use smallvec::SmallVec;
use toy_solvers::{IntLinear, IntTerm, IntVar, Limit, Linear, Rational, RealLinear, RealVar, Relation, Unknown};

use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::{Cell, Sort, Symbolic, Word};
use crate::parameters::Parameters;
use crate::state::{Observation, Resolved, Terms};

/// A linear expression over heap variables, the oldest first.
pub(crate) struct LinearForm {
    terms: SmallVec<[(Rational, Cell); 4]>,
    constant: Rational,
}

/// Ordered by the cell alone.
struct Weighted(Cell, Rational);

impl LinearForm {
    pub fn of(terms: &mut Terms, word: Word) -> Outcome<Self> {
        Self::difference(terms, word, Word::ZERO)
    }

    /// Expands `left - right`. A sum is younger than its operands, so taking the youngest cell first visits a shared
    /// one once.
    pub fn difference(terms: &mut Terms, left: Word, right: Word) -> Outcome<Self> {
        let mut form = Self { terms: SmallVec::new(), constant: Rational::ZERO };
        // A bound on one variable is the commonest constraint, and needs no queue.
        if let (Resolved::Free(variable), Resolved::Value(number)) = (terms.resolve(left), terms.resolve(right)) {
            form.terms.push((Rational::ONE, variable));
            form.constant = -terms.exact(number)?;
            return terms.spend(1).map(|()| form);
        }
        let mut cells = BinaryHeap::new();
        let mut operands = [(left, Rational::ONE), (right, -Rational::ONE)].map(Some);
        loop {
            for (word, factor) in operands.iter_mut().filter_map(Option::take) {
                match terms.resolve(word) {
                    Resolved::Value(Word::ZERO) => {}
                    Resolved::Value(number) => form.constant += factor * terms.exact(number)?,
                    Resolved::Free(cell) | Resolved::Sum(cell, _) => cells.push(Weighted(cell, factor)),
                    _ => return Err(Halt::ill_typed("a number")),
                }
            }
            let Some(Weighted(cell, mut factor)) = cells.pop() else { break };
            while cells.peek().is_some_and(|next| next.0 == cell) {
                factor += cells.pop().map_or(Rational::ZERO, |next| next.1);
            }
            if factor.is_zero() {
                continue;
            }
            let bits = factor.bit_size();
            if bits > Parameters::MAX_FRACTION_BITS {
                return Err(Limit::Size.into());
            }
            terms.spend(1 + bits as u64 / 64)?;
            let Some((operation, .., [a, b])) = terms.heap().as_symbolic(cell) else {
                form.terms.push((factor, cell));
                continue;
            };
            operands = match operation {
                Symbolic::Scale => [Some((b, factor * terms.exact(a)?)), None],
                Symbolic::Subtract => [Some((b, -&factor)), Some((a, factor))],
                _ => [Some((a, factor.clone())), Some((b, factor))],
            };
        }
        form.terms.reverse();
        Ok(form)
    }

    /// Whether `self relation 0`, if it has no unknowns.
    pub fn verdict(&self, relation: Relation) -> Option<bool> {
        self.terms.is_empty().then(|| relation.holds(self.constant.sign()))
    }

    pub fn over_ints(self, terms: &mut Terms) -> Outcome<IntLinear> {
        let whole =
            |it: &Rational| if it.is_integer() { Ok(it.numerator()) } else { Err(Halt::ill_typed("an integer")) };
        let mut sum = Vec::with_capacity(self.terms.len());
        for (factor, cell) in &self.terms {
            sum.push((whole(factor)?, terms.int_variable(*cell)?));
        }
        Ok(Linear { terms: sum, constant: whole(&self.constant)? })
    }

    pub fn over_reals(self, terms: &mut Terms) -> Outcome<RealLinear> {
        let sum = self.terms.into_iter().map(|(factor, cell)| Ok((factor, terms.real_variable(cell)?)));
        Ok(Linear { terms: sum.collect::<Outcome<_>>()?, constant: self.constant })
    }

    fn post(self, terms: &mut Terms, relation: Relation, sort: Sort) -> Outcome {
        match (self.verdict(relation), sort) {
            (Some(holds), _) => fail_unless(holds),
            (_, Sort::Int) => self.over_ints(terms).and_then(|sum| Ok(terms.solvers().post_int(sum, relation)?)),
            (_, Sort::Real) => self.over_reals(terms).and_then(|sum| Ok(terms.solvers().post_real(sum, relation)?)),
        }
    }
}

/// The sum, or its negation, for the real solver.
pub(crate) fn real_sum(terms: &mut Terms, word: Word, is_negated: bool) -> Outcome<RealLinear> {
    let (left, right) = if is_negated { (Word::ZERO, word) } else { (word, Word::ZERO) };
    LinearForm::difference(terms, left, right)?.over_reals(terms)
}

/// SC: submits `left relation right` to the solver of its sort.
pub(crate) fn post(terms: &mut Terms, left: Word, relation: Relation, right: Word, sort: Sort) -> Outcome {
    terms.observe(|| Observation::Post(left, relation, right, sort));
    LinearForm::difference(terms, left, right)?.post(terms, relation, sort)
}

/// As `Terms::resolve`, but a sum whose variables have all become known is replaced by its value.
pub(crate) fn known_if_possible(terms: &mut Terms, word: Word) -> Outcome<Resolved> {
    let resolved = terms.resolve(word);
    let Resolved::Sum(cell, _) = resolved else { return Ok(resolved) };
    let form = LinearForm::of(terms, cell.word())?;
    if !form.terms.is_empty() {
        return Ok(resolved);
    }
    let value = terms.heap_mut().rational(&form.constant);
    terms.heap_mut().update(cell, value);
    Ok(Resolved::Value(value))
}

/// As `Terms::resolve`, but a sum is replaced by a variable that equals it.
pub(crate) fn variable_or_value(terms: &mut Terms, word: Word) -> Outcome<Resolved> {
    if let Resolved::Sum(cell, sort) = terms.resolve(word) {
        let variable = terms.heap_mut().variable();
        equate_sum(terms, cell, Resolved::Free(variable), sort)?;
    }
    Ok(terms.resolve(word))
}

pub(crate) fn equate_sum(terms: &mut Terms, sum: Cell, other: Resolved, sort: Sort) -> Outcome {
    terms.observe(|| Observation::Post(sum.word(), Relation::Equal, other.word(), sort));
    let form = LinearForm::difference(terms, sum.word(), other.word())?;
    if let Resolved::Free(_) | Resolved::Value(_) = other {
        terms.heap_mut().update(sum, other.word());
    }
    // A variable that needs no solver gets none: it may be outside the range of domains, or simply stay plain.
    match &*form.terms {
        [(factor, variable)] if terms.heap().solver_of(*variable).is_none() => {
            let value = -(&form.constant / factor);
            fail_unless(sort == Sort::Real || value.is_integer())?;
            let value = terms.heap_mut().rational(&value);
            terms.bind(*variable, value)
        }
        [(a, left), (b, right)] if form.constant.is_zero() && (a + b).is_zero() => terms.merge(*left, *right),
        _ => form.post(terms, Relation::Equal, sort),
    }
}

pub(crate) fn int_term(terms: &mut Terms, word: Word) -> Outcome<IntTerm> {
    match variable_or_value(terms, word)? {
        Resolved::Free(variable) => terms.int_variable(variable).map(IntTerm::Var),
        other => terms.domain_value(other.word()).map(IntTerm::Value),
    }
}

pub(crate) fn word_of(terms: &mut Terms, term: IntTerm) -> Word {
    match term {
        IntTerm::Value(value) => terms.heap_mut().int(value),
        IntTerm::Var(unknown) => terms.variable_for(Unknown::Int(unknown)),
    }
}

/// A solver variable, also for a known number.
pub(crate) fn int_unknown(terms: &mut Terms, word: Word) -> Outcome<IntVar> {
    match int_term(terms, word)? {
        IntTerm::Var(variable) => Ok(variable),
        IntTerm::Value(value) => {
            let variable = terms.store_mut().new_int();
            terms.fix(variable, value).map(|()| variable)
        }
    }
}

/// As `int_unknown`.
pub(crate) fn real_unknown(terms: &mut Terms, word: Word) -> Outcome<RealVar> {
    match variable_or_value(terms, word)? {
        Resolved::Free(variable) => terms.real_variable(variable),
        known => {
            let (value, variable) = (terms.exact(known.word())?, terms.store_mut().new_real());
            terms.fix_real(variable, value).map(|()| variable)
        }
    }
}

impl PartialEq for Weighted {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Weighted {}

impl PartialOrd for Weighted {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Weighted {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}
