//! Turns constraints into bounds and substitutions, and follows up the variables that they fix.

use super::log::{Constraint, Entry, Shape};
use super::row::{Id, Row};
use super::tableau::{Bound, Delta, Role, Side, State};
use super::{Clash, RealVar, Reals};
use crate::{Origin, Outcome, Rational, Relation, Stop, Watchdog};

impl Reals {
    /// Does `work` and all that follows from it.
    #[inline]
    pub(super) fn settle_after(
        &mut self,
        watchdog: &mut Watchdog,
        work: impl FnOnce(&mut Self, &mut Watchdog) -> Outcome,
    ) -> Outcome {
        self.conflict.clear();
        let outcome = work(self, watchdog).and_then(|()| self.settle(watchdog));
        if outcome.is_err() {
            self.unchecked.clear();
            self.rewritten.clear();
            self.woken.clear();
        }
        outcome
    }

    fn settle(&mut self, watchdog: &mut Watchdog) -> Outcome {
        loop {
            self.repair(watchdog)?;
            self.review_definitions(watchdog)?;
            let Some((index, factor)) = self.woken.pop() else { return watchdog.allow_bytes(self.bytes()) };
            if let Some(constraint) = self.log.linear_form(index, factor, &self.tableau) {
                self.add(constraint, watchdog)?;
            }
        }
    }

    pub(super) fn add(&mut self, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        let index = self.log.next_index();

        match &constraint.shape {
            Shape::Linear(sum, Relation::NotEqual) => {
                let (row, id) = (Row::from(sum), self.tableau.create(Role::NonZero(index)));
                self.record(Entry { constraint, helpers: [Some(id), None] });
                self.define_fresh(id, row, watchdog)
            }
            Shape::Linear(sum, relation) => {
                let (row, relation) = (Row::from(sum), *relation);
                self.record(Entry { constraint, helpers: [None; 2] });
                self.impose(row, relation, Some(index), watchdog)
            }
            Shape::Product { factors, .. } => {
                let rows = factors.each_ref().map(Row::from);
                let ids = [(); 2].map(|()| self.tableau.create(Role::Factor(index)));
                self.record(Entry { constraint, helpers: ids.map(Some) });
                ids.into_iter().zip(rows).try_for_each(|(id, row)| self.define_fresh(id, row, watchdog))
            }
        }
    }

    /// Requires an equation or an inequality between `row` and zero, on behalf of an entry of the log.
    pub(super) fn impose(
        &mut self,
        mut row: Row,
        relation: Relation,
        entry: Option<u32>,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        let origin = entry.map(|index| self.log.origin(index)).unwrap_or_default();
        row.charge(watchdog)?;
        if row.terms.len() > 1 {
            self.shorten_expansion(&row, watchdog)?;
        }
        if relation == Relation::Equal
            && let Some(position) = row.terms.iter().rposition(|term| self.is_fresh(term.variable))
        {
            return self.define_fresh(row.terms[position].variable, row.solved_for(position, None), watchdog);
        }
        self.drop_fixed_terms(&mut row, watchdog)?;
        if row.terms.len() > 1 {
            row = self.expander.expand(row, &self.tableau, watchdog)?;
        }
        match (&row.terms[..], Side::of(relation)) {
            ([], _) if relation.holds(row.offset().sign()) => Ok(()),
            ([], _) => Err(Stop::Fail),
            ([term], _) => {
                let relation = if term.coefficient.is_negative() { relation.mirrored() } else { relation };
                self.compare(term.variable, relation, &(-&row.constant).over(&term.coefficient), origin, watchdog)
            }
            (_, None) => self.eliminate(row, watchdog),
            (_, Some((side, strict))) => {
                let slack = self.tableau.create(entry.map_or(Role::Retired, Role::Slack));
                self.tableau.set_value(slack, self.tableau.evaluate(&row));
                self.tableau.set_state(slack, State::Basic(row));
                self.set_bound(slack, side, Rational::ZERO, strict, origin);
                self.unchecked.push(slack);
                Ok(())
            }
        }
    }

    /// Requires an equation or an inequality between a variable and a number.
    pub(super) fn compare(
        &mut self,
        id: Id,
        relation: Relation,
        limit: &Rational,
        origin: Origin,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        if let Some(value) = self.tableau.fixed(id) {
            if relation.holds(value.cmp(limit)) {
                return Ok(());
            }
            let bound = self.is_public(id).then(|| (RealVar(id), Relation::Equal, value.clone()));
            self.conflict.push(Clash { origin: None, bound });
            return Err(Stop::Fail);
        }
        let Some((side, strict)) = Side::of(relation) else { return self.assign(id, limit, watchdog) };
        let implies = |old: &Bound| side.beyond(limit, &old.at.real) || (*limit == old.at.real && old.strict >= strict);
        if self.tableau[id].bound(side).is_some_and(implies) {
            return Ok(());
        }
        if let Some(other) = self.tableau[id].bound(side.opposite())
            && !side.beyond(limit, &other.at.real)
        {
            if strict || *limit != other.at.real {
                self.blame(&[(id, side.opposite())]);
                return Err(Stop::Fail);
            }
            return self.assign(id, limit, watchdog);
        }
        let at = self.set_bound(id, side, limit.clone(), strict, origin);
        match &self.tableau[id].state {
            State::Parameter if side.beyond(&self.tableau[id].value, &at) => drop(self.force(id, &at)),
            State::Parameter | State::Fixed(_) => {}
            State::Basic(_) => self.unchecked.push(id),
            State::Defined(row, _) => {
                let row = row.clone();
                self.shorten_expansion(&row, watchdog)?;
                let row = self.expander.expand(row, &self.tableau, watchdog)?;
                self.tableau.set_value(id, self.tableau.evaluate(&row));
                self.set_basic_row(id, row, watchdog)?;
                self.unchecked.push(id);
            }
        }
        Ok(())
    }

    fn set_bound(&mut self, id: Id, side: Side, real: Rational, strict: bool, origin: Origin) -> Delta {
        // Uneven margins break the ties that make the simplex method stall.
        let margin = 1 + i64::from(id.wrapping_mul(0x9E37_79B9) >> 27);
        let at = Delta { real, slope: (if side == Side::Lower { margin } else { -margin }).into() };
        self.tableau.set_bound(id, side, Bound { at: at.clone(), strict, origin });
        at
    }

    fn assign(&mut self, id: Id, value: &Rational, watchdog: &mut Watchdog) -> Outcome {
        self.check_bounds(id, value)?;
        let Some(row) = self.tableau[id].state.row() else {
            return self.fix_parameters(&[(id, value.clone())], watchdog);
        };
        let row = self.expander.expand(row.minus(value), &self.tableau, watchdog)?;
        self.eliminate(row, watchdog)
    }

    /// Solves `row = 0`, over at least one parameter, for the one that disturbs the fewest rows.
    fn eliminate(&mut self, row: Row, watchdog: &mut Watchdog) -> Outcome {
        let disturbance = |&position: &usize| {
            let id = row.terms[position].variable;
            (self.tableau[id].is_bounded(), self.tableau.occurrences(id))
        };
        let position = (0..row.terms.len()).rev().min_by_key(disturbance).unwrap_or_default();
        let id = row.terms[position].variable;
        let solved = row.solved_for(position, None);
        if solved.terms.is_empty() {
            return self.fix_parameters(&[(id, solved.offset())], watchdog);
        }
        let mut column = self.tableau.dependents(id);
        if !column.is_empty() || self.tableau[id].is_bounded() {
            column = self.force(id, &self.tableau.evaluate(&solved));
            self.unchecked.push(id);
        }
        self.rewritten.extend(column.iter().map(|(user, _)| *user).chain([id]));
        self.enter_basis(id, solved, &column, watchdog)
    }

    pub(super) fn fix_parameters(&mut self, values: &[(Id, Rational)], watchdog: &mut Watchdog) -> Outcome {
        self.motions.forget();
        let mut users = smallvec::SmallVec::<[Id; 16]>::new();
        for (id, value) in values {
            self.become_fixed(*id, value.clone())?;
            users.extend(self.force(*id, &value.clone().into()).iter().map(|(user, _)| *user));
        }
        users.sort_unstable();
        users.dedup();
        self.rewritten.extend_from_slice(&users);
        for user in users {
            let mut row = self.tableau.row(user).clone();
            self.drop_fixed_terms(&mut row, watchdog)?;
            self.set_basic_row(user, row, watchdog)?;
        }
        Ok(())
    }

    /// Moves a parameter whatever that does to the basic variables, which are returned and left to be checked.
    fn force(&mut self, id: Id, target: &Delta) -> super::tableau::Dependents {
        let column = self.tableau.dependents(id);
        self.shift(id, &(target - &self.tableau[id].value), &column);
        self.unchecked.extend(column.iter().map(|(user, _)| *user));
        column
    }

    pub(super) fn drop_fixed_terms(&self, row: &mut Row, watchdog: &mut Watchdog) -> Outcome {
        row.substitute_values(|id| self.tableau.fixed(id));
        row.charge(watchdog)
    }

    pub(super) fn become_fixed(&mut self, id: Id, value: Rational) -> Outcome {
        self.check_bounds(id, &value)?;
        match self.tableau[id].role {
            Role::NonZero(index) if value.is_zero() => {
                self.conflict.push(Clash { origin: Some(self.log.origin(index)), bound: None });
                return Err(Stop::Fail);
            }
            Role::Public => self.newly_fixed.push_back(RealVar(id)),
            Role::Factor(index) if !self.probing => self.woken.push((index, id)),
            _ => {}
        }
        self.tableau.set_state(id, State::Fixed(value));
        if self.tableau.occurrences(id) > 0 {
            self.rewritten.push(id);
        }
        Ok(())
    }

    fn check_bounds(&mut self, id: Id, value: &Rational) -> Outcome {
        for side in Side::BOTH {
            if let Some(bound) = self.tableau[id].bound(side)
                && !side.relation(bound.strict).holds(value.cmp(&bound.at.real))
            {
                self.blame(&[(id, side)]);
                return Err(Stop::Fail);
            }
        }
        Ok(())
    }

    pub(super) fn blame(&mut self, bounds: &[(Id, Side)]) {
        for &(id, side) in bounds {
            if let Some(bound) = self.tableau[id].bound(side) {
                let shown =
                    self.is_public(id).then(|| (RealVar(id), side.relation(bound.strict), bound.at.real.clone()));
                self.conflict.push(Clash { origin: Some(bound.origin), bound: shown });
            }
        }
    }

    fn is_public(&self, id: Id) -> bool {
        self.tableau[id].role == Role::Public
    }

    /// Whether nothing at all is known of the variable.
    fn is_fresh(&self, id: Id) -> bool {
        let variable = &self.tableau[id];
        matches!(variable.state, State::Parameter) && !variable.is_bounded() && self.tableau.occurrences(id) == 0
    }
}
