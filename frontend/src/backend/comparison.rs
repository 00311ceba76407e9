//! Reads the arithmetic comparisons in a rule, and tells which of them cannot hold together.

use toy_bytecode::{Primitive, SymbolId};

use super::ir::{Arm, Atom, End, Op, Test, Var};
use super::program::Program;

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

#[derive(Clone, Copy)]
pub enum Among {
    Integers,
    Numbers,
}

impl Comparison<'_> {
    pub fn mentions(&self, var: Var) -> bool {
        self.left.contains(&Atom::Var(var)) || self.right.contains(&Atom::Var(var))
    }

    pub fn is_equation(&self) -> bool {
        self.holds == [false, true, false]
    }

    fn holds_for(&self, left: i128, right: i128) -> bool {
        self.holds[(left.cmp(&right) as i8 + 1) as usize]
    }

    pub fn excludes(&self, other: &Self, among: Among) -> bool {
        let [less, equal, greater] = other.holds;
        let disjoint = |theirs: [bool; 3]| self.holds.iter().zip(theirs).all(|(&mine, theirs)| !(mine && theirs));
        match (&self.right[..], &other.right[..]) {
            (&[Atom::Integer(mine)], &[Atom::Integer(theirs)]) if self.left == other.left => {
                // Doubling makes room for a value between two neighbouring integers.
                let scale = if matches!(among, Among::Numbers) { 2 } else { 1 };
                let [mine, theirs] = [mine, theirs].map(|literal| i128::from(literal) * scale);
                let mut near = [mine, theirs].into_iter().flat_map(|it| [it - 1, it, it + 1]);
                near.all(|value| !(self.holds_for(value, mine) && other.holds_for(value, theirs)))
            }
            _ if (&self.left, &self.right) == (&other.left, &other.right) => disjoint([less, equal, greater]),
            _ => (&self.left, &self.right) == (&other.right, &other.left) && disjoint([greater, equal, less]),
        }
    }
}

/// Follows the arithmetic with which an alternative begins.
pub struct Reader<'r, 'a> {
    pub program: &'r mut Program<'a>,
    /// Those that come from outside it.
    pub vars: Vec<Var>,
    results: Vec<(Var, Vec<Atom>)>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(program: &'r mut Program<'a>) -> Self {
        Self { program, vars: Vec::new(), results: Vec::new() }
    }

    pub fn is_result(&self, var: Var) -> bool {
        self.results.iter().any(|&(result, _)| result == var)
    }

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
    pub fn computes(&mut self, op: Op) -> bool {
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

    pub fn relate(&mut self, relation: Primitive, left: Atom, right: Atom) -> Option<Comparison<'a>> {
        let callee = self.program.import(relation);
        self.compare(callee, self.program.slice(&[left, right]))
    }

    /// One for each arm, if all test for integers.
    pub fn cases(&mut self, subject: Atom, arms: &[Arm]) -> Option<Vec<Comparison<'a>>> {
        let literal = |arm: &Arm| match arm.test {
            Test::Literal(literal) => self.relate(Primitive::Equal, subject, literal),
            Test::Term(..) => None,
        };
        arms.iter().map(literal).collect()
    }

    /// With a literal on the right, if there is one.
    pub fn compare(&mut self, callee: SymbolId, arguments: &'a [Atom]) -> Option<Comparison<'a>> {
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
