//! Disequality (H7 to H13), and equality as a function with an unknown result (H1, H2).
//!
//! The rules make each pair of arguments a separate choice, which would answer `"ab" /= "cd"` twice. So a pair is first
//! evaluated on trial. A trial is pure if it chose, bound and posted nothing: then its outcome holds in every
//! alternative, and those are cut. What counts as a choice is up to the rules as written, and not to the choice points
//! that the optimiser left of them.

use toy_bytecode::SymbolId;
use toy_solvers::Relation;

use super::equality::{normal_form, unify};
use super::truth::{comparison, force};
use crate::fault::{Halt, Outcome};
use crate::memory::{Cell, Word};
use crate::operations::constraints::speculation::{speculate, speculate_within};
use crate::operations::constraints::sums::post;
use crate::operations::constraints::unification::{Scan, Worklist, same_head, scan};
use crate::parameters::Parameters;
use crate::state::{Control, Next, Observation, Pending, Resolved, Resume, Step, Terms};

enum Verdict {
    Same,
    Clash,
    /// This pair needs evaluation or a constraint. The worklist holds the later ones.
    Open(Resolved, Resolved),
}

/// The side that needs evaluating, if either does.
fn unevaluated(left: Resolved, right: Resolved) -> Option<Resolved> {
    [left, right].into_iter().find(|side| side.is_unevaluated())
}

/// Goes through the pairs that can be decided as they stand (H8, H9), at most `*allowance` of them.
fn decompose(terms: &mut Terms, worklist: &mut Worklist, allowance: &mut usize) -> Outcome<Verdict> {
    use Resolved::{Free, Value};
    while let Some((left, right)) = worklist.pop(terms.heap()).filter(|_| *allowance > 0) {
        *allowance -= 1;
        terms.spend(1)?;
        match (terms.resolve(left), terms.resolve(right)) {
            (Value(left), Value(right)) if !same_head(terms.heap(), left, right) => return Ok(Verdict::Clash),
            (Value(left), Value(right)) => worklist.push_fields(terms.heap(), left, right),
            (Free(left), Free(right)) if left == right => {}
            (left, right) => return Ok(Verdict::Open(left, right)),
        }
    }
    Ok(Verdict::Same)
}

/// Finds the first open pair, unless a clash comes before it or soon after it.
fn first_open_pair(terms: &mut Terms, worklist: &mut Worklist) -> Outcome<Verdict> {
    let verdict = decompose(terms, worklist, &mut { usize::MAX })?;
    if matches!(verdict, Verdict::Open(..)) && !worklist.is_empty() {
        let (mut ahead, mut allowance) =
            (Worklist::stored(worklist.store(terms.heap_mut())), Parameters::LOOKAHEAD_PAIRS);
        loop {
            match decompose(terms, &mut ahead, &mut allowance)? {
                Verdict::Clash => return Ok(Verdict::Clash),
                Verdict::Same => break,
                Verdict::Open(left, right) => {
                    if speculate(terms, left)? | speculate(terms, right)? {
                        ahead.push(left.word(), right.word());
                    }
                }
            }
        }
    }
    Ok(verdict)
}

/// Whether nothing has happened since the trial at `height` began, but that suspensions got their values.
fn was_pure(terms: &Terms, control: &Control, height: usize, impurities: u64) -> bool {
    let heap = terms.heap();
    // Younger cells are trailed only if a collection happens to fall within the trial.
    let is_older = |cell: Cell| cell.address() < heap.choices()[height].top();
    impurities == control.impurities(terms)
        && heap.overwritten_under(height..heap.choices().len()).all(|(cell, old)| old.is_call() || !is_older(cell))
}

/// As `differ`, but quick where neither side has parts, as with most disequalities that wake.
pub(crate) fn differ_pair(terms: &mut Terms, control: &mut Control, left: Word, right: Word) -> Step {
    use Resolved::{Free, Value};
    match (terms.resolve(left), terms.resolve(right)) {
        (Value(left), Value(right)) if left.is_atomic() && right.is_atomic() => {
            if left == right {
                Err(terms.fail_on(Observation::Same))
            } else {
                Ok(Next::SUCCEED)
            }
        }
        (left @ Free(_), right @ Value(atom)) | (left @ Value(atom), right @ Free(_)) if atom.is_atomic() => {
            constrain_apart(terms, control, left, right)
        }
        _ => differ(terms, control, Worklist::of(left, right)),
    }
}

/// Succeeds where some pair differs.
pub(crate) fn differ(terms: &mut Terms, control: &mut Control, mut worklist: Worklist) -> Step {
    let (left, right) = match first_open_pair(terms, &mut worklist)? {
        Verdict::Same => return Err(terms.fail_on(Observation::Same)),
        Verdict::Clash => return Ok(Next::SUCCEED),
        Verdict::Open(left, right) => (left, right),
    };
    let (rest, impurities) = (worklist.store(terms.heap_mut()), control.impurities(terms));
    // H7
    let choice = (rest != Word::NIL).then(|| control.or_else(terms, Resume::DifferLater { pairs: rest, impurities }));
    let Some(open) = unevaluated(left, right) else { return constrain_apart(terms, control, left, right) };
    let pairs = terms.heap_mut().tuple(&[left.word(), right.word(), rest]);
    if let Some(height) = choice {
        control.excuse_choice();
        control.then(terms, Resume::DifferEvaluated { pairs, height, impurities });
    } else {
        control.then(terms, Resume::Differ { pairs });
    }
    force(terms, control, open)
}

pub(crate) fn differ_evaluated(
    terms: &mut Terms,
    control: &mut Control,
    pairs: Word,
    height: usize,
    impurities: u64,
) -> Step {
    if was_pure(terms, control, height, impurities) {
        control.cut(terms, height);
        return differ(terms, control, Worklist::stored(pairs));
    }
    // The trial's choice point has become a real choice.
    terms.note_effect();
    let [left, right] = terms.heap().record(pairs);
    differ(terms, control, Worklist::of(left, right))
}

/// One side at least is a variable or a sum.
fn constrain_apart(terms: &mut Terms, control: &mut Control, left: Resolved, right: Resolved) -> Step {
    if let Some(sort) = terms.sort_of(left).or_else(|| terms.sort_of(right)) {
        return post(terms, left.word(), Relation::NotEqual, right.word(), sort).map(|()| Next::SUCCEED);
    }
    // H10
    let ((Resolved::Free(variable), other) | (other, Resolved::Free(variable))) = (left, right) else {
        return Err(Halt::ill_typed("a variable"));
    };
    let apart = Pending::Differ(variable.word(), other.word());
    match other {
        Resolved::Value(term) if term.has_fields() => {
            speculate_within(terms, term)?;
            match scan(terms, term, variable)? {
                Scan::Occurs => {}
                Scan::Finished | Scan::Symbolic => terms.suspend_on(&[variable], apart),
                Scan::Unevaluated => return try_constructors(terms, control, variable, term, 0),
            }
        }
        Resolved::Free(other) => terms.suspend_on(&[variable, other], apart),
        atom => rule_out(terms, variable, atom.word())?,
    }
    Ok(Next::SUCCEED)
}

/// Where a type has only constructors without arguments, ruling out all but one binds the variable.
fn rule_out(terms: &mut Terms, variable: Cell, atom: Word) -> Outcome {
    let (heap, family) = (terms.heap(), if atom.is_term() { terms.code().family(atom.head()) } else { &[] });
    let entries = heap.attributes(variable).disequalities;
    let may_leave_one = || family.len() <= heap.items(entries).count() + 2;
    if !family.is_empty() && may_leave_one() && family.iter().all(|member| member.count() == 0) {
        let stored = Pending::in_list(heap, entries).map(|(_, disequality)| disequality.parts()[1]);
        let mut excluded: Vec<u64> = stored.chain([atom]).map(Word::key).collect();
        excluded.sort_unstable();
        let members = family.iter().map(|member| Word::atom(member.symbol()));
        let mut left = members.filter(|member| excluded.binary_search(&member.key()).is_err());
        match (left.next(), left.next()) {
            (None, _) => return Err(Halt::FAIL),
            (Some(only), None) => return terms.bind(variable, only),
            _ => {}
        }
    }
    terms.suspend_on(&[variable], Pending::Differ(variable.word(), atom));
    Ok(())
}

/// A variable against a term with unevaluated parts: the other constructors of its type from `index` on, then its own.
pub(crate) fn try_constructors(
    terms: &mut Terms,
    control: &mut Control,
    variable: Cell,
    term: Word,
    index: usize,
) -> Step {
    let family = terms.code().family(term.head());
    if family.is_empty() && term.symbol() != SymbolId::TUPLE {
        // H13 gives up on a partial application. Evaluating it loses answers only where it has no normal form.
        let pairs = terms.heap_mut().tuple(&[variable.word(), term, Word::NIL]);
        control.then(terms, Resume::Differ { pairs });
        return normal_form(terms, control, term);
    }
    if let Some((position, &other)) = family.iter().enumerate().skip(index).find(|it| *it.1 != term.head()) {
        // H12
        control.or_else(terms, Resume::OtherConstructor { variable, term, index: position + 1 });
        let other = terms.heap_mut().skeleton(other);
        terms.bind(variable, other)?;
    } else {
        // H11
        let same = terms.heap_mut().skeleton(term.head());
        terms.bind(variable, same)?;
        let pairs = terms.heap_mut().tuple(&[same, term, Word::NIL]);
        control.then(terms, Resume::Differ { pairs });
    }
    Ok(Next::SUCCEED)
}

/// `==`, or `/=` when `if_equal` is false.
pub(crate) fn equality(terms: &mut Terms, control: &mut Control, left: Word, right: Word, if_equal: bool) -> Step {
    if let Some(wanted) = control.wanted(terms) {
        return settle(terms, control, Worklist::of(left, right), if_equal, wanted);
    }
    let sides = [terms.resolve(left), terms.resolve(right)];
    if let Some(sort) = sides.iter().find_map(|&side| terms.sort_of(side)) {
        let relation = if if_equal { Relation::Equal } else { Relation::NotEqual };
        return comparison(terms, control, left, relation, right, sort).map(Next::Return);
    }
    compare(terms, control, Worklist::of(left, right), if_equal)
}

fn compare(terms: &mut Terms, control: &mut Control, mut worklist: Worklist, if_equal: bool) -> Step {
    let (left, right) = match first_open_pair(terms, &mut worklist)? {
        Verdict::Same => return Ok(Next::Return(Word::truth(if_equal))),
        Verdict::Clash => return Ok(Next::Return(Word::truth(!if_equal))),
        Verdict::Open(left, right) => (left, right),
    };
    worklist.push(left.word(), right.word());
    let pairs = worklist.store(terms.heap_mut());
    let Some(Resolved::Suspended(suspension)) = unevaluated(left, right) else {
        return compare_openly(terms, control, pairs, if_equal);
    };
    let height = control.or_else(terms, Resume::CompareOpenly { pairs, if_equal });
    control.excuse_choice();
    control.then(terms, Resume::CompareEvaluated { pairs, if_equal, height, impurities: control.impurities(terms) });
    Ok(Next::Evaluate(suspension.word()))
}

pub(crate) fn compare_evaluated(
    terms: &mut Terms,
    control: &mut Control,
    pairs: Word,
    if_equal: bool,
    height: usize,
    impurities: u64,
) -> Step {
    let is_pure = was_pure(terms, control, height, impurities);
    control.cut(terms, height + usize::from(!is_pure));
    if is_pure { compare(terms, control, Worklist::stored(pairs), if_equal) } else { Err(Halt::FAIL) }
}

/// H1, then H2.
pub(crate) fn compare_openly(terms: &mut Terms, control: &mut Control, pairs: Word, if_equal: bool) -> Step {
    control.or_else(terms, Resume::CompareFalse { pairs, if_equal });
    settle(terms, control, Worklist::stored(pairs), if_equal, true)
}

/// Returns `result` under the constraint that makes it right.
pub(crate) fn settle(
    terms: &mut Terms,
    control: &mut Control,
    worklist: Worklist,
    if_equal: bool,
    result: bool,
) -> Step {
    if !result {
        control.then(terms, Resume::Evaluate { word: Word::FALSE });
    }
    if result == if_equal { unify(terms, control, worklist) } else { differ(terms, control, worklist) }
}
