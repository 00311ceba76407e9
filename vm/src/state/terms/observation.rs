//! What the operations tell an observer.

use toy_bytecode::Primitive;
use toy_solvers::{Decision, Relation, Unknown};

use super::goals::Pending;
use crate::memory::{Cell, Sort, Word};

/// Reported just before it takes effect.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Observation {
    /// The list of the goal's variables.
    Start(Word),
    /// Its arguments are evaluated.
    Primitive(Primitive, [Word; 4]),
    /// The variable now stands for one of a solver's.
    Enter(Cell, Unknown),
    /// The next binding is a case of a switch.
    Narrowing,
    Bind(Word, Word),
    Post(Word, Relation, Word, Sort),
    Suspend(Pending),
    Wake(Pending),
    Decide(Decision),
    /// The bound that the best solution so far puts on the objective.
    Improve(Decision),
    Clash(Word, Word),
    Occurs(Word, Word),
    /// The two sides of a disequality are the same.
    Same,
}
