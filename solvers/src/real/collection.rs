//! Frees what a long deterministic run has finished with.

use hashbrown::{HashMap, HashSet};

use super::row::Id;
use super::tableau::{Change, Role, State, Variable};
use super::{RealMark, RealVar, Reals};

impl Reals {
    /// Forgets the history since `newest`, after which no later mark may be undone to. Of the variables made since,
    /// it frees and returns those that are not `reachable` and are fixed or in no constraint; their ids will be reused.
    pub fn collect(&mut self, newest: RealMark, reachable: &[RealVar]) -> Vec<RealVar> {
        let (young, logged) = self.shorten_trail(newest);
        let mut needed: HashSet<Id> = reachable.iter().map(|variable| variable.0).collect();
        needed.extend(self.newly_fixed.iter().map(|variable| variable.0));
        let places = self.shorten_log(logged, &mut needed);
        for &id in &young {
            let Variable { role, saved, .. } = &mut self.tableau.variables[id as usize];
            // A copy saved now would lie below its `Created`, and be restored into a vacant place.
            *saved = [u32::MAX; 2];
            let place = |index: u32| places.get(&index).copied();
            *role = match *role {
                Role::Slack(index) => place(index).map_or(Role::Retired, Role::Slack),
                Role::NonZero(index) => place(index).map_or(Role::Retired, Role::NonZero),
                Role::Factor(index) => place(index).map_or(Role::Retired, Role::Factor),
                other => other,
            };
        }
        let mut freed = Vec::new();
        // The solver's own variables go first, for their rows may be all that still names another.
        let (public, own): (Vec<Id>, _) = young.into_iter().partition(|&id| self.tableau[id].role == Role::Public);
        for id in own.into_iter().chain(public) {
            if !needed.contains(&id) && self.release(id) {
                freed.extend((self.tableau[id].role == Role::Public).then_some(RealVar(id)));
                self.tableau.destroy(id);
            } else {
                self.tableau.trail.push(Change::Created(id));
                self.tableau.variables[id as usize].saved = [self.tableau.trail.len() as u32; 2];
            }
        }
        self.motions.forget();
        freed
    }

    /// Keeps only the oldest saved copy of each older cell. Returns the variables made since the mark, and how many
    /// constraints were logged.
    fn shorten_trail(&mut self, mark: RealMark) -> (Vec<Id>, usize) {
        let tableau = &mut self.tableau;
        let (mut young, mut logged, mut saved) = (Vec::new(), 0, HashSet::new());
        tableau.floor = mark.0;
        for change in tableau.trail.split_off(mark.0 as usize) {
            let (id, cell) = match change {
                Change::Logged => {
                    logged += 1;
                    continue;
                }
                Change::Created(id) => {
                    young.push(id);
                    saved.extend((0..4).map(|cell| (id, cell)));
                    continue;
                }
                Change::State(id, _) => (id, 0),
                Change::Value(id, _) => (id, 1),
                Change::Bound(id, side, _) => (id, 2 + side as usize),
            };
            if saved.insert((id, cell)) {
                tableau.trail.push(change);
                if let Some(stamp) = tableau.variables[id as usize].saved.get_mut(cell) {
                    *stamp = tableau.trail.len() as u32;
                }
            } else if let Change::State(_, state) = change {
                tableau.row_bytes -= state.bytes();
            }
        }
        (young, logged)
    }

    /// Drops the settled ones among the last `count` constraints, and adds what the others name to `needed`.
    /// Returns where those have moved.
    fn shorten_log(&mut self, count: usize, needed: &mut HashSet<Id>) -> HashMap<u32, u32> {
        let newest_first: Vec<_> = (0..count).map_while(|_| self.log.pop()).collect();
        self.scout.take_if(|scout| scout.read > self.log.entries().len());
        let mut places = HashMap::new();
        for (index, mut entry) in (self.log.next_index()..).zip(newest_first.into_iter().rev()) {
            if entry.is_live(&self.tableau) {
                places.insert(index, self.log.next_index());
                for sum in entry.constraint.shape.sums_mut() {
                    if sum.terms.iter().any(|(_, variable)| self.value(*variable).is_some()) {
                        *sum = self.simplified(sum);
                    }
                }
                needed.extend(entry.constraint.shape.variables().map(|variable| variable.0));
                needed.extend(entry.helpers.iter().flatten());
                self.record(entry);
            }
        }
        places
    }

    /// Takes the variable out of all rows, if that loses nothing.
    fn release(&mut self, id: Id) -> bool {
        match self.tableau[id].state {
            State::Basic(_) => false,
            State::Parameter | State::Defined(..) => self.tableau.occurrences(id) == 0,
            State::Fixed(_) => {
                for user in self.tableau.users(id).0.to_vec() {
                    if let State::Defined(mut row, rank) = self.tableau[user].state.clone() {
                        row.substitute_values(|id| self.tableau.fixed(id));
                        self.tableau.set_state(user, State::Defined(row, rank));
                    }
                }
                true
            }
        }
    }
}
