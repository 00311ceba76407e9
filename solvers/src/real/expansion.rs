//! Rewrites a row over any variables into one over parameters alone.

use std::collections::BinaryHeap;

use super::integer::Int;
use super::row::{Id, Row, Term};
use super::tableau::{State, Tableau};
use crate::{Outcome, Watchdog};

/// A dense sum, kept between uses so that an expansion costs only as much as the rows that it meets.
#[derive(Clone, Debug, Default)]
pub(super) struct Expander {
    /// `Some` for exactly the variables in `touched`.
    coefficients: Vec<Option<Int>>,
    touched: Vec<Id>,
    /// Highest rank first, so that each variable is replaced once.
    waiting: BinaryHeap<(i64, Id)>,
}

impl Expander {
    pub fn expand(&mut self, row: Row, tableau: &Tableau, watchdog: &mut Watchdog) -> Outcome<Row> {
        Ok(self.expand_within(&row, usize::MAX, tableau, watchdog)?.unwrap_or(row))
    }

    /// `None` if there is nothing to replace, or if that would read more than `budget` terms.
    pub fn expand_within(
        &mut self,
        row: &Row,
        mut budget: usize,
        tableau: &Tableau,
        watchdog: &mut Watchdog,
    ) -> Outcome<Option<Row>> {
        row.charge(watchdog)?;
        if row.variables().all(|id| matches!(tableau[id].state, State::Parameter)) {
            return Ok(None);
        }
        for id in self.touched.drain(..) {
            self.coefficients[id as usize] = None;
        }
        self.waiting.clear();
        self.coefficients.resize(tableau.variables.len(), None);
        let mut sum = Row { terms: Vec::new(), constant: row.constant.clone(), denominator: row.denominator.clone() };
        self.add(&Int::ONE, &row.terms, tableau);
        while let Some((_, id)) = self.waiting.pop() {
            let coefficient = self.coefficients[id as usize].as_mut().map(std::mem::take).unwrap_or_default();
            if coefficient.is_zero() {
                continue;
            }
            let constant = tableau.fixed(id).map(Row::constant);
            let replacement = constant.as_ref().unwrap_or_else(|| tableau.row(id));
            let Some(left) = budget.checked_sub(replacement.terms.len()) else { return Ok(None) };
            budget = left;
            replacement.charge(watchdog)?;
            let (theirs, ours) = coefficient.cancel(&replacement.denominator);
            if !ours.is_one() {
                self.scale(&ours);
                sum.denominator = &sum.denominator * &ours;
            }
            sum.constant = Int::combine(&ours, &sum.constant, &theirs, &replacement.constant);
            self.add(&theirs, &replacement.terms, tableau);
            // Left alone, the denominator would be the product of all those met.
            if ours.words() > 0 {
                self.take_terms(&mut sum);
                sum.reduce();
                sum.charge(watchdog)?;
                for term in sum.terms.drain(..) {
                    self.touched.push(term.variable);
                    self.coefficients[term.variable as usize] = Some(term.coefficient);
                }
            } else if theirs.words() > 0 {
                watchdog.spend((theirs.words() * replacement.terms.len() / 8) as u64)?;
            }
        }
        self.touched.sort_unstable();
        self.take_terms(&mut sum);
        sum.reduce();
        Ok(Some(sum))
    }

    fn add(&mut self, factor: &Int, terms: &[Term], tableau: &Tableau) {
        for term in terms {
            let slot = &mut self.coefficients[term.variable as usize];
            if slot.is_none() {
                self.touched.push(term.variable);
                match tableau[term.variable].state {
                    State::Parameter => {}
                    State::Defined(_, rank) => self.waiting.push((rank, term.variable)),
                    State::Basic(_) | State::Fixed(_) => self.waiting.push((i64::MIN, term.variable)),
                }
            }
            slot.get_or_insert_default().add_product(factor, &term.coefficient);
        }
    }

    fn scale(&mut self, factor: &Int) {
        self.touched.retain(|&id| {
            let slot = &mut self.coefficients[id as usize];
            *slot = slot.as_ref().filter(|coefficient| !coefficient.is_zero()).map(|coefficient| coefficient * factor);
            slot.is_some()
        });
    }

    fn take_terms(&mut self, sum: &mut Row) {
        for variable in self.touched.drain(..) {
            if let Some(coefficient) = self.coefficients[variable as usize].take().filter(|c| !c.is_zero()) {
                sum.terms.push(Term { variable, coefficient });
            }
        }
    }
}
