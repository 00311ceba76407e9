//! Fourier-Motzkin elimination within a limit on growth, and the removal of redundant constraints.

use hashbrown::HashSet;

use super::system::{Line, System};
use crate::real::row::{Id, Row};
use crate::real::tableau::Side;
use crate::real::{Reals, Source};
use crate::{Limit, Outcome, Relation, Stop, Watchdog};

/// The most pairs of bounds that eliminating one variable may combine.
const MOST_PAIRS: usize = 1000;
/// How far the number of constraints may grow beyond twice what it was.
const SPARE_LINES: usize = 100;
/// The steps that elimination may take in one group of variables, and again the search for redundant constraints.
const EFFORT: u64 = 1_000_000;

/// The lines that name a variable.
#[derive(Default)]
struct Uses {
    lower: Vec<usize>,
    upper: Vec<usize>,
    disequalities: Vec<usize>,
}

impl Uses {
    fn growth(&self) -> isize {
        (self.lower.len() * self.upper.len()) as isize - (self.lower.len() + self.upper.len()) as isize
    }
}

struct Projector<'a> {
    system: &'a mut System,
    /// Has the system's variables, and between questions no constraints.
    solver: Reals,
    watchdog: &'a mut Watchdog,
}

impl System {
    /// Expects that no equation names a hidden variable.
    pub fn project_inequalities(&mut self, watchdog: &mut Watchdog) -> Outcome {
        let mut solver = Reals::new();
        for _ in 0..self.users.len() {
            solver.new_variable();
        }
        let mut projector = Projector { system: self, solver, watchdog };
        for component in projector.system.components() {
            projector.project(&component)?;
        }
        Ok(())
    }

    /// Turns `e <= 0, e /= 0` into `e < 0`.
    fn sharpen(&mut self, lines: &[usize]) {
        let has = |index: usize, relation| self.line(index).relation == Some(relation);
        let disequalities = lines.iter().filter(|&&index| has(index, Relation::NotEqual));
        let rows = disequalities.map(|&index| self.line(index).row.clone());
        let excluded: HashSet<Row> = rows.flat_map(|row| [row.clone().negated(), row]).collect();
        let is_sharp = |&index: &usize| has(index, Relation::LessOrEqual) && excluded.contains(&self.line(index).row);
        for index in lines.iter().copied().filter(is_sharp).collect::<Vec<_>>() {
            self.replace(index, Some(Line { row: self.line(index).row.clone(), relation: Some(Relation::Less) }));
        }
    }

    /// `None` if the variable cannot be eliminated, or is gone.
    fn uses(&self, id: Id) -> Option<Uses> {
        let mut uses = Uses::default();
        for &index in &self.users[id as usize] {
            let Line { row, relation } = self.line(index);
            match (*relation)? {
                Relation::NotEqual => uses.disequalities.push(index),
                _ if row.terms[row.position(id)?].coefficient.is_negative() => uses.lower.push(index),
                _ => uses.upper.push(index),
            }
        }
        // With one end open the variable has infinitely many values or none, so it can dodge the disequalities.
        let open = |end: &[usize]| end.iter().all(|&index| self.line(index).relation == Some(Relation::Less));
        let dodges = uses.disequalities.is_empty() || open(&uses.lower) || open(&uses.upper);
        (dodges && !self.users[id as usize].is_empty()).then_some(uses)
    }

    fn size(&self, lines: &[usize]) -> usize {
        lines.iter().map(|&index| self.line(index).row.terms.len()).sum()
    }
}

impl Projector<'_> {
    fn project(&mut self, component: &[Id]) -> Outcome {
        let lines = self.system.lines_of(component);
        self.system.sharpen(&lines);
        let (shown, hidden) = component.split_at(component.partition_point(|&id| !self.system.is_hidden(id)));
        let any_hidden = |line: &Line| line.row.variables().any(|id| self.system.is_hidden(id));
        let all = || lines.iter().map(|&index| self.system.line(index));
        let linear = all().all(|line| line.relation.is_some());
        let convex = all().all(|line| line.relation != Some(Relation::NotEqual) || !any_hidden(line));
        match shown {
            _ if hidden.is_empty() => {}
            [] if linear => self.remove(&lines),
            [only] if linear && convex => self.replace_by_range(*only, &lines, hidden)?,
            _ => self.eliminate_all(component, hidden)?,
        }
        self.system.sharpen(&self.system.lines_of(component));
        self.prune(component, self.watchdog.steps + EFFORT)
    }

    fn remove(&mut self, lines: &[usize]) {
        for &index in lines {
            self.system.replace(index, None);
        }
    }

    /// The projection on one variable is its range, which two optimisations find at any size.
    fn replace_by_range(&mut self, id: Id, lines: &[usize], hidden: &[Id]) -> Outcome {
        let mark = self.solver.mark();
        self.assume(lines)?;
        self.remove(&self.system.lines_of(hidden));
        for side in Side::BOTH {
            if let Some(end) = self.solver.extreme(Row::variable(id), side, self.watchdog)? {
                self.system.add(Row::variable(id).minus(&end.value), side.relation(end.strict));
            }
        }
        self.solver.undo(mark);
        Ok(())
    }

    fn eliminate_all(&mut self, component: &[Id], hidden: &[Id]) -> Outcome {
        let lines = self.system.lines_of(component);
        let original: Vec<Line> = lines.iter().map(|&index| self.system.line(index).clone()).collect();
        let (size, last_step) = (self.system.size(&lines), self.watchdog.steps + EFFORT);
        let mut pruned = false;
        while self.watchdog.steps < last_step {
            let mut progressed = false;
            for &id in hidden {
                self.watchdog.spend(1)?;
                if let Some(uses) = self.system.uses(id).filter(|uses| uses.growth() <= 0)
                    && self.watchdog.steps < last_step
                {
                    self.eliminate(id, &uses)?;
                    progressed = true;
                }
            }
            if hidden.iter().all(|&id| self.system.users[id as usize].is_empty()) {
                return Ok(());
            } else if progressed {
                pruned = false;
            } else if !std::mem::replace(&mut pruned, true) {
                self.prune(component, last_step)?;
            } else {
                let candidates = hidden.iter().filter_map(|&id| Some((id, self.system.uses(id)?)));
                let Some((id, uses)) = candidates.min_by_key(|(_, uses)| uses.growth()) else { break };
                let crowded = self.system.lines_of(component).len() > 2 * original.len() + SPARE_LINES;
                if crowded || uses.lower.len() * uses.upper.len() > MOST_PAIRS {
                    break;
                }
                self.eliminate(id, &uses)?;
                pruned = false;
            }
        }
        // An elimination that stopped half way is worth showing only if it is shorter.
        let lines = self.system.lines_of(component);
        if self.system.size(&lines) > size {
            let is_loose = |line: &Line| !matches!(line.relation, None | Some(Relation::Equal));
            self.remove(&lines.into_iter().filter(|&index| is_loose(self.system.line(index))).collect::<Vec<_>>());
            original.into_iter().filter(is_loose).for_each(|line| self.system.push(line));
        }
        Ok(())
    }

    fn eliminate(&mut self, id: Id, uses: &Uses) -> Outcome {
        self.remove(&uses.disequalities);
        let mut take = |lines: &[usize]| -> Vec<(usize, Line)> {
            let taken = lines.iter().filter_map(|&index| self.system.replace(index, None));
            taken.filter_map(|line| Some((line.row.position(id)?, line))).collect()
        };
        let (lowers, uppers) = (take(&uses.lower), take(&uses.upper));
        for (position, lower) in lowers {
            let least = lower.row.solved_for(position, None);
            for (position, upper) in &uppers {
                let row = upper.row.substituted(*position, &least);
                row.charge(self.watchdog)?;
                let strict = [lower.relation, upper.relation].contains(&Some(Relation::Less));
                self.system.add(row, Side::Upper.relation(strict));
            }
        }
        Ok(())
    }

    /// Removes each inequality and disequality that the rest imply, the later ones first, until the watchdog
    /// counts `last_step`: a very long answer had better repeat itself than keep everyone waiting.
    fn prune(&mut self, component: &[Id], last_step: u64) -> Outcome {
        let lines = self.system.lines_of(component).into_iter().rev();
        let comparisons = lines.filter(|&index| self.system.line(index).relation.is_some());
        let (equations, others): (Vec<_>, Vec<_>) =
            comparisons.partition(|&index| self.system.line(index).relation == Some(Relation::Equal));
        if others.is_empty() {
            return Ok(());
        }
        let mark = self.solver.mark();
        let limit = self.watchdog.max_steps;
        self.watchdog.max_steps = limit.min(last_step);
        let outcome = self.assume(&equations).and_then(|()| self.prune_among(&others));
        self.watchdog.max_steps = limit;
        self.solver.undo(mark);
        if outcome == Err(Stop::Limit(Limit::Steps)) { self.watchdog.look() } else { outcome }
    }

    /// The solver holds all lines but these. Halving posts each line a logarithmic number of times.
    fn prune_among(&mut self, lines: &[usize]) -> Outcome {
        if let [index] = *lines {
            if let Line { row, relation: Some(relation) } = self.system.line(index)
                && !self.solver.admits(row.clone(), relation.negated(), self.watchdog)?
            {
                self.system.replace(index, None);
            }
            return Ok(());
        }
        let (first, second) = lines.split_at(lines.len() / 2);
        for (tested, assumed) in [(first, second), (second, first)] {
            let mark = self.solver.mark();
            self.assume(assumed)?;
            self.prune_among(tested)?;
            self.solver.undo(mark);
        }
        Ok(())
    }

    fn assume(&mut self, lines: &[usize]) -> Outcome {
        for &index in lines {
            if let Some(Line { row, relation: Some(relation) }) = &self.system.lines[index] {
                self.solver.post(row.into(), *relation, Source::default(), self.watchdog)?;
            }
        }
        Ok(())
    }
}
