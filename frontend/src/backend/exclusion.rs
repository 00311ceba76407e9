//! Finds the choices between rules whose opening comparisons exclude each other, as `fac 0` and `fac N <== N > 0` do.
//!
//! Such a choice adds no result, unless a compared value chooses or is unknown, and the machine notices both. So a
//! disequality need not count it (`vm/src/operations/evaluation/disequality.rs`).

use toy_bytecode::Primitive;

use super::comparison::{Among, Comparison, Reader};
use super::ir::{Alternatives, Atom, Block, End, Op, Step, Test};
use super::program::Program;

/// The most alternatives, or arms, that are compared in pairs.
const MOST_BRANCHES: usize = 8;
/// The most steps that are read of one block, and how many blocks deep.
const MOST_STEPS: usize = 12;
const DEEPEST: usize = 2;

/// Comparisons of which one holds.
type Clause<'a> = Vec<Comparison<'a>>;

pub fn choice<'a>(program: &mut Program<'a>, alternatives: &[Block<'a>]) -> End<'a> {
    match exclusive(program, alternatives) {
        Some(blocks) => End::Choice(program.slice(&blocks), Alternatives::Exclusive),
        None => End::Choice(program.slice(alternatives), Alternatives::Overlapping),
    }
}

fn exclusive<'a>(program: &mut Program<'a>, alternatives: &[Block<'a>]) -> Option<Vec<Block<'a>>> {
    let (last, earlier) = alternatives.split_last().filter(|_| alternatives.len() <= MOST_BRANCHES)?;
    let mut blocks = Vec::new();
    for (index, alternative) in earlier.iter().enumerate() {
        let (block, clauses) = opening(program, alternative);
        let refuted = |later| refutes(&mut Reader::new(program), later, &clauses, DEEPEST);
        if clauses.is_empty() || !alternatives[index + 1..].iter().all(refuted) {
            return None;
        }
        blocks.push(block);
    }
    blocks.push(*last);
    Some(blocks)
}

/// What holds once the alternative is past its first tests, up to one that could bind a variable unnoticed. The machine
/// notices where a literal pattern binds one, so the new block has those for its equations with literals.
fn opening<'a>(program: &mut Program<'a>, block: &Block<'a>) -> (Block<'a>, Vec<Clause<'a>>) {
    let (mut reader, mut steps, mut clauses) = (Reader::new(program), block.steps.to_vec(), Vec::new());
    // Evaluating one variable may bind a part of another, so a clause must be about all that were evaluated.
    let mut keep = |reader: &Reader, clause: Clause<'a>| {
        if reader.vars.iter().all(|&var| clause.iter().all(|comparison| comparison.mentions(var))) {
            clauses.push(clause);
        }
    };
    let is_whole = significant(block.steps).take(MOST_STEPS).all(|index| {
        let is_plain = |atom: Atom| atom.var().is_some_and(|var| !reader.is_result(var));
        match steps[index].op {
            Op::Unify(plain, literal @ Atom::Integer(_)) | Op::Unify(literal @ Atom::Integer(_), plain)
                if is_plain(plain) =>
            {
                steps[index].op = Op::Match(plain, Test::Literal(literal));
            }
            Op::Unify(left, right) if is_plain(left) || is_plain(right) => return false,
            _ => {}
        }
        match read(&mut reader, &steps[index..]) {
            Reading::Test(comparison) => keep(&reader, vec![comparison]),
            Reading::Computation => {}
            Reading::Other => return false,
        }
        true
    });
    let at_end = is_whole && significant(block.steps).count() <= MOST_STEPS;
    if let Some(clause) = at_end.then(|| literals(&mut reader, block.end)).flatten() {
        keep(&reader, clause);
    }
    (Block { steps: program.slice(&steps), ..*block }, clauses)
}

/// Whether the block has no result where the clauses hold.
fn refutes<'a>(reader: &mut Reader<'_, 'a>, block: &Block<'a>, clauses: &[Clause], depth: usize) -> bool {
    let excluded = |other: &Comparison| {
        clauses.iter().any(|clause| clause.iter().all(|comparison| comparison.excludes(other, Among::Numbers)))
    };
    let mut steps = significant(block.steps).take(MOST_STEPS);
    steps.any(|index| matches!(read(reader, &block.steps[index..]), Reading::Test(test) if excluded(&test)))
        || literals(reader, block.end).is_some_and(|tests| tests.iter().all(excluded))
        || depth > 0
            && (1..=MOST_BRANCHES).contains(&block.end.branches().count())
            && block.end.branches().all(|branch| refutes(reader, branch, clauses, depth - 1))
}

/// The positions of the steps but names, and but the `Require` that `read` takes with the step before it.
fn significant<'s>(steps: &'s [Step]) -> impl Iterator<Item = usize> + 's {
    (0..steps.len()).filter(|&index| {
        !matches!(steps[index].op, Op::Name(..)) && (index == 0 || required_call(&steps[index - 1..]).is_none())
    })
}

fn required_call<'a>(steps: &[Step<'a>]) -> Option<End<'a>> {
    match *steps {
        [Step { op: Op::Bind(truth, call), .. }, Step { op: Op::Require(it), .. }, ..] if it == Atom::Var(truth) => {
            Some(call)
        }
        _ => None,
    }
}

enum Reading<'a> {
    Test(Comparison<'a>),
    /// An allocation, or arithmetic.
    Computation,
    Other,
}

/// Reads the first of the steps.
fn read<'a>(reader: &mut Reader<'_, 'a>, steps: &[Step<'a>]) -> Reading<'a> {
    let test = match (required_call(steps), steps[0].op) {
        (Some(End::Call(callee, arguments)), _) => reader.compare(callee, arguments).filter(|it| !it.is_equation()),
        (Some(_), _) => None,
        (_, Op::Unify(left, right) | Op::Match(left, Test::Literal(right))) => {
            reader.relate(Primitive::Equal, left, right)
        }
        (_, Op::Differ(left, right)) => reader.relate(Primitive::NotEqual, left, right),
        (_, Op::Suspend(to, callee, arguments)) => {
            reader.computes(Op::Bind(to, End::Call(callee, arguments)));
            return Reading::Computation;
        }
        (_, op) if matches!(op, Op::Fresh(_) | Op::Build(..)) || reader.computes(op) => return Reading::Computation,
        _ => None,
    };
    test.map_or(Reading::Other, Reading::Test)
}

/// The tests of a switch on integers.
fn literals<'a>(reader: &mut Reader<'_, 'a>, end: End<'a>) -> Option<Clause<'a>> {
    let End::Switch(subject, arms) = end else { return None };
    (arms.len() <= MOST_BRANCHES).then(|| reader.cases(subject, arms)).flatten()
}
