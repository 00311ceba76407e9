//! Finds a point inside all the inequalities without exact pivots, which would fill the tableau with long numbers.
//!
//! The scout reads the constraints as they were posted, so its rows stay sparse and each search starts where the last
//! one ended. It only suggests values for the parameters; the tableau checks them exactly.

use hashbrown::HashMap;

use super::dual::{DualSimplex, Verdict};
use super::matrix::{Matrix, Span};
use super::{MOST_ROWS, program::evaluate_all};
use crate::real::log::{Entry, Log};
use crate::real::row::Id;
use crate::real::tableau::{Delta, Role, Side, Tableau};
use crate::real::{RealLinear, Reals, Shape};
use crate::{Outcome, Rational, Relation, Watchdog};

/// How far inside its bounds each variable and row is asked to be.
const MARGIN: f64 = 1.0 / 4096.0;
/// The parameters are rounded to multiples of the inverse of this.
const GRID: f64 = (1u64 << 36) as f64;

#[derive(Clone, Debug)]
pub(in crate::real) struct Scout {
    /// Made with columns and rows to spare.
    simplex: DualSimplex,
    columns: HashMap<Id, usize>,
    rows: Vec<PostedRow>,
    /// The variables of the simplex that were found to have no room for a margin.
    cramped: Vec<bool>,
    /// How many entries of the log it has taken in.
    pub read: usize,
}

/// A row of the simplex is a posted sum without its constant, scaled.
#[derive(Clone, Debug)]
struct PostedRow {
    entry: usize,
    scale: f64,
    constant: f64,
    /// Before any margin.
    limits: [f64; 2],
}

/// Bounds on single variables are read from the tableau instead.
fn as_row(entry: &Entry) -> Option<(&RealLinear, Relation)> {
    match &entry.constraint.shape {
        Shape::Linear(sum, relation) if *relation != Relation::NotEqual && sum.terms.len() > 1 => {
            Some((sum, *relation))
        }
        _ => None,
    }
}

fn limits_of(tableau: &Tableau, id: Id) -> [f64; 2] {
    let limit = |side| tableau.fixed(id).or(tableau[id].bound(side).map(|bound| &bound.at.real)).map(Rational::to_f64);
    [limit(Side::Lower).unwrap_or(f64::NEG_INFINITY), limit(Side::Upper).unwrap_or(f64::INFINITY)]
}

impl Scout {
    fn new(log: &Log, tableau: &Tableau, watchdog: &Watchdog) -> Option<Self> {
        let with_spare = |count: usize| count + count / 2 + 16;
        let rows = log.entries().iter().filter(|entry| as_row(entry).is_some() && entry.is_live(tableau)).count();
        if rows > MOST_ROWS || watchdog.allow_bytes(8 * with_spare(rows).pow(2)).is_err() {
            return None;
        }
        let matrix = Matrix::blank(with_spare(rows), with_spare(tableau.variables.len()));
        let count = matrix.by_variable.len();
        let simplex = DualSimplex::new(matrix, vec![[f64::NEG_INFINITY, f64::INFINITY]; count]);
        let mut scout =
            Self { simplex, columns: HashMap::new(), rows: Vec::new(), cramped: vec![false; count], read: 0 };
        scout.catch_up(log, tableau).then_some(scout)
    }

    /// Says whether there was room for the new constraints.
    fn catch_up(&mut self, log: &Log, tableau: &Tableau) -> bool {
        let unread = log.entries().iter().enumerate().skip(std::mem::replace(&mut self.read, log.entries().len()));
        for (index, entry) in unread {
            let Some((sum, relation)) = as_row(entry).filter(|_| entry.is_live(tableau)) else { continue };
            let mut span = Span::EMPTY;
            sum.terms.iter().filter(|term| !term.0.is_zero()).for_each(|term| span.include(term.0.to_f64()));
            let scale = span.balance();
            let mut entries = Vec::with_capacity(sum.terms.len());
            for (coefficient, variable) in &sum.terms {
                let Some(column) = self.column(variable.0, tableau) else { return false };
                entries.push((column as u32, coefficient.to_f64() * scale));
            }
            if self.rows.len() == self.simplex.matrix.by_row.len() {
                return false;
            }
            self.simplex.fill_row(self.rows.len(), &entries);
            let constant = sum.constant.to_f64();
            let mut limits = [-constant * scale; 2];
            if let Some((side, _)) = Side::of(relation) {
                limits[side.opposite() as usize] = if side == Side::Lower { f64::INFINITY } else { f64::NEG_INFINITY };
            }
            self.rows.push(PostedRow { entry: index, scale, constant, limits });
        }
        true
    }

    fn column(&mut self, id: Id, tableau: &Tableau) -> Option<usize> {
        let next = self.columns.len();
        let column = *self.columns.entry(id).or_insert(next);
        if column == self.simplex.matrix.columns() {
            return None;
        }
        if column == next {
            // Any costs will do that cannot be driven to infinity, as long as they break ties.
            let [lower, upper] = limits_of(tableau, id);
            let toward_bound = if lower.is_finite() { 1.0 } else { -f64::from(upper.is_finite()) };
            self.simplex.set_cost(column, toward_bound * (1.0 + fastrand::Rng::with_seed(id.into()).f64()));
        }
        Some(column)
    }

    /// Says whether it has a point to suggest.
    fn search(&mut self, tableau: &Tableau, watchdog: &mut Watchdog) -> Outcome<bool> {
        let first_row = self.simplex.matrix.columns();
        let mut cramped = self.cramped.clone();
        loop {
            let columns = self.columns.iter().map(|(&id, &column)| (column, limits_of(tableau, id)));
            for (variable, [lower, upper]) in columns.chain((first_row..).zip(self.rows.iter().map(|row| row.limits))) {
                let margin = if cramped[variable] { 0.0 } else { MARGIN.min((upper - lower) / 1024.0) };
                self.simplex.bounds[variable] = [lower + margin, upper - margin];
            }
            match self.simplex.solve(f64::INFINITY, 200 + 20 * self.rows.len(), watchdog)? {
                // The bounds that clash may be equations in disguise, which the tableau has already done away with.
                Verdict::Infeasible { .. } => {
                    let clashing =
                        self.simplex.pivot_row.iter().zip(&mut cramped).filter(|(rate, _)| rate.abs() > 1e-9);
                    if clashing.fold(true, |all, (_, cramped)| all & std::mem::replace(cramped, true)) {
                        return Ok(false);
                    }
                }
                verdict => {
                    self.cramped = cramped;
                    return Ok(verdict == Verdict::Optimal);
                }
            }
        }
    }

    /// The suggested value of a variable, if the scout has met it.
    fn value(&self, id: Id, tableau: &Tableau) -> Option<Rational> {
        let values = &self.simplex.basis.values;
        let value = match tableau[id].role {
            Role::Slack(index) => {
                let row = self.rows.binary_search_by_key(&(index as usize), |row| row.entry).ok()?;
                values[self.simplex.matrix.columns() + row] / self.rows[row].scale + self.rows[row].constant
            }
            _ => values[*self.columns.get(&id)?],
        };
        Rational::from_f64((value * GRID).round() / GRID)
    }
}

impl Reals {
    /// Moves all that is linked to a parameter to a point strictly within bounds, and says whether one was found.
    /// If not, nothing changes.
    pub(in crate::real) fn jump_inside(&mut self, parameter: Id, watchdog: &mut Watchdog) -> Outcome<bool> {
        let current = self.scout.take().and_then(|mut scout| scout.catch_up(&self.log, &self.tableau).then_some(scout));
        let fresh = || Scout::new(&self.log, &self.tableau, watchdog).map(Box::new);
        let Some(mut scout) = current.or_else(fresh) else { return Ok(false) };
        let found = scout.search(&self.tableau, watchdog)?;
        self.pivots += std::mem::take(&mut scout.simplex.pivots);
        let moved = found && self.follow(&scout, parameter, watchdog)?;
        if !moved {
            scout.cramped.fill(false);
        }
        self.scout = Some(scout);
        Ok(moved)
    }

    fn follow(&mut self, scout: &Scout, parameter: Id, watchdog: &mut Watchdog) -> Outcome<bool> {
        let (parameters, basics) = self.component([parameter].into_iter());
        let tableau = &self.tableau;
        let mut values = vec![Rational::ZERO; tableau.variables.len()];
        for &id in &parameters {
            values[id as usize] = scout.value(id, tableau).unwrap_or_else(|| tableau[id].value.real.clone());
        }
        let rows = evaluate_all(basics.iter().map(|&id| tableau.row(id)), &values, watchdog)?;
        let point: Vec<_> = parameters
            .iter()
            .map(|&id| (id, values[id as usize].clone()))
            .chain(basics.into_iter().zip(rows))
            .collect();
        let inside = |(id, value): &(Id, Rational)| {
            Side::BOTH
                .into_iter()
                .all(|side| tableau[*id].bound(side).is_none_or(|bound| side.beyond(&bound.at.real, value)))
        };
        let accepted = point.iter().all(inside);
        for (id, value) in point.into_iter().filter(|_| accepted) {
            self.tableau.set_value(id, Delta::from(value));
        }
        Ok(accepted)
    }
}
