//! Decisions of a search, and the measures of a variable that branching goes by.

use super::{Constraint, Fd, IntLinear, IntVar, Outcome, Relation, Watchdog};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub var: IntVar,
    pub test: Test,
    pub value: i64,
}

impl Decision {
    pub fn equal(var: IntVar, value: i64) -> Self {
        Self { var, test: Test::Equal, value }
    }

    #[inline]
    pub fn negated(self) -> Self {
        let (test, value) = match self.test {
            Test::Equal => (Test::NotEqual, self.value),
            Test::NotEqual => (Test::Equal, self.value),
            Test::AtMost => (Test::AtLeast, self.value.saturating_add(1)),
            Test::AtLeast => (Test::AtMost, self.value.saturating_sub(1)),
        };
        Self { var: self.var, test, value }
    }

    fn constraint(self) -> Constraint {
        let relation = match self.test {
            Test::Equal => Relation::Equal,
            Test::NotEqual => Relation::NotEqual,
            Test::AtMost => Relation::LessOrEqual,
            Test::AtLeast => Relation::GreaterOrEqual,
        };
        let sum = IntLinear { terms: vec![(1.into(), self.var)], constant: (-i128::from(self.value)).into() };
        Constraint::Linear { sum, relation }
    }
}

impl Fd {
    pub fn decide(&mut self, decision: Decision, watchdog: &mut Watchdog) -> Outcome {
        if self.tracer.is_on() {
            return self.post(decision.constraint(), watchdog);
        }
        watchdog.spend(1)?;
        let var = self.representative(decision.var);
        match decision.test {
            Test::Equal => self.domains.assign(var, decision.value),
            Test::NotEqual => self.domains.remove(var, decision.value),
            Test::AtMost => self.domains.set_max(var, decision.value),
            Test::AtLeast => self.domains.set_min(var, decision.value),
        }?;
        self.propagate(watchdog)
    }

    /// The domains, to be read through representatives.
    #[inline(always)]
    pub fn domains(&self) -> &super::Domains {
        &self.domains
    }

    /// How many constraints tie a representative to another open variable.
    pub(crate) fn dynamic_degree(&self, var: IntVar) -> usize {
        let ties = |id| self.scope(id).any(|other| other != var && !self.domains.is_fixed(other));
        self.watches.naming(var).filter(|&id| !self.agenda.is_retired(id) && ties(id)).count()
    }

    /// The number of a representative's constraints and of their failures.
    #[inline]
    pub(crate) fn weighted_degree(&self, var: IntVar) -> u64 {
        self.variables[var.index()].failures + self.watches.occurrences(var) as u64
    }

    /// Starts counting failures for `weighted_degree`. The counts survive undoing.
    pub(crate) fn count_failures(&mut self) {
        self.counts_failures = true;
    }

    #[inline]
    pub(super) fn blame(&mut self, id: u32) {
        if self.counts_failures {
            let record = &self.records[id as usize];
            for var in self.terms[record.terms.range()].iter().map(|term| term.var).chain(record.truth) {
                self.variables[var.index()].failures += 1;
            }
        }
    }

    #[inline]
    pub(super) fn blame_variables(&mut self, vars: [IntVar; 2]) {
        if self.counts_failures {
            vars.into_iter().for_each(|var| self.variables[var.index()].failures += 1);
        }
    }
}
