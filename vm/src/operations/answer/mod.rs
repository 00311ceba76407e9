//! Reads an answer off the heap, with all that is still pending.

mod frozen;

use hashbrown::{HashMap, HashSet};
use toy_solvers::Unknown;

use super::constraints::copying::{Exporter, representative};
use crate::data::{Answer, Context, Node, Style, Term, residue};
use crate::fault::Outcome;
use crate::memory::{Cell, Word};
use crate::number::Number;
use crate::state::{Pending, Resolved, Terms};
use frozen::{SharedCall, export_shared_calls};

/// Gives `_A` to `_Z`, then `_A1` and so on. No variable that an answer names begins with `_`.
#[derive(Default)]
struct NameSupply(usize);

impl NameSupply {
    fn next(&mut self) -> String {
        let (round, letter) = (self.0 / 26, char::from(b'A' + (self.0 % 26) as u8));
        self.0 += 1;
        if round == 0 { format!("_{letter}") } else { format!("_{letter}{round}") }
    }
}

fn is_shown(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('_')
}

/// Takes the goal's variables with their names, and its value if that is to be shown.
pub(super) fn read(
    terms: &mut Terms,
    arguments: &[(&String, Word)],
    value: Option<Word>,
    style: Style,
) -> Outcome<Answer> {
    let (mut answer, mut exporter) = (Answer::default(), Exporter::default());

    // A free variable is named after the first of the goal's that stands for it.
    for (name, word) in arguments.iter().filter(|(name, _)| is_shown(name)) {
        if let Resolved::Free(variable) = terms.resolve(*word)
            && exporter.number(terms, variable) as usize == answer.variables.len()
        {
            answer.variables.push(name.to_string());
        }
    }
    answer.value = value.map(|value| exporter.export(terms, value)).transpose()?;
    for (name, word) in arguments.iter().filter(|(name, _)| is_shown(name)) {
        answer.bindings.push((name.to_string(), exporter.export(terms, *word)?));
    }
    let entries: Vec<Pending> = terms.pending().map(|(_, pending)| pending).collect();
    let shared = export_shared_calls(terms, &entries, &mut exporter)?;
    let suspended = export_suspended(terms, entries, &mut exporter)?;

    let mut supply = NameSupply::default();
    let unnamed = exporter.variables().len() - answer.variables.len();
    answer.variables.extend((0..unnamed).map(|_| supply.next()));
    answer.pending = show_suspended(terms, &suspended, &shared, &answer.variables, style);
    let residue = show_residue(terms, exporter.variables(), &answer.variables, &mut supply, style)?;
    answer.pending.extend(residue);
    Ok(answer)
}

/// The oldest first, each with its two sides.
fn export_suspended(
    terms: &mut Terms,
    entries: Vec<Pending>,
    exporter: &mut Exporter,
) -> Outcome<Vec<(Pending, [Term; 2])>> {
    let export = |pending| {
        let (Pending::Differ(left, right)
        | Pending::Freeze { variable: left, goal: right }
        | Pending::Wait { result: left, call: right, .. }) = pending;
        Ok((pending, [exporter.export(terms, left)?, exporter.export(terms, right)?]))
    };
    entries.into_iter().rev().map(export).collect()
}

fn show_suspended(
    terms: &Terms,
    suspended: &[(Pending, [Term; 2])],
    shared: &[SharedCall],
    variables: &[String],
    style: Style,
) -> Vec<String> {
    let show = |term: &Term, context| term.show_in(context, terms.code().module(), variables, style);
    let names: HashSet<u32> = shared.iter().map(|call| call.name).collect();
    let shares = |goal: &Term| goal.0.iter().any(|node| matches!(node, Node::Variable(it) if names.contains(it)));
    let (mut texts, mut sharing, mut disequalities) = (Vec::new(), Vec::new(), HashSet::new());
    for (pending, sides) in suspended {
        let context = if matches!(pending, Pending::Freeze { .. }) { Context::Argument } else { Context::EQUATION };
        let [left, right] = sides.each_ref().map(|side| show(side, context));
        match pending {
            Pending::Freeze { .. } if shares(&sides[1]) => sharing.push(format!("freeze {left} {right}")),
            Pending::Freeze { .. } => texts.push(format!("freeze {left} {right}")),
            Pending::Wait { .. } => texts.push(format!("{left} == {right}")),
            Pending::Differ(..) => {
                let text = format!("{left} /= {right}");
                let is_new = disequalities.insert(if left < right { (left, right) } else { (right, left) });
                texts.extend(is_new.then_some(text));
            }
        }
    }
    if !sharing.is_empty() {
        let define = |it: &SharedCall| format!("{} = {}", variables[it.name as usize], show(&it.call, Context::Alone));
        let definitions: Vec<_> = shared.iter().map(define).collect();
        texts.push(format!("(let {{ {} }} in {})", definitions.join("; "), sharing.join(" /\\ ")));
    }
    texts
}

fn show_residue(
    terms: &mut Terms,
    variables: &[Cell],
    names: &[String],
    supply: &mut NameSupply,
    style: Style,
) -> Outcome<Vec<String>> {
    let named = variables
        .iter()
        .zip(names)
        .filter_map(|(&variable, name)| Some((representative(terms, terms.heap().solver_of(variable)?), name.clone())));
    let (shown, names): (Vec<Unknown>, Vec<String>) = named.unzip();
    let residue = terms.store_mut().residue(&shown)?;
    let mut names: HashMap<Unknown, String> = shown.into_iter().zip(names).collect();
    let mut name = |unknown| names.entry(representative(terms, unknown)).or_insert_with(|| supply.next()).clone();
    let number = |value: &toy_solvers::Rational| style.number(&Number::Exact(value.clone()));
    Ok(residue.iter().map(|residual| residue::show(residual, &mut name, &number)).collect())
}
