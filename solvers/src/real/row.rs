//! Sparse linear expressions with integer coefficients over one denominator, so that no entry needs a gcd of its own.

use std::cmp::Ordering;

use super::integer::Int;
use super::{RealLinear, RealVar};
use crate::{Limit, Outcome, Rational, Stop, Watchdog};

/// The index of a variable, whether a caller's or the solver's own.
pub(super) type Id = u32;

/// One gcd of numbers this long takes about a second, and nothing can interrupt it.
const LONGEST_NUMBER_IN_WORDS: usize = 1 << 15;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub variable: Id,
    pub coefficient: Int,
}

/// `(terms + constant) / denominator`. The terms are sorted and not zero; the denominator is positive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub terms: Vec<Term>,
    pub constant: Int,
    pub denominator: Int,
}

impl Row {
    pub fn variable(variable: Id) -> Self {
        Self { terms: vec![Term { variable, coefficient: Int::ONE }], constant: Int::ZERO, denominator: Int::ONE }
    }

    pub fn constant(value: &Rational) -> Self {
        let (constant, denominator) = Int::parts(value);
        Self { terms: Vec::new(), constant, denominator }
    }

    /// From terms in any order, in which a variable may repeat.
    pub fn from_rationals<'a>(terms: impl Iterator<Item = (&'a Rational, Id)> + Clone, constant: &Rational) -> Self {
        let denominator = terms.clone().fold(Int::parts(constant).1, |all, (value, _)| all.lcm(&Int::parts(value).1));
        let scaled = |value| {
            let (numerator, own) = Int::parts(value);
            &numerator * &denominator.divided_by(&own)
        };
        let mut terms: Vec<_> = terms.map(|(value, variable)| Term { variable, coefficient: scaled(value) }).collect();
        terms.sort_by_key(|term| term.variable);
        terms.dedup_by(|later, kept| {
            let same = later.variable == kept.variable;
            if same {
                kept.coefficient = &kept.coefficient + &later.coefficient;
            }
            same
        });
        terms.retain(|term| !term.coefficient.is_zero());
        let (numerator, own) = Int::parts(constant);
        Self { terms, constant: &numerator * &denominator.divided_by(&own), denominator }
    }

    pub fn variables(&self) -> impl Iterator<Item = Id> + '_ {
        self.terms.iter().map(|term| term.variable)
    }

    #[inline]
    pub fn position(&self, variable: Id) -> Option<usize> {
        self.terms.binary_search_by_key(&variable, |term| term.variable).ok()
    }

    /// How fast the row changes with the variable at this position.
    #[inline]
    pub fn rate(&self, position: usize) -> Rational {
        self.terms[position].coefficient.over(&self.denominator)
    }

    pub fn offset(&self) -> Rational {
        self.constant.over(&self.denominator)
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Int {
        self.terms.iter().fold(Int::ZERO, |all, term| if all.is_one() { all } else { all.gcd(&term.coefficient) })
    }

    /// What to divide by for coprime whole coefficients of which the first is positive.
    pub fn unit(&self) -> Rational {
        let unit = self.content().over(&self.denominator);
        if self.terms.first().is_some_and(|term| term.coefficient.is_negative()) { -unit } else { unit }
    }

    pub fn negated(mut self) -> Self {
        for term in &mut self.terms {
            term.coefficient = -&term.coefficient;
        }
        self.constant = -&self.constant;
        self
    }

    pub fn minus(&self, value: &Rational) -> Self {
        let mut row = self.clone();
        row.add_to_constant(&-&self.denominator, value);
        row.reduce();
        row
    }

    /// Moves the terms whose variables have values into the constant.
    pub fn substitute_values<'a>(&mut self, value_of: impl Fn(Id) -> Option<&'a Rational>) {
        let length = self.terms.len();
        for position in 0..length {
            if let Some(value) = value_of(self.terms[position].variable) {
                let coefficient = std::mem::take(&mut self.terms[position].coefficient);
                self.add_to_constant(&coefficient, value);
            }
        }
        self.terms.retain(|term| !term.coefficient.is_zero());
        if self.terms.len() < length {
            self.reduce();
        }
    }

    /// Adds `coefficient * value` above the denominator.
    fn add_to_constant(&mut self, coefficient: &Int, value: &Rational) {
        let (numerator, denominator) = Int::parts(value);
        let (theirs, ours) = coefficient.cancel(&denominator);
        self.constant = Int::combine(&ours, &self.constant, &theirs, &numerator);
        if !ours.is_one() {
            self.denominator = &self.denominator * &ours;
            for term in &mut self.terms {
                term.coefficient = &term.coefficient * &ours;
            }
        }
    }

    /// What the variable at `position` equals, given that the row equals the variable `subject`, or else zero.
    pub fn solved_for(mut self, position: usize, subject: Option<Id>) -> Self {
        let coefficient = self.terms.remove(position).coefficient;
        if let Some(variable) = subject {
            let place = self.terms.partition_point(|term| term.variable < variable);
            self.terms.insert(place, Term { variable, coefficient: -&self.denominator });
        }
        let mut solved = if coefficient.is_negative() {
            Self { denominator: -&coefficient, ..self }
        } else {
            Self { denominator: coefficient, ..self.negated() }
        };
        if subject.is_none() {
            solved.reduce();
        }
        solved
    }

    /// The row with `replacement` in place of the variable at `position`.
    pub fn substituted(&self, position: usize, replacement: &Self) -> Self {
        let (theirs, ours) = self.terms[position].coefficient.cancel(&replacement.denominator);
        let mut terms = Vec::with_capacity(self.terms.len() - 1 + replacement.terms.len());
        let scaled = |term: &Term, by: &Int| Term { variable: term.variable, coefficient: &term.coefficient * by };
        let mut rest = &replacement.terms[..];
        for (index, term) in self.terms.iter().enumerate() {
            if index == position {
                continue;
            }
            loop {
                match rest.first().map_or(Ordering::Greater, |other| other.variable.cmp(&term.variable)) {
                    Ordering::Less => {
                        terms.push(scaled(&rest[0], &theirs));
                        rest = &rest[1..];
                        continue;
                    }
                    Ordering::Equal => {
                        let coefficient = Int::combine(&ours, &term.coefficient, &theirs, &rest[0].coefficient);
                        if !coefficient.is_zero() {
                            terms.push(Term { variable: term.variable, coefficient });
                        }
                        rest = &rest[1..];
                    }
                    Ordering::Greater => terms.push(scaled(term, &ours)),
                }
                break;
            }
        }
        terms.extend(rest.iter().map(|term| scaled(term, &theirs)));
        let constant = Int::combine(&ours, &self.constant, &theirs, &replacement.constant);
        let mut row = Self { terms, constant, denominator: &self.denominator * &ours };
        row.reduce();
        row
    }

    /// Brings the row to lowest terms, with one division per entry: a divisor that proves too large is corrected.
    pub fn reduce(&mut self) {
        if self.denominator.is_one() {
            return;
        }
        let mut divisor = self.denominator.gcd(&self.constant);
        for index in 0..self.terms.len() {
            if divisor.is_one() {
                return;
            }
            let (mut quotient, remainder) = self.terms[index].coefficient.div_rem(&divisor);
            if !remainder.is_zero() {
                let smaller = divisor.gcd(&remainder);
                let excess = divisor.divided_by(&smaller);
                for term in &mut self.terms[..index] {
                    term.coefficient = &term.coefficient * &excess;
                }
                quotient = &(&quotient * &excess) + &remainder.divided_by(&smaller);
                divisor = smaller;
            }
            self.terms[index].coefficient = quotient;
        }
        self.constant = self.constant.divided_by(&divisor);
        self.denominator = self.denominator.divided_by(&divisor);
    }

    pub fn bytes(&self) -> usize {
        let words: usize = self.terms.iter().map(|term| term.coefficient.words()).sum();
        self.terms.capacity() * size_of::<Term>() + 8 * (words + self.constant.words() + self.denominator.words())
    }

    /// Counts the work of one pass over the row, judging the size of its numbers by a few of them.
    #[inline]
    pub fn charge(&self, watchdog: &mut Watchdog) -> Outcome {
        let ends = [self.terms.first(), self.terms.last()].map(|term| term.map_or(0, |term| term.coefficient.words()));
        let words = self.denominator.words().max(self.constant.words()).max(ends[0]).max(ends[1]);
        if words > LONGEST_NUMBER_IN_WORDS {
            return Err(Stop::Limit(Limit::Size));
        }
        let per_entry = 1 + 4 * words as u64 + (words as u64).pow(2) / 8;
        watchdog.spend(1 + (self.terms.len() as u64 + 2) * per_entry / 16)
    }
}

impl From<&RealLinear> for Row {
    fn from(sum: &RealLinear) -> Self {
        Self::from_rationals(sum.terms.iter().map(|(coefficient, variable)| (coefficient, variable.0)), &sum.constant)
    }
}

impl From<&Row> for RealLinear {
    fn from(row: &Row) -> Self {
        let terms = row.variables().enumerate().map(|(position, id)| (row.rate(position), RealVar(id))).collect();
        Self { terms, constant: row.offset() }
    }
}
