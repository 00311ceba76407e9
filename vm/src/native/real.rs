//! Optimisation over the reals.

use toy_solvers::RealLinear;

use super::{Native, Step};
use crate::fault::Outcome;
use crate::machine::{Machine, Next};
use crate::memory::Word;

impl Machine {
    /// The solver minimises, so a maximum is that of the negation.
    fn objective(&mut self, word: Word, maximise: bool) -> Outcome<RealLinear> {
        let form = if maximise { self.difference(Word::ZERO, word) } else { self.expand(word) }?;
        self.real_linear(form)
    }

    pub(super) fn optimum(&mut self, objective: Word, maximise: bool) -> Outcome<Word> {
        let objective = self.objective(objective, maximise)?;
        let least = self.solvers().infimum(objective)?;
        Ok(self.heap.rational(&if maximise { -least } else { least }))
    }

    /// The solvers know nothing of frozen goals and disequalities between terms. If those reject the best whole values,
    /// the search is run again without them: `rejected` is a list of such lists.
    pub(super) fn optimise_whole(&mut self, maximise: Word, objective: Word, wholes: Word, rejected: Word) -> Step {
        // Which of several optima is found may depend on the basis that earlier branches left.
        self.forgo_replay()?;
        // Drops the fence of an attempt that was rejected.
        self.cut(self.heap.choices.len());
        let sum = self.objective(objective, maximise == Word::TRUE)?;
        let unknowns = self.map_list(wholes, Self::real_unknown)?;
        if self.has_woken() {
            self.then(Native::OptimiseWhole, &[maximise, objective, wholes, rejected]);
            return Ok(Next::SUCCEED);
        }
        let excluded =
            self.map_list(rejected, |machine, values| machine.map_list(values, |machine, it| machine.exact(it)))?;
        let (least, values) = self.solvers().bb_minimize(sum, &unknowns, &excluded)?;
        let optimum = self.heap.rational(&if maximise == Word::TRUE { -least } else { least });
        let values: Vec<Word> = values.iter().map(|value| self.heap.rational(value)).collect();
        let values = self.heap.list(&values);
        let (height, rejected) = (self.heap.choices.len(), self.heap.cons(values, rejected));
        self.or_else(Native::OptimiseWhole, &[maximise, objective, wholes, rejected]);
        self.fences.push(height);
        self.then(Native::Evaluate, &[optimum]);
        self.then(Native::Commit, &[Word::index(height)]);
        self.equate(wholes, values).map(|()| Next::SUCCEED)
    }
}
