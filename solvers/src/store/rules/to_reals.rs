//! SB and PP from FD to R: the paper's first table of projections.

use hashbrown::HashSet;

use super::settle::Trigger;
use crate::fd::Constraint;
use crate::real::Shape;
use crate::store::tables::LinkKind;
use crate::store::{Projections, Residual, Rule, Store};
use crate::sums::{offset, round_inward};
use crate::{IntLinear, IntOp, IntSet, IntTerm, IntVar, Linear, Outcome, Rational, RealLinear, RealVar, Relation};

/// Whether it says anything about the convex hull of its solutions that R can use.
fn is_worth_mirroring(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Linear { relation, .. } => *relation != Relation::NotEqual,
        Constraint::Arithmetic { op, .. } => *op == IntOp::Times,
        _ => false,
    }
}

impl Store {
    #[inline]
    pub(super) fn add_int_constraint(&mut self, constraint: Constraint) -> Outcome {
        match self.projections {
            Projections::Posted => self.project_posted_int(&constraint)?,
            Projections::Live if self.tables.is_cooperating() => self.project_live_int(&constraint)?,
            _ => {}
        }
        self.fd.post(constraint, &mut self.watchdog)
    }

    fn open_variables(&self, constraint: &Constraint) -> Vec<IntVar> {
        let open = constraint.variables().into_iter().filter(|&int| self.fd.value(int).is_none());
        open.map(|int| self.fd.representative(int)).collect()
    }

    fn project_posted_int(&mut self, constraint: &Constraint) -> Outcome {
        match constraint {
            Constraint::Member { var, set, truth: IntTerm::Value(1) } => return self.project_domain(*var, set),
            Constraint::Linear { .. } | Constraint::Arithmetic { op: IntOp::Times, .. } => {}
            _ => return Ok(()),
        }
        let open = self.open_variables(constraint);
        // `X /= Y` is projected between bridges, but sets none.
        if let Constraint::Linear { sum, relation: Relation::NotEqual } = constraint
            && crate::sums::as_identity(sum, Relation::Equal).is_some()
            && open.iter().any(|&int| self.real_of(int).is_none())
        {
            return Ok(());
        }
        self.set_mirrors(&open)?;
        self.mirror(constraint)
    }

    fn project_domain(&mut self, int: IntVar, set: &IntSet) -> Outcome {
        if self.fd.value(int).is_some() {
            return Ok(());
        }
        self.set_mirrors(&[int])?;
        for (relation, limit) in [(Relation::GreaterOrEqual, set.min()), (Relation::LessOrEqual, set.max())] {
            if let (Some(limit), Some(real)) = (limit, self.real_of(int)) {
                self.counted.projections += 1;
                self.record(Rule::PP, || Residual::real_bound(real, relation, limit.into()));
                self.tighten(real, relation, &limit.into())?;
            }
        }
        Ok(())
    }

    /// Keeps it true that every constraint worth mirroring has mirrors for all of its variables or for none.
    fn project_live_int(&mut self, constraint: &Constraint) -> Outcome {
        if !is_worth_mirroring(constraint) {
            return Ok(());
        }
        let open = self.open_variables(constraint);
        // A bound on one variable crosses by itself.
        let is_bound = open.len() < 2 && matches!(constraint, Constraint::Linear { .. });
        if is_bound || open.iter().all(|&int| self.real_of(int).is_none()) {
            return Ok(());
        }
        let fresh = self.set_mirrors(&open)?;
        self.mirror_stored_constraints(fresh)?;
        self.mirror(constraint)
    }

    /// Mirrors the constraints on integers that have just got their reals, and on all that those lead to.
    pub(super) fn mirror_stored_constraints(&mut self, mut fresh: Vec<IntVar>) -> Outcome {
        let mut seen = HashSet::new();
        while let Some(int) = fresh.pop() {
            for id in self.fd.constraint_ids_on(int) {
                self.watchdog.spend(1)?;
                if seen.insert(id)
                    && let Some(posted) = self.fd.live(id)
                    && !posted.hidden
                    && is_worth_mirroring(&posted.constraint)
                {
                    fresh.extend(self.set_mirrors(&self.open_variables(&posted.constraint))?);
                    self.mirror(&posted.constraint)?;
                }
            }
        }
        Ok(())
    }

    /// Tells R the bounds of these integers and the constraints on them, whatever the mode.
    pub(crate) fn mirror_all(&mut self, ints: &[IntVar]) -> Outcome {
        self.perform_guarded(Trigger::Search, ints, Self::add_mirrors)
    }

    fn add_mirrors(&mut self, ints: &[IntVar]) -> Outcome {
        let open: Vec<IntVar> = ints.iter().copied().filter(|&int| self.fd.value(int).is_none()).collect();
        self.set_mirrors(&open)?;
        for &int in &open {
            if let Some(real) = self.real_of(int) {
                self.send_bounds(int, real)?;
            }
        }
        self.mirror_stored_constraints(open)
    }

    /// SB: a new real for each integer that has none. Gives those integers.
    pub(super) fn set_mirrors(&mut self, ints: &[IntVar]) -> Outcome<Vec<IntVar>> {
        let mut fresh = Vec::new();
        for &int in ints {
            if self.real_of(int).is_none() {
                let (int, real) = (self.fd.representative(int), self.new_real());
                self.tables.change().links.set_real(int, real);
                self.attach(LinkKind::Mirror, int, real)?;
                fresh.push(int);
            }
        }
        Ok(fresh)
    }

    /// PP, for a linear constraint or a product whose unfixed variables all have reals.
    fn mirror(&mut self, constraint: &Constraint) -> Outcome {
        let shape = match constraint {
            Constraint::Linear { sum, relation } => {
                let sum = self.tables.reals.simplified(&self.over_reals(sum));
                if sum.terms.is_empty() {
                    return Ok(());
                }
                let rounded = round_inward(&sum, *relation, &mut self.watchdog)?;
                Shape::Linear(rounded.sum, rounded.relation)
            }
            Constraint::Arithmetic { a, b, result, .. } => {
                let [a, b, result] = [a, b, result].map(|term| match *term {
                    IntTerm::Value(value) => Linear { terms: Vec::new(), constant: value.into() },
                    IntTerm::Var(int) => self.over_reals(&offset(int, 0.into())),
                });
                Shape::Product { factors: [a, b], result }
            }
            _ => return Ok(()),
        };
        self.project_to_reals(shape)
    }

    pub(super) fn project_to_reals(&mut self, shape: Shape) -> Outcome {
        self.counted.projections += 1;
        self.record(Rule::PP, || Residual::Real(shape.clone()));
        self.connect(&shape, true);
        self.post_shape(shape, true)
    }

    fn over_reals(&self, sum: &IntLinear) -> RealLinear {
        let mut image: Linear<Rational, RealVar> = Linear { terms: Vec::new(), constant: (&sum.constant).into() };
        for (coefficient, int) in &sum.terms {
            match self.fd.value(*int) {
                Some(value) => image.constant += Rational::from(coefficient * value),
                None => image.terms.push((coefficient.into(), self.real_of(*int).expect("it has been given a real"))),
            }
        }
        image
    }

    /// Gives a real the bounds of its integer.
    pub(super) fn send_bounds(&mut self, int: IntVar, real: RealVar) -> Outcome {
        self.note_narrowed(real);
        if let Some(min) = self.fd.min(int) {
            self.tighten(real, Relation::GreaterOrEqual, &min.into())?;
        }
        match self.fd.max(int) {
            Some(max) => self.tighten(real, Relation::LessOrEqual, &max.into()),
            None => Ok(()),
        }
    }
}
