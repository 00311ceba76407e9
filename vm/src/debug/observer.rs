//! What the native operations tell the stepper. Without one, each report costs a single test.

use smallvec::SmallVec;
use toy_bytecode::{Primitive, SymbolId};
use toy_solvers::{Decision, Relation, Unknown};

use super::snapshot::Snapshot;
use crate::Node;
use crate::answer::operator;
use crate::fault::{Halt, Outcome};
use crate::machine::Machine;
use crate::memory::{Symbolic, Word};
use crate::native::{Pending, Sort};

/// Reported just before it takes effect.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sight {
    /// The list of the goal's variables.
    Start(Word),
    /// Its arguments are evaluated.
    Primitive(Primitive, [Word; 4]),
    /// The variable now stands for one of a solver's.
    Enter(Word, Unknown),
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

pub(super) enum Report {
    /// With its terms as they were then, and how many constraints the solvers had been given.
    Machine(Sight, Option<Snapshot>, u64),
    Solvers(toy_solvers::Event),
}

#[derive(Default)]
pub(crate) struct Observer {
    pub(super) reports: Vec<Report>,
    /// The result of each input and output so far, in this run or in the one that it replays.
    pub(super) results: Vec<Word>,
    pub(super) results_used: usize,
}

impl Machine {
    #[inline(always)]
    pub(crate) fn observe(&mut self, sight: impl FnOnce() -> Sight) {
        if self.observer.is_some() {
            self.report(sight());
        }
    }

    #[inline(always)]
    pub(crate) fn fail_on(&mut self, sight: Sight) -> Halt {
        self.observe(|| sight);
        Halt::FAIL
    }

    #[cold]
    #[inline(never)]
    fn report(&mut self, sight: Sight) {
        self.report_solvers();
        let report = Report::Machine(sight, self.terms_of(sight), self.store.statistics().constraints);
        self.observer.iter_mut().zip([report]).for_each(|(observer, report)| observer.reports.push(report));
    }

    pub(super) fn report_solvers(&mut self) {
        if let Some(observer) = &mut self.observer {
            observer.reports.extend(self.store.take_events().into_iter().map(Report::Solvers));
        }
    }

    pub(super) fn terms_of(&self, sight: Sight) -> Option<Snapshot> {
        let pair = |head, left, right| Snapshot::of(self, Some(head), &[left, right]);
        Some(match sight {
            Sight::Primitive(primitive, arguments) => {
                let arguments: SmallVec<[Word; 4]> = arguments[..primitive.arity()].into();
                Snapshot::of(self, Some(Node::Apply(SymbolId::TUPLE, arguments.len() as u8)), &arguments)
            }
            Sight::Bind(left, right)
            | Sight::Clash(left, right)
            | Sight::Occurs(left, right)
            | Sight::Suspend(Pending::Wait { result: left, call: right, .. })
            | Sight::Wake(Pending::Wait { result: left, call: right, .. }) => pair(Node::Operator("=="), left, right),
            Sight::Suspend(Pending::Differ(left, right)) | Sight::Wake(Pending::Differ(left, right)) => {
                pair(Node::Operator("/="), left, right)
            }
            Sight::Suspend(Pending::Freeze { variable, goal }) | Sight::Wake(Pending::Freeze { variable, goal }) => {
                let freeze = self.program.import(Primitive::Freeze)?;
                pair(Node::Apply(freeze, 2), variable, goal)
            }
            Sight::Post(left, relation, right, sort) => pair(operator(Symbolic::Compare(relation), sort), left, right),
            _ => return None,
        })
    }

    /// Input or output that a replay does not do again.
    #[cold]
    pub(crate) fn io_once(&mut self, primitive: Primitive, arguments: [Word; 4]) -> Outcome<Word> {
        // Reading a number may bind it, which a replay must do too.
        match primitive {
            Primitive::Open => self.known_int(arguments[1])?,
            Primitive::PutAt => self.known_int(arguments[1]).and(self.known_int(arguments[2]))?,
            _ => self.known_int(arguments[0])?,
        };
        let recorded = self.observer.as_ref().and_then(|it| it.results.get(it.results_used).copied());
        self.effects += u64::from(recorded.is_some());
        // No result has an address, so none is moved by the collector.
        let result = recorded.map_or_else(|| self.io_primitive(primitive, arguments), Ok)?;
        if let Some(observer) = &mut self.observer {
            observer.results.extend(recorded.is_none().then_some(result));
            observer.results_used += 1;
        }
        Ok(result)
    }
}
