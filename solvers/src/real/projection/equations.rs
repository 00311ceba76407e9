//! Gaussian elimination for answers.

use hashbrown::HashMap;

use super::system::{Line, System};
use crate::real::row::{Id, Row};
use crate::{Outcome, Relation, Watchdog};

impl System {
    /// Uses up every equation that names a hidden variable, to eliminate one.
    pub fn substitute_hidden(&mut self, watchdog: &mut Watchdog) -> Outcome {
        for index in 0..self.lines.len() {
            if let Some(subject) = self.rarest_in_equation(index, |id| self.is_hidden(id)) {
                self.eliminate_by(index, subject, watchdog)?;
            }
        }
        Ok(())
    }

    /// Makes the equations independent, and returns the variable that each line is solved for. The other lines keep
    /// the variables that they were written with.
    pub fn solve_equations(&mut self, watchdog: &mut Watchdog) -> Outcome<HashMap<usize, Id>> {
        let mut equations = Self::new(0);
        let indices: Vec<usize> =
            self.comparisons().filter(|line| line.2 == Relation::Equal).map(|line| line.0).collect();
        for index in indices {
            self.replace(index, None).into_iter().for_each(|line| equations.push(line));
        }
        let mut echelon = Vec::new();
        for index in 0..equations.lines.len() {
            if let Some(subject) = equations.rarest_in_equation(index, |_| true) {
                echelon.push((subject, equations.line(index).row.clone()));
                equations.eliminate_by(index, subject, watchdog)?;
            }
        }
        let (mut solutions, mut subjects) = (HashMap::<Id, Row>::new(), HashMap::new());
        for (subject, mut row) in echelon.into_iter().rev() {
            // Substituting back without a limit would make a running sum quadratic in size.
            let longest = 8.max(row.terms.len());
            for id in row.variables().collect::<Vec<_>>() {
                if let (Some(position), Some(solution)) = (row.position(id), solutions.get(&id)) {
                    let substituted = row.substituted(position, solution);
                    substituted.charge(watchdog)?;
                    if substituted.terms.len() <= longest {
                        row = substituted;
                    }
                }
            }
            solutions.extend(row.position(subject).map(|position| (subject, row.clone().solved_for(position, None))));
            subjects.insert(self.lines.len(), subject);
            self.add(row, Relation::Equal);
        }
        Ok(subjects)
    }

    /// If the line is an equation, its eligible variable that the fewest lines name.
    fn rarest_in_equation(&self, index: usize, eligible: impl Fn(Id) -> bool) -> Option<Id> {
        let line = self.lines[index].as_ref().filter(|line| line.relation == Some(Relation::Equal))?;
        line.row.variables().filter(|&id| eligible(id)).min_by_key(|&id| self.users[id as usize].len())
    }

    /// Removes an equation, and with it `subject` from every other line.
    fn eliminate_by(&mut self, index: usize, subject: Id, watchdog: &mut Watchdog) -> Outcome {
        let Some(Line { row, .. }) = self.replace(index, None) else { return Ok(()) };
        let Some(position) = row.position(subject) else { return Ok(()) };
        let solution = row.solved_for(position, None);
        for user in self.lines_of(&[subject]) {
            let line = self.line(user);
            if let Some(position) = line.row.position(subject) {
                let row = line.row.substituted(position, &solution);
                row.charge(watchdog)?;
                self.replace(user, Some(Line { row, relation: line.relation }));
            }
        }
        Ok(())
    }
}
