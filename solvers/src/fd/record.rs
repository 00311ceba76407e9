//! How a posted constraint is stored.

use super::propagator::Cost;
use super::trail::{Cell, Undo};
use super::watches::Span;
use super::{Fd, IntVar, Origin, Relation};

/// The frequent kinds are run by a `match`; the rest are boxed propagators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `x + y - z = c`, in that order.
    Addition,
    /// A short linear equation of two, three, four or more terms.
    Equation2,
    Equation3,
    Equation4,
    Equation,
    Inequality2,
    Inequality,
    /// Any other short linear constraint: a disequality, or a reified one.
    Linear,
    /// A linear constraint whose bounds are kept up to date in cells.
    LongSum,
    /// `x ± y = c`.
    Offset,
    /// `x - y ≠ c`.
    Difference,
    /// `x = c` or `x ≠ c`, reified.
    Literal,
    /// Does the work of the literals on 64 consecutive values of a variable.
    LiteralBlock,
    Distinct,
    /// Like `Distinct`, in aid of a stronger propagator that stands for both.
    RedundantDistinct,
    Propagator,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub coefficient: i64,
    pub var: IntVar,
}

/// The linear kinds mean `truth <=> (terms relation constant)`. For the others, `terms` just lists the variables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub kind: Kind,
    pub cost: Cost,
    pub relation: Relation,
    pub hidden: bool,
    pub terms: Span,
    pub constant: i64,
    pub truth: Option<IntVar>,
    /// The first of its cells, or the index of its propagator.
    pub state: u32,
    pub origin: Origin,
}

impl Record {
    #[inline(always)]
    pub fn cells(&self) -> Cell {
        Cell(self.state)
    }
}

impl Fd {
    pub(super) fn add_record(&mut self, kind: Kind, cost: Cost, terms: impl IntoIterator<Item = Term>) -> u32 {
        self.prepare_to_grow();
        let start = self.terms.len() as u32;
        self.terms.extend(terms);
        self.records.push(Record {
            kind,
            cost,
            relation: Relation::Equal,
            hidden: self.hidden,
            terms: Span { start, length: self.terms.len() as u32 - start },
            constant: 0,
            truth: None,
            state: 0,
            origin: self.origin,
        });
        self.agenda.add(cost);
        self.records.len() as u32 - 1
    }

    #[inline]
    pub(super) fn retire(&mut self, id: u32) {
        self.agenda.retire(id);
        self.domains.trail.push(Undo::Retired(id));
    }

    /// The variables of a constraint, perhaps with repeats.
    pub(super) fn scope(&self, id: u32) -> impl Iterator<Item = IntVar> + '_ {
        let record = &self.records[id as usize];
        self.terms[record.terms.range()].iter().map(|term| term.var).chain(record.truth)
    }
}
