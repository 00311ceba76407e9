//! The comparisons with which rules begin. On known integers they can be made before a choice point is left, and often
//! show that none is needed.

use std::collections::BTreeSet;

use toy_bytecode::Primitive;

use super::comparison::{Among, Comparison, Reader};
use super::ir::{Atom, Block, End, Op, Step, Test, Var};
use super::program::Program;

/// The most alternatives, or literals, that are tested one by one.
const MOST: usize = 8;

/// An alternative fails at once, with no effect, if `vars` are known and none of the comparisons holds.
pub struct Guard<'a> {
    pub vars: Vec<Var>,
    /// One for each arm if the alternative is a switch, else one.
    pub comparisons: Vec<Comparison<'a>>,
    /// The steps that make the comparison; none for a switch.
    pub test: &'a [Step<'a>],
    /// The first of those, which compute its operands.
    pub operands: &'a [Step<'a>],
    /// The alternative without them.
    pub rest: Block<'a>,
}

/// The variables that must be known for the comparison to make an alternative fail within its opening.
fn stops(comparison: &Comparison, opening: &[Guard]) -> Option<Vec<Var>> {
    let excluded = |other| comparison.excludes(other, Among::Integers);
    let last = opening.iter().position(|guard| guard.comparisons.iter().all(excluded))?;
    Some(opening[..=last].iter().flat_map(|guard| guard.vars.iter().copied()).collect())
}

/// For each alternative, its guard if testing that first is worth the while.
pub fn of<'a>(program: &mut Program<'a>, alternatives: &[Block<'a>], mentions: &[u32]) -> Vec<Option<Guard<'a>>> {
    if alternatives.len() > MOST {
        return Vec::new();
    }
    let mut openings: Vec<_> = alternatives.iter().map(|block| opening(program, block, mentions)).collect();
    let mut guards = Vec::new();
    while openings.len() > 1 {
        guards.push(openings.remove(0).into_iter().next().and_then(|mut guard| {
            for comparison in &mut guard.comparisons {
                let needed: Option<Vec<_>> = openings.iter().map(|other| stops(comparison, other)).collect();
                comparison.decides_with = needed.map(|needed| {
                    let others = needed.concat().into_iter().filter(|var| !guard.vars.contains(var));
                    others.collect::<BTreeSet<_>>().into_iter().collect()
                });
            }
            // An equation is more often there to bind a variable than to test one.
            let binds = matches!(guard.test, [.., Step { op: Op::Unify(..), .. }]);
            (!binds || guard.comparisons[0].decides_with.is_some()).then_some(guard)
        }));
    }
    guards
}

/// The guards with which the alternative begins, one after the other.
fn opening<'a>(program: &mut Program<'a>, block: &Block<'a>, mentions: &[u32]) -> Vec<Guard<'a>> {
    let next = |program: &mut _, last: &Guard<'a>| {
        // After arithmetic, a variable might not come from outside the alternative.
        let goes_on = !last.test.is_empty() && last.operands.is_empty();
        goes_on.then(|| find(program, &last.rest, mentions)).flatten()
    };
    std::iter::successors(find(program, block, mentions), |last| next(program, last)).take(MOST).collect()
}

fn find<'a>(program: &mut Program<'a>, block: &Block<'a>, mentions: &[u32]) -> Option<Guard<'a>> {
    let (names, steps) =
        block.steps.split_at(block.steps.iter().take_while(|it| matches!(it.op, Op::Name(..))).count());
    let mut reader = Reader::new(program);
    let (operands, later) = steps.split_at(steps.iter().take(MOST).take_while(|step| reader.computes(step.op)).count());
    let (length, comparisons) = match (later.first().map(|step| step.op), block.end) {
        (Some(Op::Bind(truth, End::Call(callee, arguments))), _) => {
            let is_required = matches!(later.get(1)?.op, Op::Require(it) if it == Atom::Var(truth));
            (2, vec![reader.compare(callee, arguments).filter(|_| is_required && mentions[truth.index()] == 1)?])
        }
        (Some(Op::Unify(left, right) | Op::Match(left, Test::Literal(right))), _) => {
            (1, vec![reader.relate(Primitive::Equal, left, right)?])
        }
        (Some(Op::Differ(left, right)), _) => (1, vec![reader.relate(Primitive::NotEqual, left, right)?]),
        (None, End::Switch(subject, arms)) if arms.len() <= MOST && operands.is_empty() => {
            (0, reader.cases(subject, arms)?)
        }
        _ => return None,
    };
    let (test, rest) = steps.split_at(operands.len() + length);
    let rest = Block { steps: reader.program.slice(&[names, rest].concat()), ..*block };
    Some(Guard { vars: reader.vars, comparisons, test, operands, rest })
}
