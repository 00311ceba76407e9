//! The solver R: linear constraints over the rationals, decided exactly and one at a time.
//!
//! Equations are solved and substituted away. Inequalities are bounds in a simplex tableau over numbers with an
//! infinitesimal (Dutertre and de Moura, 2006), whose current point stays strictly inside all of them; so a variable
//! is constant exactly when its row is. A disequality or a product waits for a variable of its own to be constant.

mod branching;
mod collection;
mod definitions;
mod expansion;
mod guide;
mod integer;
mod log;
mod modular;
mod optimum;
mod posting;
mod projection;
mod row;
mod simplex;
mod tableau;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;

pub use branching::{Referee, WholeRange, branch_and_bound};
pub use log::{Constraint, Shape, Source};
pub use optimum::{Extreme, RealRange};

use crate::{Linear, Origin, Outcome, Rational, Relation, Watchdog};
use definitions::Motions;
use expansion::Expander;
use guide::Scout;
use log::Log;
use row::Id;
use tableau::{Change, Role, Tableau};

/// Ids are small but not consecutive, and are reused after `undo` and `collect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RealVar(pub u32);

pub type RealLinear = Linear<Rational, RealVar>;

/// The length of the trail: equal marks mean that nothing changed in between.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RealMark(pub u32);

/// One of the earlier facts that a failed constraint ran into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    /// Unknown for a value, which many constraints may have fixed together.
    pub origin: Option<Origin>,
    /// The fact itself, if it is about one variable.
    pub bound: Option<(RealVar, Relation, Rational)>,
}

#[derive(Clone, Debug, Default)]
pub struct Reals {
    tableau: Tableau,
    log: Log,
    expander: Expander,
    motions: Motions,
    scout: Option<Box<Scout>>,
    /// How many times in a row the scout has found no point.
    scout_failures: u32,
    /// The lowest and the highest rank that a defined variable has had.
    ranks: Range<i64>,
    /// Basic variables that may be out of bounds.
    unchecked: Vec<Id>,
    /// Variables that equations have rewritten since the definitions were last reviewed.
    rewritten: Vec<Id>,
    /// Products, by their place in the log, each with its factor that became constant.
    woken: Vec<(u32, Id)>,
    /// Products sleep through a question about the linear constraints.
    probing: bool,
    newly_fixed: VecDeque<RealVar>,
    conflict: Vec<Clash>,
    pivots: u64,
}

impl Reals {
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub fn mark(&mut self) -> RealMark {
        self.tableau.floor = self.tableau.trail.len() as u32;
        RealMark(self.tableau.floor)
    }

    #[inline]
    pub fn undo(&mut self, mark: RealMark) {
        if self.tableau.trail.len() > mark.0 as usize {
            self.unwind(mark);
        }
    }

    fn unwind(&mut self, mark: RealMark) {
        while self.tableau.trail.len() > mark.0 as usize {
            match self.tableau.trail.pop() {
                Some(Change::Logged) | None => drop(self.log.pop()),
                Some(change) => self.tableau.revert(change),
            }
        }
        self.tableau.floor = mark.0;
        self.motions.forget();
        self.scout.take_if(|scout| scout.read > self.log.entries().len());
        self.newly_fixed.retain(|variable| self.tableau.fixed(variable.0).is_some());
    }

    pub fn new_variable(&mut self) -> RealVar {
        RealVar(self.tableau.create(Role::Public))
    }

    /// `Some` exactly when the linear constraints leave the variable one value.
    #[inline]
    pub fn value(&self, variable: RealVar) -> Option<&Rational> {
        self.tableau.fixed(variable.0)
    }

    /// Reports each variable that has become fixed, once.
    #[inline]
    pub fn take_fixed(&mut self) -> Option<RealVar> {
        self.newly_fixed.pop_front()
    }

    /// Requires `sum` to stand in `relation` to zero.
    pub fn post(&mut self, sum: RealLinear, relation: Relation, source: Source, watchdog: &mut Watchdog) -> Outcome {
        let constraint = Constraint { shape: Shape::Linear(sum, relation), source };
        self.settle_after(watchdog, |reals, watchdog| reals.add(constraint, watchdog))
    }

    pub fn unify(&mut self, a: RealVar, b: RealVar, source: Source, watchdog: &mut Watchdog) -> Outcome {
        let difference = Linear { terms: vec![(Rational::ONE, a), (-Rational::ONE, b)], constant: Rational::ZERO };
        self.post(difference, Relation::Equal, source, watchdog)
    }

    /// Requires `a * b = result`, which waits until a factor is constant.
    pub fn post_product(
        &mut self,
        a: RealLinear,
        b: RealLinear,
        result: RealLinear,
        source: Source,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        let constraint = Constraint { shape: Shape::Product { factors: [a, b], result }, source };
        self.settle_after(watchdog, |reals, watchdog| reals.add(constraint, watchdog))
    }

    /// Compares a variable with a number, as a hidden constraint would but without keeping one.
    pub fn tighten(
        &mut self,
        variable: RealVar,
        relation: Relation,
        limit: &Rational,
        origin: Origin,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        if relation == Relation::NotEqual {
            let difference = Linear { terms: vec![(Rational::ONE, variable)], constant: -limit };
            return self.post(difference, relation, Source { origin, hidden: true }, watchdog);
        }
        self.settle_after(watchdog, |reals, watchdog| reals.compare(variable.0, relation, limit, origin, watchdog))
    }

    /// Just after a failure, the bounds and disequalities that the constraint ran into. Equations took part unseen.
    pub fn last_conflict(&self) -> &[Clash] {
        &self.conflict
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.tableau.bytes() + self.log.bytes
    }

    /// All pivots so far; undoing does not take them back.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }
}
