//! Keeps call-time choice in the text of frozen goals: a call that is shared is written once, in a `let`.

use hashbrown::HashMap;

use crate::data::Term;
use crate::fault::Outcome;
use crate::memory::{Cell, Word};
use crate::operations::constraints::copying::Exporter;
use crate::operations::constraints::speculation::compute_early;
use crate::state::{Pending, Resolved, Terms};

pub(super) struct SharedCall {
    /// The variable that stands for it.
    pub name: u32,
    pub call: Term,
}

enum Visit {
    /// With whether its text would be evaluated afresh where it is written, as inside a lambda.
    Enter(Word, bool),
    Leave(Cell),
}

/// From then on the exporter writes their names in their place. The entries come newest first.
pub(super) fn export_shared_calls(
    terms: &mut Terms,
    entries: &[Pending],
    exporter: &mut Exporter,
) -> Outcome<Vec<SharedCall>> {
    let goal = |entry: &Pending| if let Pending::Freeze { goal, .. } = *entry { Some(goal) } else { None };
    let goals: Vec<Word> = entries.iter().rev().filter_map(goal).collect();
    let calls = shared_calls(terms, &goals)?.into_iter().map(|cell| {
        let call = exporter.export(terms, cell.word())?;
        Ok(SharedCall { name: exporter.name(terms, cell), call })
    });
    calls.collect()
}

/// The suspensions within the goals that need a name, each after those that it mentions. Arithmetic is computed on
/// the way, so that the text does not depend on when it was built.
fn shared_calls(terms: &mut Terms, goals: &[Word]) -> Outcome<Vec<Cell>> {
    let (mut is_shared, mut finished) = (HashMap::new(), Vec::new());
    let mut visits: Vec<_> = goals.iter().rev().map(|&goal| Visit::Enter(goal, false)).collect();
    while let Some(visit) = visits.pop() {
        terms.spend(1)?;
        let (word, is_enclosed) = match visit {
            Visit::Enter(word, is_enclosed) => (word, is_enclosed),
            Visit::Leave(call) => {
                if !compute_early(terms, call) {
                    finished.push(call);
                }
                continue;
            }
        };
        let resolved = terms.resolve(word);
        let (symbol, is_enclosed) = match resolved {
            Resolved::Value(term) if term.is_term() => (term.symbol(), is_enclosed),
            Resolved::Suspended(call) => {
                let Some(header) = terms.heap().content(call).header() else { continue };
                let was_seen = is_shared.contains_key(&call);
                is_shared.insert(call, was_seen || is_enclosed);
                if was_seen {
                    continue;
                }
                visits.push(Visit::Leave(call));
                (header.symbol(), false)
            }
            _ => continue,
        };
        let function = terms.code().module().symbol(symbol).function();
        let encloses = is_enclosed || function.is_some_and(|function| function.template.len() > 1);
        let parts = terms.heap().parts(resolved.word()).iter().rev();
        visits.extend(parts.map(|&part| Visit::Enter(part, encloses)));
    }
    finished.retain(|call| is_shared[call]);
    Ok(finished)
}
