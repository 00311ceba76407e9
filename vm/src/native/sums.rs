//! Sums of unknowns. They stay on the heap until something constrains them, and then reach a solver as one constraint,
//! however the program put them together.

use std::collections::BinaryHeap;

use smallvec::SmallVec;
use toy_solvers::{IntLinear, IntTerm, Limit, Linear, MAX_VALUE, Rational, RealLinear, Relation, Stop, Unknown};

use super::{Shape, Sort};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome, fail_unless};
use crate::machine::Machine;
use crate::memory::{Symbolic, Word};

const MAX_COEFFICIENT_BITS: usize = 1 << 21;

/// A linear expression over heap variables, the oldest first.
pub(super) struct Form {
    pub terms: SmallVec<[(Rational, Word); 4]>,
    pub constant: Rational,
}

impl Machine {
    pub(super) fn symbolic(&mut self, operation: Symbolic, sort: Sort, left: Word, right: Word) -> Word {
        Word::reference(self.heap.allocate(&[Word::symbolic(operation, sort, self.site), left, right]))
    }

    /// A solver takes a double at its exact value.
    pub(super) fn exact(&self, word: Word) -> Outcome<Rational> {
        Ok(self.heap.read_number(word).ok_or_else(|| Halt::ill_typed("a number"))?.into_exact())
    }

    pub(super) fn domain_value(&self, word: Word) -> Outcome<i64> {
        match word.is_small().then(|| word.as_small()) {
            Some(value) if value.abs() <= MAX_VALUE => Ok(value),
            _ if self.heap.read_integer(word).is_some() => Err(Stop::OutOfRange.into()),
            _ => Err(Halt::ill_typed("an integer")),
        }
    }

    /// Expands `left - right`. A sum is younger than its operands, so taking the youngest cell first visits a shared one once.
    pub(super) fn difference(&mut self, left: Word, right: Word) -> Outcome<Form> {
        let mut form = Form { terms: SmallVec::new(), constant: Rational::ZERO };
        let mut cells = BinaryHeap::new();
        let mut operands = [(left, Rational::ONE), (right, -Rational::ONE)].map(Some);
        loop {
            for (word, factor) in operands.iter_mut().filter_map(Option::take) {
                match self.shape(word) {
                    Shape::Value(Word::ZERO) => {}
                    Shape::Value(number) => form.constant += factor * self.exact(number)?,
                    Shape::Free(cell) | Shape::Sum(cell, _) => cells.push(Weighted(cell.address(), factor)),
                    _ => return Err(Halt::ill_typed("a number")),
                }
            }
            let Some(Weighted(address, mut factor)) = cells.pop() else { break };
            while cells.peek().is_some_and(|next| next.0 == address) {
                factor += cells.pop().map_or(Rational::ZERO, |next| next.1);
            }
            if factor.is_zero() {
                continue;
            }
            if factor.bit_size() > MAX_COEFFICIENT_BITS {
                return Err(Limit::Size.into());
            }
            self.store.watchdog.spend(1 + factor.bit_size() as u64 / 64)?;
            let cell = Word::reference(address);
            let Some((operation, _)) = self.heap.content(cell).as_symbolic() else {
                form.terms.push((factor, cell));
                continue;
            };
            let [_, a, b] = self.heap.record(cell);
            operands = match operation {
                Symbolic::Scale => [Some((b, factor * self.exact(a)?)), None],
                Symbolic::Subtract => [Some((b, -&factor)), Some((a, factor))],
                _ => [Some((a, factor.clone())), Some((b, factor))],
            };
        }
        form.terms.reverse();
        Ok(form)
    }

    pub(super) fn expand(&mut self, word: Word) -> Outcome<Form> {
        self.difference(word, Word::ZERO)
    }

    pub(super) fn int_linear(&mut self, form: Form) -> Outcome<IntLinear> {
        let whole =
            |it: &Rational| if it.is_integer() { Ok(it.numerator()) } else { Err(Halt::ill_typed("an integer")) };
        let mut terms = Vec::with_capacity(form.terms.len());
        for (factor, cell) in &form.terms {
            terms.push((whole(factor)?, self.int_variable(*cell)?));
        }
        Ok(Linear { terms, constant: whole(&form.constant)? })
    }

    pub(super) fn real_linear(&mut self, form: Form) -> Outcome<RealLinear> {
        let terms = form.terms.into_iter().map(|(factor, cell)| Ok((factor, self.real_variable(cell)?)));
        Ok(Linear { terms: terms.collect::<Outcome<_>>()?, constant: form.constant })
    }

    /// SC: submits `left relation right` to the solver of its sort.
    pub(super) fn post(&mut self, left: Word, relation: Relation, right: Word, sort: Sort) -> Outcome {
        self.observe(|| Sight::Post(left, relation, right, sort));
        let form = self.difference(left, right)?;
        self.post_form(form, relation, sort)
    }

    pub(super) fn post_form(&mut self, form: Form, relation: Relation, sort: Sort) -> Outcome {
        if form.terms.is_empty() {
            return fail_unless(relation.holds(form.constant.sign()));
        }
        match sort {
            Sort::Int => self.int_linear(form).and_then(|sum| Ok(self.solvers().post_int(sum, relation)?)),
            Sort::Real => self.real_linear(form).and_then(|sum| Ok(self.solvers().post_real(sum, relation)?)),
        }
    }

    /// The shape, with a sum whose variables have all become known replaced by its value.
    pub(crate) fn known_if_possible(&mut self, word: Word) -> Outcome<Shape> {
        let shape = self.shape(word);
        let Shape::Sum(cell, _) = shape else { return Ok(shape) };
        let form = self.expand(cell)?;
        if !form.terms.is_empty() {
            return Ok(shape);
        }
        let value = self.heap.rational(&form.constant);
        self.heap.overwrite(cell, value);
        Ok(Shape::Value(value))
    }

    /// The shape, with a sum replaced by a variable that equals it.
    pub(super) fn variable_or_value(&mut self, word: Word) -> Outcome<Shape> {
        if let Shape::Sum(cell, sort) = self.shape(word) {
            let variable = self.heap.variable();
            self.equate_sum(cell, Shape::Free(variable), sort)?;
        }
        Ok(self.shape(word))
    }

    pub(super) fn equate_sum(&mut self, sum: Word, other: Shape, sort: Sort) -> Outcome {
        self.observe(|| Sight::Post(sum, Relation::Equal, other.word(), sort));
        let form = self.difference(sum, other.word())?;
        if let Shape::Free(_) | Shape::Value(_) = other {
            self.heap.overwrite(sum, other.word());
        }
        // A variable that needs no solver gets none: it may be outside the range of domains, or simply stay plain.
        match &*form.terms {
            [(factor, variable)] if self.solver_of(*variable).is_none() => {
                let value = -(&form.constant / factor);
                fail_unless(sort == Sort::Real || value.is_integer())?;
                let value = self.heap.rational(&value);
                self.bind(*variable, value)
            }
            [(a, left), (b, right)] if form.constant.is_zero() && (a + b).is_zero() => self.merge(*left, *right),
            _ => self.post_form(form, Relation::Equal, sort),
        }
    }

    pub(super) fn int_term(&mut self, word: Word) -> Outcome<IntTerm> {
        match self.variable_or_value(word)? {
            Shape::Free(variable) => self.int_variable(variable).map(IntTerm::Var),
            other => self.domain_value(other.word()).map(IntTerm::Value),
        }
    }

    pub(super) fn word_of(&mut self, term: IntTerm) -> Word {
        match term {
            IntTerm::Value(value) => self.heap.int(value),
            IntTerm::Var(unknown) => self.variable_for(Unknown::Int(unknown)),
        }
    }
}

/// Ordered by address alone.
struct Weighted(usize, Rational);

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
