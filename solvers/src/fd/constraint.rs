//! Constraints as plain data: what is posted, and what is listed as still pending.

use dashu_int::IBig;

use super::linear::Normal;
use super::record::Kind;
use super::{Fd, Global, IntLinear, IntOp, IntSet, IntTerm, IntVar, Origin, Outcome, Relation, Watchdog};

/// A `truth` is 1 if the rest holds and 0 if it does not.
#[derive(Clone, Debug, PartialEq)]
pub enum Constraint {
    /// `sum relation 0`.
    Linear {
        sum: IntLinear,
        relation: Relation,
    },
    Reified {
        sum: IntLinear,
        relation: Relation,
        truth: IntVar,
    },
    Member {
        var: IntVar,
        set: IntSet,
        truth: IntTerm,
    },
    Arithmetic {
        op: IntOp,
        a: IntTerm,
        b: IntTerm,
        result: IntTerm,
    },
    Global(Global),
    ReifiedGlobal {
        global: Global,
        truth: IntTerm,
    },
}

/// A constraint that is still pending.
#[derive(Clone, Debug, PartialEq)]
pub struct Posted {
    /// Rises in the order of posting. A constraint gets a new one when it is simplified, or by `Fd::collect`.
    pub id: u32,
    pub constraint: Constraint,
    pub origin: Origin,
    pub hidden: bool,
}

impl Constraint {
    /// In ascending order, each once.
    pub fn variables(&self) -> Vec<IntVar> {
        let of_sum = |sum: &IntLinear| sum.terms.iter().map(|term| term.1).collect::<Vec<_>>();
        let of_terms = |terms: &[IntTerm]| terms.iter().filter_map(|term| term.var()).collect();
        let mut vars = match self {
            Self::Linear { sum, .. } => of_sum(sum),
            Self::Reified { sum, truth, .. } => [of_sum(sum), vec![*truth]].concat(),
            Self::Member { var, truth, .. } => of_terms(&[IntTerm::Var(*var), *truth]),
            Self::Arithmetic { op: IntOp::Abs, a, result, .. } => of_terms(&[*a, *result]),
            Self::Arithmetic { a, b, result, .. } => of_terms(&[*a, *b, *result]),
            Self::Global(global) => of_terms(&global.terms()),
            Self::ReifiedGlobal { global, truth } => of_terms(&[global.terms(), vec![*truth]].concat()),
        };
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    pub(super) fn linear(sum: IntLinear, relation: Relation, truth: Option<IntVar>) -> Self {
        match truth {
            None => Self::Linear { sum, relation },
            Some(truth) => Self::Reified { sum, relation, truth },
        }
    }
}

impl Fd {
    /// Every constraint that the domains do not yet imply, oldest first.
    ///
    /// A linear one comes without its fixed variables, as `Equal`, `NotEqual` or `LessOrEqual`, and unreified once its
    /// truth is known. The others may name fixed variables.
    pub fn constraints(&self) -> impl Iterator<Item = Posted> + '_ {
        (0..self.records.len() as u32).filter_map(|id| self.live(id))
    }

    /// Those of `constraints` that name `var`.
    pub fn constraints_on(&self, var: IntVar) -> impl Iterator<Item = Posted> + '_ {
        self.constraint_ids_on(var).into_iter().filter_map(|id| self.live(id))
    }

    /// For a walk that lists each constraint once, with `live`. Some of these may be settled.
    pub fn constraint_ids_on(&self, var: IntVar) -> Vec<u32> {
        if self.value(var).is_some() { Vec::new() } else { self.watches.mentions(self.representative(var)) }
    }

    /// How many pending constraints name `var`.
    pub fn degree(&self, var: IntVar) -> usize {
        self.constraints_on(var).count()
    }

    /// The other unfixed variables that share a pending constraint with `var`, in ascending order.
    pub fn neighbours(&self, var: IntVar) -> Vec<IntVar> {
        let var = self.representative(var);
        let mut others: Vec<_> = self.constraints_on(var).flat_map(|posted| posted.constraint.variables()).collect();
        others.retain(|&other| other != var && self.value(other).is_none());
        others.sort_unstable();
        others.dedup();
        others
    }

    /// Calls `visit` with each open variable of the program's constraints on `var`, but for those constraints that
    /// `is_new` rejects by their ids.
    pub(crate) fn visit_neighbours(
        &self,
        var: IntVar,
        mut is_new: impl FnMut(u32) -> bool,
        mut visit: impl FnMut(IntVar),
    ) {
        for id in self.watches.naming(self.representative(var)) {
            if !self.agenda.is_retired(id) && !self.records[id as usize].hidden && is_new(id) {
                self.scope(id).filter(|&other| !self.domains.is_fixed(other)).for_each(&mut visit);
            }
        }
    }

    /// The constraint with this id, unless it is settled.
    pub fn live(&self, id: u32) -> Option<Posted> {
        let record = &self.records[id as usize];
        if self.is_plainly_settled(id) {
            return None;
        }
        let constraint = match self.describe(id)? {
            Constraint::Linear { sum, relation } => self.pending_linear(sum, relation)?,
            Constraint::Reified { sum, relation, truth } => match self.value(truth) {
                Some(0) => self.pending_linear(sum, relation.negated())?,
                Some(_) => self.pending_linear(sum, relation)?,
                None => self.normalize(sum, relation).into_constraint(Some(truth)),
            },
            other => other,
        };
        Some(Posted { id, constraint, origin: record.origin, hidden: record.hidden })
    }

    /// A quick test that misses some settled constraints.
    pub(super) fn is_plainly_settled(&self, id: u32) -> bool {
        let needed = match self.records[id as usize].kind {
            Kind::Distinct | Kind::Difference | Kind::Literal => 2,
            _ => 1,
        };
        let open = self.scope(id).filter(|&var| !self.domains.is_fixed(var)).take(needed).count();
        self.agenda.is_retired(id) || (open < needed && self.agenda.is_idle(id))
    }

    fn pending_linear(&self, sum: IntLinear, relation: Relation) -> Option<Constraint> {
        let normal = self.normalize(sum, relation);
        (!normal.is_implied(&self.domains)).then(|| normal.into_constraint(None))
    }

    /// A constraint as it was posted, or `None` for a record that only aids others.
    pub(super) fn describe(&self, id: u32) -> Option<Constraint> {
        let record = &self.records[id as usize];
        let terms = &self.terms[record.terms.range()];
        match record.kind {
            Kind::LiteralBlock | Kind::RedundantDistinct => None,
            Kind::Propagator => self.propagators[record.state as usize].0.constraint(),
            Kind::Distinct => {
                let mut terms = terms.to_vec();
                terms.sort_unstable_by_key(|term| term.coefficient);
                Some(Constraint::Global(Global::all_different(terms.iter().map(|term| self.term(term.var)).collect())))
            }
            _ => {
                let terms = terms.iter().map(|term| (IBig::from(term.coefficient), term.var)).collect();
                let normal = Normal { terms, relation: record.relation, constant: record.constant.into() };
                Some(normal.into_constraint(record.truth))
            }
        }
    }

    /// Adds a constraint without running the agenda. Its variables need not be representatives.
    pub(super) fn install(&mut self, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        match constraint {
            Constraint::Linear { sum, relation } => self.install_linear(sum, relation, None),
            Constraint::Reified { sum, relation, truth } => self.install_linear(sum, relation, Some(truth)),
            Constraint::Member { var, set, truth } => self.install_member(var, set, truth),
            Constraint::Arithmetic { op, a, b, result } => self.install_arithmetic(op, a, b, result),
            Constraint::Global(global) => global.install(self, watchdog),
            Constraint::ReifiedGlobal { global, truth } => self.install_reified_global(global, truth, watchdog),
        }
    }

    /// Installs on behalf of an earlier posting, or of the present one.
    pub(super) fn install_from(
        &mut self,
        constraint: Constraint,
        source: (Origin, bool),
        watchdog: &mut Watchdog,
    ) -> Outcome {
        let present = (self.origin, self.hidden);
        (self.origin, self.hidden) = source;
        let outcome = if self.tracer.is_on() {
            self.traced(constraint.clone(), source, |fd| fd.install(constraint, watchdog))
        } else {
            self.install(constraint, watchdog)
        };
        (self.origin, self.hidden) = present;
        outcome?;
        watchdog.spend(1)?;
        watchdog.allow_bytes(self.bytes())
    }

    /// Replaces a constraint by whatever it simplifies to now.
    pub(super) fn post_again(&mut self, id: u32, watchdog: &mut Watchdog) -> Outcome {
        let record = self.records[id as usize];
        self.retire(id);
        watchdog.spend(record.terms.length.into())?;
        match self.describe(id) {
            Some(constraint) => self.install_from(constraint, (record.origin, record.hidden), watchdog),
            None => Ok(()),
        }
    }
}
