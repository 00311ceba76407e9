//! Keeps call-time choice in the text of frozen goals: a call that is shared is written once, in a `let`.

use hashbrown::HashMap;

use super::{Exporter, Term};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::memory::Word;
use crate::native::{Pending, Shape};

pub(super) struct SharedCall {
    /// The variable that stands for it.
    pub name: u32,
    pub call: Term,
}

enum Visit {
    /// With whether its text would be evaluated afresh where it is written, as inside a lambda.
    Enter(Word, bool),
    Leave(Word),
}

impl Machine {
    /// From then on the exporter writes their names in their place. The entries come newest first.
    pub(super) fn export_shared_calls(
        &mut self,
        entries: &[Pending],
        exporter: &mut Exporter,
    ) -> Outcome<Vec<SharedCall>> {
        let goal = |entry: &Pending| if let Pending::Freeze { goal, .. } = *entry { Some(goal) } else { None };
        let goals: Vec<Word> = entries.iter().rev().filter_map(goal).collect();
        let calls = self.shared_calls(&goals)?.into_iter().map(|cell| {
            let call = exporter.export(self, cell)?;
            exporter.named.insert(cell);
            Ok(SharedCall { name: exporter.number(self, cell), call })
        });
        calls.collect()
    }

    /// The suspensions within the goals that need a name, each after those that it mentions. Arithmetic is computed on
    /// the way, so that the text does not depend on when it was built.
    fn shared_calls(&mut self, goals: &[Word]) -> Outcome<Vec<Word>> {
        let (mut is_shared, mut finished) = (HashMap::new(), Vec::new());
        let mut visits: Vec<_> = goals.iter().rev().map(|&goal| Visit::Enter(goal, false)).collect();
        while let Some(visit) = visits.pop() {
            self.spend()?;
            let (word, is_enclosed) = match visit {
                Visit::Enter(word, is_enclosed) => (word, is_enclosed),
                Visit::Leave(call) => {
                    if !self.compute_early(call) {
                        finished.push(call);
                    }
                    continue;
                }
            };
            let (head, first, is_enclosed) = match self.shape(word) {
                Shape::Value(term) if term.is_term() => (term, term.address(), is_enclosed),
                Shape::Suspended(call) if self.heap.content(call).is_suspension() => {
                    let was_seen = is_shared.contains_key(&call);
                    is_shared.insert(call, was_seen || is_enclosed);
                    if was_seen {
                        continue;
                    }
                    visits.push(Visit::Leave(call));
                    (self.heap.content(call), call.address() + 1, false)
                }
                _ => continue,
            };
            let function = self.program.module().symbol(head.symbol()).function();
            let encloses = is_enclosed || function.is_some_and(|function| function.template.len() > 1);
            let parts = self.heap.words[first..][..head.count()].iter().rev();
            visits.extend(parts.map(|&part| Visit::Enter(part, encloses)));
        }
        finished.retain(|call| is_shared[call]);
        Ok(finished)
    }
}
