//! Copies out the part of the store that bears on an objective, from the tableau or from the log.

use hashbrown::{HashMap, HashSet};

use super::{Limits, MOST_ROWS, Program};
use crate::real::row::{Id, Row};
use crate::real::tableau::Side;
use crate::real::{Reals, Shape};
use crate::{Outcome, Rational, Relation, Watchdog};

/// A tableau with longer coefficients is not worth its fewer rows.
const SHORT_COEFFICIENT: f64 = 4096.0;

impl Reals {
    /// The program for an objective, with its variable for each of `wanted`.
    pub(in crate::real) fn program(
        &mut self,
        objective: &Row,
        wanted: &[Id],
        watchdog: &mut Watchdog,
    ) -> Outcome<(Program, Vec<usize>)> {
        let goal = self.expander.expand(objective.clone(), &self.tableau, watchdog)?;
        let expand = |&id: &Id| self.expander.expand(Row::variable(id), &self.tableau, watchdog);
        let expanded = wanted.iter().map(expand).collect::<Outcome<Vec<_>>>()?;
        let (parameters, basics) = self.component(expanded.iter().chain([&goal]).flat_map(Row::variables));
        let rows = || basics.iter().map(|&id| self.tableau.row(id));
        let longest = |row: &Row| row.terms.iter().map(|term| term.coefficient.magnitude(0)).fold(0.0, f64::max);
        if rows().chain(&expanded).any(|row| longest(row) > SHORT_COEFFICIENT) {
            let posted = self.posted_program(objective, wanted, watchdog)?;
            if posted.0.rows.len() <= MOST_ROWS {
                return Ok(posted);
            }
        }
        let mut program = Program {
            columns: parameters.len(),
            rows: rows().map(|row| renumbered(row.clone(), &parameters)).collect(),
            limits: parameters.iter().chain(&basics).map(|&id| self.limits(id)).collect(),
            objective: renumbered(goal, &parameters),
        };
        let place = |(id, row): (&Id, Row)| {
            let basic = |_| basics.binary_search(id).map(|row| parameters.len() + row);
            parameters.binary_search(id).or_else(basic).unwrap_or_else(|_| {
                program.rows.push(renumbered(row, &parameters));
                program.limits.push(self.limits(*id));
                program.limits.len() - 1
            })
        };
        let places = wanted.iter().zip(expanded).map(place).collect();
        Ok((program, places))
    }

    /// The constraints as they were posted, with the bounds on their variables, say all that the tableau does.
    pub(in crate::real) fn posted_program(
        &self,
        objective: &Row,
        wanted: &[Id],
        watchdog: &mut Watchdog,
    ) -> Outcome<(Program, Vec<usize>)> {
        let (mut posted, mut users) = (Vec::new(), HashMap::<Id, Vec<usize>>::new());
        for constraint in self.constraints() {
            if let Shape::Linear(sum, relation) = &constraint.shape
                && *relation != Relation::NotEqual
            {
                let mut row = Row::from(sum);
                self.drop_fixed_terms(&mut row, watchdog)?;
                row.variables().for_each(|id| users.entry(id).or_default().push(posted.len()));
                posted.push((row, *relation, false));
            }
        }
        let mut seen = HashSet::new();
        let mut ids: Vec<Id> =
            objective.variables().chain(wanted.iter().copied()).filter(|&id| seen.insert(id)).collect();
        let mut next = 0;
        while let Some(id) = ids.get(next) {
            next += 1;
            for index in users.remove(id).unwrap_or_default() {
                let (row, _, linked) = &mut posted[index];
                if !std::mem::replace(linked, true) {
                    ids.extend(row.variables().filter(|&id| seen.insert(id)));
                }
            }
        }
        ids.sort_unstable();
        let (mut rows, mut limits) = (Vec::new(), ids.iter().map(|&id| self.limits(id)).collect::<Vec<_>>());
        for (row, relation, _) in posted.into_iter().filter(|(_, _, linked)| *linked) {
            let row = renumbered(row, &ids);
            if let [term] = &row.terms[..] {
                let relation = if term.coefficient.is_negative() { relation.mirrored() } else { relation };
                narrow(&mut limits[term.variable as usize], relation, (-&row.constant).over(&term.coefficient));
            } else {
                let mut own = Limits::default();
                narrow(&mut own, relation, Rational::ZERO);
                limits.push(own);
                rows.push(row);
            }
        }
        let places = wanted.iter().map(|id| ids.partition_point(|other| other < id)).collect();
        Ok((Program { columns: ids.len(), rows, limits, objective: renumbered(objective.clone(), &ids) }, places))
    }

    fn limits(&self, id: Id) -> Limits {
        let bound = |side| self.tableau[id].bound(side).map(|bound| &bound.at.real);
        Side::BOTH.map(|side| self.tableau.fixed(id).or_else(|| bound(side)).cloned())
    }
}

fn narrow(limits: &mut Limits, relation: Relation, value: Rational) {
    for side in Side::BOTH.into_iter().filter(|&side| Side::of(relation).is_none_or(|(bounded, _)| bounded == side)) {
        let limit = &mut limits[side as usize];
        if limit.as_ref().is_none_or(|limit| side.beyond(limit, &value)) {
            *limit = Some(value.clone());
        }
    }
}

/// `columns` is sorted, and has every variable of the row.
fn renumbered(mut row: Row, columns: &[Id]) -> Row {
    for term in &mut row.terms {
        term.variable = columns.partition_point(|&id| id < term.variable) as Id;
    }
    row
}
