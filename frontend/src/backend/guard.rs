//! The comparisons with which rules begin. On known integers they can be made before a choice point is left, and often
//! show that none is needed.

use toy_bytecode::{Primitive, SymbolId};

use super::ir::{Atom, Block, End, Op, Step, Test, Var};
use super::program::Program;

/// The most alternatives, or literals, that are tested one by one.
const MOST: usize = 8;

#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    left: Atom,
    right: Atom,
    /// Whether it holds when the left side is less, equal and greater.
    holds: [bool; 3],
    /// Computes it.
    pub call: End<'a>,
    /// No later alternative can start when it holds.
    pub is_decisive: bool,
}

/// An alternative fails at once, with no effect, if `vars` are known and none of the comparisons holds.
pub struct Guard<'a> {
    pub vars: Vec<Var>,
    /// One for each arm if the alternative is a switch, else one.
    pub comparisons: Vec<Comparison<'a>>,
    /// The steps that make the comparison; none for a switch.
    pub test: &'a [Step<'a>],
    /// The alternative without them.
    pub rest: Block<'a>,
}

impl Comparison<'_> {
    fn holds_for(&self, left: i64, right: i64) -> bool {
        self.holds[(left.cmp(&right) as i8 + 1) as usize]
    }

    fn excludes(&self, other: &Self) -> bool {
        let [less, equal, greater] = other.holds;
        let disjoint = |theirs: [bool; 3]| self.holds.iter().zip(theirs).all(|(&mine, theirs)| !(mine && theirs));
        match (self.right, other.right) {
            (Atom::Integer(mine), Atom::Integer(theirs)) if self.left == other.left => {
                let mut near =
                    [mine, theirs].into_iter().flat_map(|it| [it.saturating_sub(1), it, it.saturating_add(1)]);
                near.all(|value| !(self.holds_for(value, mine) && other.holds_for(value, theirs)))
            }
            _ if (self.left, self.right) == (other.left, other.right) => disjoint([less, equal, greater]),
            _ => (self.left, self.right) == (other.right, other.left) && disjoint([greater, equal, less]),
        }
    }
}

/// For each alternative, its guard if testing that first is worth the while.
pub fn of<'a>(program: &mut Program<'a>, alternatives: &[Block<'a>], mentions: &[u32]) -> Vec<Option<Guard<'a>>> {
    if alternatives.len() > MOST {
        return Vec::new();
    }
    let mut guards: Vec<_> = alternatives.iter().map(|block| find(program, block, mentions)).collect();
    let mut later = &mut guards[..];
    while let Some((first, rest)) = later.split_first_mut() {
        if let Some(guard) = first {
            for comparison in &mut guard.comparisons {
                let excludes = |other: &Guard| other.comparisons.iter().all(|other| comparison.excludes(other));
                comparison.is_decisive = rest.iter().all(|other| other.as_ref().is_some_and(excludes));
            }
            // An equation is more often there to bind a variable than to test one.
            let solves = matches!(guard.test, [Step { op: Op::Unify(..) | Op::Differ(..), .. }]);
            if rest.is_empty() || solves && !guard.comparisons[0].is_decisive {
                *first = None;
            }
        }
        later = rest;
    }
    guards
}

fn find<'a>(program: &mut Program<'a>, block: &Block<'a>, mentions: &[u32]) -> Option<Guard<'a>> {
    let (names, steps) =
        block.steps.split_at(block.steps.iter().take_while(|it| matches!(it.op, Op::Name(..))).count());
    let mut relate = |primitive, left, right| {
        let callee = program.import(primitive);
        compare(program, callee, program.slice(&[left, right]))
    };
    let (length, comparisons) = match (steps.first().map(|step| step.op), block.end) {
        (Some(Op::Bind(truth, End::Call(callee, arguments))), _) => {
            let is_required = matches!(steps.get(1)?.op, Op::Require(it) if it == Atom::Var(truth));
            (2, vec![compare(program, callee, arguments).filter(|_| is_required && mentions[truth.index()] == 1)?])
        }
        (Some(Op::Unify(left, right) | Op::Match(left, Test::Literal(right))), _) => {
            (1, vec![relate(Primitive::Equal, left, right)?])
        }
        (Some(Op::Differ(left, right)), _) => (1, vec![relate(Primitive::NotEqual, left, right)?]),
        (None, End::Switch(subject, arms)) if arms.len() <= MOST => {
            let literal =
                |test| if let Test::Literal(it) = test { relate(Primitive::Equal, subject, it) } else { None };
            (0, arms.iter().map(|arm| arm.test).map(literal).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    let vars = [comparisons[0].left, comparisons[0].right].into_iter().filter_map(Atom::var).collect();
    let rest = Block { steps: program.slice(&[names, &steps[length..]].concat()), ..*block };
    Some(Guard { vars, comparisons, test: &steps[..length], rest })
}

/// With a literal on the right, if there is one.
fn compare<'a>(program: &Program, callee: SymbolId, arguments: &'a [Atom]) -> Option<Comparison<'a>> {
    let mut holds = match program.primitive(callee)? {
        Primitive::Less => [true, false, false],
        Primitive::LessOrEqual => [true, true, false],
        Primitive::Greater => [false, false, true],
        Primitive::GreaterOrEqual => [false, true, true],
        Primitive::Equal | Primitive::IntEqual => [false, true, false],
        Primitive::NotEqual | Primitive::IntNotEqual => [true, false, true],
        _ => return None,
    };
    let (left, right) = match *arguments {
        [.., left @ Atom::Var(_), right @ (Atom::Var(_) | Atom::Integer(_))] => (left, right),
        [.., left @ Atom::Integer(_), right @ Atom::Var(_)] => {
            holds.reverse();
            (right, left)
        }
        _ => return None,
    };
    Some(Comparison { left, right, holds, call: End::Call(callee, arguments), is_decisive: false })
}
