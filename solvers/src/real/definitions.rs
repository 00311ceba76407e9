//! Finds the defined variables that have become constant, without bringing their rows up to date.
//!
//! Each parameter is given an arbitrary direction modulo a prime. A variable that moves along those directions is
//! certainly not constant; the few that stand still are expanded exactly.

use super::Reals;
use super::integer::Int;
use super::modular::{PRIME, multiply_add};
use super::row::{Id, Row};
use super::tableau::{State, Tableau};
use crate::{Outcome, Watchdog};

/// A fraction that is never divided out, so that a denominator that the prime divides does no harm.
#[derive(Clone, Copy, Debug, Default)]
struct Motion {
    numerator: u64,
    denominator: u64,
    era: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Motions {
    known: Vec<Motion>,
    era: u64,
    stack: Vec<Id>,
    /// The era in which each variable was last found to depend on a change.
    reached: Vec<u64>,
}

impl Motions {
    /// To be called when the set of parameters changes.
    #[inline]
    pub fn forget(&mut self) {
        self.era += 1;
    }

    fn surely_moves(&mut self, id: Id, tableau: &Tableau, watchdog: &mut Watchdog) -> Outcome<bool> {
        self.known.resize(tableau.variables.len(), Motion::default());
        let era = self.era + 1;
        self.stack.clear();
        self.stack.push(id);
        while let Some(&top) = self.stack.last() {
            let height = self.stack.len();
            if self.known[top as usize].era != era {
                let (numerator, denominator) = match &tableau[top].state {
                    State::Fixed(_) => (0, 1),
                    State::Parameter => (fastrand::Rng::with_seed(top.into()).u64(..) >> 4, 1),
                    State::Basic(row) | State::Defined(row, _) => {
                        self.stack.extend(row.variables().filter(|&id| self.known[id as usize].era != era));
                        if self.stack.len() > height {
                            continue;
                        }
                        watchdog.spend(1)?;
                        self.of_row(row)
                    }
                };
                self.known[top as usize] = Motion { numerator, denominator, era };
            }
            self.stack.pop();
        }
        Ok(self.known[id as usize].numerator != 0)
    }

    fn of_row(&self, row: &Row) -> (u64, u64) {
        let scaled = |value: u64, by: &Int| multiply_add(value, by.residue(PRIME), 0);
        let (mut numerator, mut denominator) = (0, 1);
        for term in &row.terms {
            let motion = self.known[term.variable as usize];
            let added = scaled(motion.numerator, &term.coefficient);
            numerator = multiply_add(numerator, motion.denominator, multiply_add(added, denominator, 0));
            denominator = multiply_add(denominator, motion.denominator, 0);
        }
        (numerator, scaled(denominator, &row.denominator))
    }
}

impl Reals {
    /// Makes a variable that no row names equal to `row`, which does not name it.
    pub(super) fn define_fresh(&mut self, id: Id, row: Row, watchdog: &mut Watchdog) -> Outcome {
        if let Some(motion) = self.motions.known.get_mut(id as usize) {
            motion.era = 0;
        }
        // Expanding when it is cheap keeps chains short; not expanding otherwise keeps running sums linear in size.
        let budget = 8 + 2 * row.terms.len();
        let row = self.expander.expand_within(&row, budget, &self.tableau, watchdog)?.unwrap_or(row);
        if row.terms.is_empty() {
            return self.become_fixed(id, row.offset());
        }
        self.ranks.end += 1;
        self.tableau.set_state(id, State::Defined(row, self.ranks.end));
        self.fix_if_constant(id, watchdog)
    }

    /// Fixes the defined variables that the latest equations have made constant.
    pub(super) fn review_definitions(&mut self, watchdog: &mut Watchdog) -> Outcome {
        if self.rewritten.is_empty() {
            return Ok(());
        }
        self.motions.forget();
        self.motions.reached.resize(self.tableau.variables.len(), 0);
        let mut affected = Vec::new();
        while let Some(id) = self.rewritten.pop() {
            let (users, variables) = self.tableau.users(id);
            for &user in users {
                if let State::Defined(_, rank) = variables[user as usize].state
                    && std::mem::replace(&mut self.motions.reached[user as usize], self.motions.era) != self.motions.era
                {
                    affected.push((rank, user));
                    self.rewritten.push(user);
                }
            }
        }
        affected.sort_unstable();
        for (_, id) in affected {
            self.fix_if_constant(id, watchdog)?;
        }
        // Whatever depends on those just fixed was among the affected.
        self.rewritten.clear();
        Ok(())
    }

    fn fix_if_constant(&mut self, id: Id, watchdog: &mut Watchdog) -> Outcome {
        if self.motions.surely_moves(id, &self.tableau, watchdog)? {
            return Ok(());
        }
        match self.expander.expand_within(self.tableau.row(id), usize::MAX, &self.tableau, watchdog)? {
            Some(row) if row.terms.is_empty() => self.become_fixed(id, row.offset()),
            _ => Ok(()),
        }
    }
}
