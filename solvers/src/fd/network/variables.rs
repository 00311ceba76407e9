//! What propagation seldom needs to know of variables: union-find for unified ones, their failures, and free ids.

use crate::fd::model::IntVar;

struct Variable {
    parent: IntVar,
    /// How many variables it represents, itself included.
    members: u32,
    /// How often its constraints have failed. Undoing keeps it.
    failures: u64,
}

#[derive(Clone, Copy)]
enum Undo {
    Aliased(IntVar),
    Freed,
    Reused(IntVar),
}

#[derive(Clone, Copy, Default)]
pub(super) struct VariablesMark {
    pub count: u32,
    log: u32,
}

#[derive(Default)]
pub(in crate::fd) struct Variables {
    variables: Vec<Variable>,
    free: Vec<IntVar>,
    log: Vec<Undo>,
    counts_failures: bool,
}

impl Variables {
    pub(super) const BYTES_PER_VARIABLE: usize = size_of::<Variable>() + size_of::<Undo>();

    /// One more than the highest id in use.
    pub fn count(&self) -> usize {
        self.variables.len()
    }

    pub fn free_count(&self) -> usize {
        self.free.len()
    }

    #[inline]
    pub(super) fn parent(&self, var: IntVar) -> IntVar {
        self.variables[var.index()].parent
    }

    pub fn members(&self, var: IntVar) -> usize {
        self.variables[var.index()].members as usize
    }

    #[inline]
    pub fn failures(&self, var: IntVar) -> u64 {
        self.variables[var.index()].failures
    }

    pub fn set_failures(&mut self, var: IntVar, failures: u64) {
        self.variables[var.index()].failures = failures;
    }

    pub fn start_counting_failures(&mut self) {
        self.counts_failures = true;
    }

    #[inline]
    pub fn count_failure<I: IntoIterator<Item = IntVar>>(&mut self, scope: impl FnOnce() -> I) {
        if self.counts_failures {
            scope().into_iter().for_each(|var| self.variables[var.index()].failures += 1);
        }
    }

    pub(super) fn add(&mut self) -> IntVar {
        let var = IntVar(self.variables.len() as u32);
        self.variables.push(Variable { parent: var, members: 1, failures: 0 });
        var
    }

    pub(super) fn reuse(&mut self) -> Option<IntVar> {
        self.free.pop().inspect(|&var| self.log.push(Undo::Reused(var)))
    }

    pub(super) fn free(&mut self, var: IntVar) {
        self.free.push(var);
        self.log.push(Undo::Freed);
    }

    pub(super) fn alias(&mut self, loser: IntVar, winner: IntVar) {
        self.log.push(Undo::Aliased(loser));
        self.variables[loser.index()].parent = winner;
        self.variables[winner.index()].members += self.variables[loser.index()].members;
    }

    pub(super) fn reused_since(&self, mark: VariablesMark) -> impl Iterator<Item = IntVar> + '_ {
        let entries = self.log[mark.log as usize..].iter();
        entries.filter_map(|entry| if let Undo::Reused(var) = entry { Some(*var) } else { None })
    }

    pub(super) fn mark(&self) -> VariablesMark {
        VariablesMark { count: self.variables.len() as u32, log: self.log.len() as u32 }
    }

    pub(super) fn undo(&mut self, mark: VariablesMark) {
        for entry in self.log.drain(mark.log as usize..).rev() {
            match entry {
                Undo::Aliased(var) => {
                    let parent = std::mem::replace(&mut self.variables[var.index()].parent, var);
                    self.variables[parent.index()].members -= self.variables[var.index()].members;
                }
                Undo::Freed => drop(self.free.pop()),
                Undo::Reused(var) => self.free.push(var),
            }
        }
        self.variables.truncate(mark.count as usize);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.variables[..]) + size_of_val(&self.log[..])
    }
}
