//! The primal simplex method, which both repairs the current point and optimises.
//!
//! Every bound is drawn in by a multiple of δ, so a point that satisfies them all proves that no inequality is an
//! equation in disguise. When there is no such point, the row that shows it names the bounds that either clash or
//! are all tight.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::Reals;
use super::row::{Id, Row};
use super::tableau::{Delta, Dependents, Side, State};
use crate::{Outcome, Rational, Stop, Watchdog};

/// After this many steps in a row that go nowhere, Bland's rule takes over, which cannot cycle.
const PATIENCE: u32 = 20;

/// Rather than a pivot that rewrites this many machine words, floating point is tried first.
const COSTLY_PIVOT: usize = 1000;

/// A longer row is not copied into others if that can be avoided. Tests have few variables.
const LONGEST_COPIED_ROW: usize = if cfg!(test) { 1 } else { 8 };

/// A parameter that can improve a row.
#[derive(Clone, Copy)]
struct Entering {
    id: Id,
    position: usize,
    toward: Side,
}

/// The first bound that a moving parameter runs into.
struct Obstacle {
    id: Id,
    /// The change in the parameter.
    step: Delta,
}

#[derive(PartialEq)]
pub(super) enum Optimum {
    Reached(Rational),
    Unbounded,
    /// The allowance of steps ran out.
    Unfinished,
}

impl Optimum {
    pub fn value(self) -> Option<Rational> {
        match self {
            Self::Reached(value) => Some(value),
            Self::Unbounded | Self::Unfinished => None,
        }
    }
}

impl Reals {
    /// Moves the current point until every basic variable is within its bounds.
    pub(super) fn repair(&mut self, watchdog: &mut Watchdog) -> Outcome {
        let mut may_jump = true;
        while let Some(id) = self.unchecked.pop() {
            let mut stalls = 0;
            while let State::Basic(row) = &self.tableau[id].state
                && let Some((side, bound)) = self.tableau[id].violation()
            {
                row.charge(watchdog)?;
                let Some(entering) = self.choose_entering(row, side.opposite(), stalls > PATIENCE) else {
                    self.resolve_blocked_row(id, side, watchdog)?;
                    break;
                };
                let needed = &(&bound.at - &self.tableau[id].value) * &row.rate(entering.position).recip();
                let column = self.tableau.dependents(entering.id);
                let obstacle = match self.first_obstacle(entering, &column) {
                    Some(obstacle) if entering.toward.beyond(&needed, &obstacle.step) => obstacle,
                    Some(obstacle) if obstacle.step.real == needed.real => Obstacle { id, step: needed },
                    room => {
                        // Overshooting to a round number spares the pivot, and keeps the values short.
                        let from = &self.tableau[entering.id].value;
                        let limit = room.map(|obstacle| &from.real + obstacle.step.real);
                        let target = round_number(&from.real + needed.real, limit, entering.toward);
                        self.shift(entering.id, &(&Delta::from(target) - from), &column);
                        break;
                    }
                };
                if may_jump && self.is_costly(obstacle.id, &column) {
                    may_jump = self.jump_inside(entering.id, watchdog)?;
                    self.scout_failures = if may_jump { 0 } else { self.scout_failures + 1 };
                    if may_jump {
                        break;
                    }
                }
                stalls = if obstacle.step.is_zero() { stalls + 1 } else { 0 };
                self.advance(entering.id, &obstacle, &column, watchdog)?;
            }
        }
        Ok(())
    }

    /// Moves to a point where a row is least, unless that takes more than `steps`.
    pub(super) fn descend(&mut self, objective: &Row, steps: u64, watchdog: &mut Watchdog) -> Outcome<Optimum> {
        let mut objective = self.expander.expand(objective.clone(), &self.tableau, watchdog)?;
        let last_step = watchdog.steps.saturating_add(steps);
        let mut stalls = 0;
        while let Some(entering) = self.choose_entering(&objective, Side::Lower, stalls > PATIENCE) {
            if watchdog.steps > last_step {
                return Ok(Optimum::Unfinished);
            }
            objective.charge(watchdog)?;
            let column = self.tableau.dependents(entering.id);
            let Some(obstacle) = self.first_obstacle(entering, &column) else { return Ok(Optimum::Unbounded) };
            stalls = if obstacle.step.is_zero() { stalls + 1 } else { 0 };
            self.advance(entering.id, &obstacle, &column, watchdog)?;
            if obstacle.id != entering.id {
                objective = objective.substituted(entering.position, self.tableau.row(entering.id));
            }
        }
        Ok(Optimum::Reached(self.tableau.evaluate(&objective).real))
    }

    /// Before `row` is expanded, makes parameters of its variables with long rows, where the pivot touches no other row.
    /// A stock that is carried from period to period would otherwise fill a whole triangle of the tableau.
    pub(super) fn shorten_expansion(&mut self, row: &Row, watchdog: &mut Watchdog) -> Outcome {
        for id in row.variables() {
            if let State::Basic(own) = &self.tableau[id].state
                && own.terms.len() > LONGEST_COPIED_ROW
                && self.tableau[id].violation().is_none()
                && let Some(term) = own.terms.iter().rfind(|term| self.tableau.occurrences(term.variable) == 1)
            {
                let entering = term.variable;
                let column = self.tableau.dependents(entering);
                self.advance(entering, &Obstacle { id, step: Rational::ZERO.into() }, &column, watchdog)?;
            }
        }
        Ok(())
    }

    /// The parameter that moves `row` fastest for the rows it disturbs; under Bland's rule, the first that can.
    fn choose_entering(&self, row: &Row, goal: Side, bland: bool) -> Option<Entering> {
        let shift = 64 * row.denominator.words();
        let mut best = None;
        let mut best_score = -1.0;
        for (position, term) in row.terms.iter().enumerate() {
            let toward = goal.flipped_if(term.coefficient.is_negative());
            let score =
                term.coefficient.magnitude(shift).powi(2) / f64::from(self.tableau.occurrences(term.variable) + 1);
            if score > best_score && self.tableau[term.variable].can_move(toward) {
                (best, best_score) = (Some(Entering { id: term.variable, position, toward }), score);
                if bland {
                    break;
                }
            }
        }
        best
    }

    /// The ratio test. A bound that is broken already stops nothing.
    fn first_obstacle(&self, entering: Entering, column: &Dependents) -> Option<Obstacle> {
        let parameter = &self.tableau[entering.id];
        let own = parameter.bound(entering.toward);
        let mut first = own.map(|bound| Obstacle { id: entering.id, step: &bound.at - &parameter.value });
        for &(id, position) in column {
            let (basic, row) = (&self.tableau[id], self.tableau.row(id));
            let coefficient = &row.terms[position].coefficient;
            let side = entering.toward.flipped_if(coefficient.is_negative());
            let Some(bound) = basic.bound(side).filter(|bound| !side.beyond(&basic.value, &bound.at)) else { continue };
            let pace = row.denominator.over(coefficient);
            let real = (&bound.at.real - &basic.value.real) * &pace;
            if first.as_ref().is_some_and(|first| entering.toward.beyond(&real, &first.step.real)) {
                continue;
            }
            let step = Delta { real, slope: (&bound.at.slope - &basic.value.slope) * pace };
            let sooner =
                |first: &Obstacle| entering.toward.beyond(&first.step, &step) || (first.step == step && id < first.id);
            if first.as_ref().is_none_or(sooner) {
                first = Some(Obstacle { id, step });
            }
        }
        first
    }

    /// Whether a pivot would both rewrite much and spread long numbers. The scout's failures raise the bar.
    fn is_costly(&self, leaving: Id, column: &Dependents) -> bool {
        column.iter().find(|(id, _)| *id == leaving).is_some_and(|&(_, position)| {
            let row = self.tableau.row(leaving);
            let words = row.terms.len() * (1 + 4 * row.denominator.words()) * (column.len() - 1);
            words >= COSTLY_PIVOT << self.scout_failures.min(12)
                && row.terms[position].coefficient.magnitude(0) > 65536.0
        })
    }

    /// Moves a parameter up to an obstacle, and pivots unless that is its own bound.
    fn advance(&mut self, entering: Id, obstacle: &Obstacle, column: &Dependents, watchdog: &mut Watchdog) -> Outcome {
        self.shift(entering, &obstacle.step, column);
        let Some(&(leaving, position)) = column.iter().find(|(id, _)| *id == obstacle.id) else { return Ok(()) };
        let row = self.tableau.row(leaving).clone().solved_for(position, Some(leaving));
        self.tableau.set_state(leaving, State::Parameter);
        self.enter_basis(entering, row, column, watchdog)
    }

    /// Adds `step` to a parameter, and carries the basic variables along.
    pub(super) fn shift(&mut self, parameter: Id, step: &Delta, column: &Dependents) {
        if step.is_zero() {
            return;
        }
        for &(id, position) in column {
            let mut value = step * &self.tableau.row(id).rate(position);
            value += &self.tableau[id].value;
            self.tableau.set_value(id, value);
        }
        let mut value = self.tableau[parameter].value.clone();
        value += step;
        self.tableau.set_value(parameter, value);
    }

    /// Replaces a parameter by `row` in the rows of its column, and gives it that row.
    pub(super) fn enter_basis(&mut self, id: Id, row: Row, column: &Dependents, watchdog: &mut Watchdog) -> Outcome {
        self.pivots += 1;
        self.motions.forget();
        for &(user, position) in column {
            if let State::Basic(old) = &self.tableau[user].state {
                let new = old.substituted(position, &row);
                self.set_basic_row(user, new, watchdog)?;
            }
        }
        let state = if self.tableau[id].is_bounded() {
            State::Basic(row)
        } else {
            self.ranks.start -= 1;
            State::Defined(row, self.ranks.start)
        };
        self.tableau.set_state(id, state);
        Ok(())
    }

    pub(super) fn set_basic_row(&mut self, id: Id, row: Row, watchdog: &mut Watchdog) -> Outcome {
        row.charge(watchdog)?;
        if row.terms.is_empty() {
            return self.become_fixed(id, row.offset());
        }
        self.tableau.set_state(id, State::Basic(row));
        watchdog.allow_bytes(self.bytes())
    }

    /// A basic variable breaks its bound on `side`, and every parameter of its row is as helpful as it can be.
    fn resolve_blocked_row(&mut self, id: Id, side: Side, watchdog: &mut Watchdog) -> Outcome {
        let tableau = &self.tableau;
        let terms = tableau.row(id).terms.iter();
        let blocking = terms.map(|term| (term.variable, side.flipped_if(!term.coefficient.is_negative())));
        let mut involved: Vec<_> = blocking.chain([(id, side)]).collect();
        let attainable = |&(id, side): &(Id, Side)| {
            tableau[id].bound(side).is_some_and(|bound| !bound.strict && bound.at.real == tableau[id].value.real)
        };
        if !involved.iter().all(attainable) {
            self.blame(&involved);
            return Err(Stop::Fail);
        }
        involved.pop();
        let tight: Vec<_> = involved.into_iter().map(|(id, _)| (id, tableau[id].value.real.clone())).collect();
        self.fix_parameters(&tight, watchdog)
    }
}

/// A short binary fraction strictly between `start` and `limit`, which lies toward `side` of it.
fn round_number(start: Rational, limit: Option<Rational>, side: Side) -> Rational {
    let next = |value: &Rational| {
        Rational::from(if side == Side::Upper { value.floor() + IBig::ONE } else { value.ceil() - IBig::ONE })
    };
    let whole = next(&start);
    let Some(limit) = limit.filter(|limit| !side.beyond(limit, &whole)) else { return whole };
    let gap = (limit - &start).abs();
    let scale = Rational::from(IBig::ONE << (gap.denominator().bit_len() + 2 - gap.numerator().bit_len()));
    next(&(start * &scale)) / scale
}
