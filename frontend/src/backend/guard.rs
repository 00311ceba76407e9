//! The comparisons with which rules begin. On known integers they can be made before a choice point is left, and often
//! show that none is needed.

use std::collections::BTreeSet;

use toy_bytecode::{Primitive, SymbolId};

use super::ir::{Atom, Block, End, Op, Step, Test, Var};
use super::program::Program;

/// The most alternatives, or literals, that are tested one by one.
const MOST: usize = 8;

pub struct Comparison<'a> {
    /// Arithmetic in prefix order.
    left: Vec<Atom>,
    right: Vec<Atom>,
    /// Whether it holds when the left side is less, equal and greater.
    holds: [bool; 3],
    /// Computes it.
    pub call: End<'a>,
    /// `Some` if every later alternative fails without effect when it holds and these variables are known as well.
    pub decides_with: Option<Vec<Var>>,
}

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

impl Comparison<'_> {
    fn holds_for(&self, left: i64, right: i64) -> bool {
        self.holds[(left.cmp(&right) as i8 + 1) as usize]
    }

    /// The variables that must be known for this to make an alternative fail within its opening.
    fn stops(&self, opening: &[Guard]) -> Option<Vec<Var>> {
        let last = opening.iter().position(|guard| guard.comparisons.iter().all(|other| self.excludes(other)))?;
        Some(opening[..=last].iter().flat_map(|guard| guard.vars.iter().copied()).collect())
    }

    fn excludes(&self, other: &Self) -> bool {
        let [less, equal, greater] = other.holds;
        let disjoint = |theirs: [bool; 3]| self.holds.iter().zip(theirs).all(|(&mine, theirs)| !(mine && theirs));
        match (&self.right[..], &other.right[..]) {
            (&[Atom::Integer(mine)], &[Atom::Integer(theirs)]) if self.left == other.left => {
                let mut near =
                    [mine, theirs].into_iter().flat_map(|it| [it.saturating_sub(1), it, it.saturating_add(1)]);
                near.all(|value| !(self.holds_for(value, mine) && other.holds_for(value, theirs)))
            }
            _ if (&self.left, &self.right) == (&other.left, &other.right) => disjoint([less, equal, greater]),
            _ => (&self.left, &self.right) == (&other.right, &other.left) && disjoint([greater, equal, less]),
        }
    }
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
                let needed: Option<Vec<_>> = openings.iter().map(|other| comparison.stops(other)).collect();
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
    let mut reader = Reader { program, vars: Vec::new(), results: Vec::new() };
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
            let literal = |test| match test {
                Test::Literal(literal) => reader.relate(Primitive::Equal, subject, literal),
                Test::Term(..) => None,
            };
            (0, arms.iter().map(|arm| arm.test).map(literal).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    let (test, rest) = steps.split_at(operands.len() + length);
    let rest = Block { steps: reader.program.slice(&[names, rest].concat()), ..*block };
    Some(Guard { vars: reader.vars, comparisons, test, operands, rest })
}

/// Follows the arithmetic with which an alternative begins.
struct Reader<'r, 'a> {
    program: &'r mut Program<'a>,
    /// Those that come from outside it.
    vars: Vec<Var>,
    results: Vec<(Var, Vec<Atom>)>,
}

impl<'a> Reader<'_, 'a> {
    /// In prefix order, if it can be an integer.
    fn spell(&mut self, atom: Atom) -> Option<Vec<Atom>> {
        let Some(var) = atom.var() else { return matches!(atom, Atom::Integer(_)).then(|| vec![atom]) };
        if let Some((_, spelling)) = self.results.iter().find(|(result, _)| *result == var) {
            return Some(spelling.clone());
        }
        self.vars.extend((!self.vars.contains(&var)).then_some(var));
        Some(vec![atom])
    }

    /// Whether the step, given known integers, does nothing but make another.
    fn computes(&mut self, op: Op) -> bool {
        use Primitive::*;
        match op {
            Op::Evaluate(atom) => self.spell(atom).is_some(),
            Op::Bind(result, End::Call(callee, &[.., left, right])) => {
                let is_total = match self.program.primitive(callee) {
                    Some(Add | Subtract | Multiply) => true,
                    Some(Quotient | Remainder) => matches!(right, Atom::Integer(divisor) if divisor != 0),
                    _ => false,
                };
                let operands = is_total.then(|| Some([self.spell(left)?, self.spell(right)?].concat())).flatten();
                operands.map(|it| self.results.push((result, [vec![Atom::Symbol(callee)], it].concat()))).is_some()
            }
            _ => false,
        }
    }

    fn relate(&mut self, relation: Primitive, left: Atom, right: Atom) -> Option<Comparison<'a>> {
        let callee = self.program.import(relation);
        self.compare(callee, self.program.slice(&[left, right]))
    }

    /// With a literal on the right, if there is one.
    fn compare(&mut self, callee: SymbolId, arguments: &'a [Atom]) -> Option<Comparison<'a>> {
        let mut holds = match self.program.primitive(callee)? {
            Primitive::Less => [true, false, false],
            Primitive::LessOrEqual => [true, true, false],
            Primitive::Greater => [false, false, true],
            Primitive::GreaterOrEqual => [false, true, true],
            Primitive::Equal | Primitive::IntEqual => [false, true, false],
            Primitive::NotEqual | Primitive::IntNotEqual => [true, false, true],
            _ => return None,
        };
        let &[.., mut left, mut right] = arguments else { return None };
        if left.var().is_none() {
            holds.reverse();
            (left, right) = (right, left);
        }
        let (left, right) = (self.spell(left)?, self.spell(right)?);
        Some(Comparison { left, right, holds, call: End::Call(callee, arguments), decides_with: None })
    }
}
