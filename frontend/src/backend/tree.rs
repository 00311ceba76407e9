//! Definitional trees: which argument a function inspects next, and in what order its rules are tried.

use std::fmt::Write;

use bumpalo::Bump;
use hashbrown::HashMap;
use toy_bytecode::{ConstantId, Module, Place, SymbolId};

use super::ir::{Alternatives, Arm, Atom, Block, End, Op, Step, Test, Var};
use super::{deeper, template};
use crate::core::{Number, Pattern, Rule, Variable};

/// What a tree is built for.
pub trait Grower<'a> {
    fn arena(&self) -> &'a Bump;
    fn variable(&mut self) -> Var;
    fn number(&mut self, number: Number<'a>) -> Atom;
    fn choice(&mut self, alternatives: &[Block<'a>]) -> End<'a>;
    /// Finishes the block in which `rule`, the function's `index`th, has matched.
    fn leaf(&mut self, index: usize, rule: &Rule<'a>, bindings: &[(Variable, Var)], steps: Vec<Step<'a>>) -> Block<'a>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head<'a> {
    Term(SymbolId, usize),
    Number(Number<'a>),
    Char(char),
}

struct Demand<'a> {
    position: Var,
    head: Head<'a>,
    fields: &'a [Pattern<'a>],
}

/// A rule that may still match.
struct Row<'a> {
    index: usize,
    rule: Rule<'a>,
    /// Leftmost last.
    demands: Vec<Demand<'a>>,
    bindings: Vec<(Variable, Var)>,
}

impl<'a> Row<'a> {
    /// Puts the patterns in place of a demand that stood at index `at`.
    fn expect(&mut self, at: usize, positions: &[Var], patterns: &'a [Pattern<'a>]) {
        let mut demands = Vec::new();
        for (&position, mut pattern) in positions.iter().zip(patterns) {
            while let Pattern::As(variable, inner) = *pattern {
                self.bindings.push((variable, position));
                pattern = inner;
            }
            let (head, fields) = match *pattern {
                Pattern::Wildcard | Pattern::As(..) => continue,
                Pattern::Variable(variable) => {
                    self.bindings.push((variable, position));
                    continue;
                }
                Pattern::Number(number) => (Head::Number(number), &[][..]),
                Pattern::Char(character) => (Head::Char(character), &[][..]),
                Pattern::Term(symbol, fields) => (Head::Term(symbol, fields.len()), fields),
            };
            demands.push(Demand { position, head, fields });
        }
        self.demands.splice(at..at, demands.into_iter().rev());
    }

    fn find(&self, position: Var) -> Option<usize> {
        self.demands.iter().rposition(|demand| demand.position == position)
    }
}

pub fn grow<'a>(grower: &mut impl Grower<'a>, arguments: &[Var], rules: &[Rule<'a>]) -> Block<'a> {
    let row = |(index, &rule): (usize, &Rule<'a>)| {
        let mut row = Row { index, rule, demands: Vec::new(), bindings: Vec::new() };
        row.expect(0, arguments, rule.patterns);
        row
    };
    branch(grower, rules.iter().enumerate().map(row).collect())
}

fn branch<'a>(grower: &mut impl Grower<'a>, mut rows: Vec<Row<'a>>) -> Block<'a> {
    let arena = grower.arena();
    let mut steps = Vec::new();
    let (end, place) = loop {
        let Some(first) = rows.first() else { break (End::Fail, Place::default()) };
        let place = first.rule.place;
        let (length, position) = run(&rows);
        if length < rows.len() {
            let alternatives = alternatives(grower, rows);
            break (grower.choice(&alternatives), place);
        }
        let Some(position) = position else { return grower.leaf(first.index, &first.rule, &first.bindings, steps) };
        let mut groups = split(grower, rows, position);
        if groups.len() > 1 {
            let arm = |(test, rows)| Arm { test, block: deeper(|| branch(grower, rows)) };
            let arms: Vec<_> = groups.into_iter().map(arm).collect();
            break (End::Switch(Atom::Var(position), arena.alloc_slice_copy(&arms)), place);
        }
        let (test, matched) = groups.swap_remove(0);
        steps.push(Step { op: Op::Match(Atom::Var(position), test), place });
        rows = matched;
    };
    Block { steps: arena.alloc_slice_copy(&steps), end, place }
}

/// How many of the first rows demand one position, and the leftmost such. A row that demands nothing stands alone.
fn run(rows: &[Row]) -> (usize, Option<Var>) {
    let mut best = (1, None);
    for demand in rows[0].demands.iter().rev() {
        let length = rows.iter().take_while(|row| row.find(demand.position).is_some()).count();
        if length > best.0 || best.1.is_none() {
            best = (length, Some(demand.position));
        }
        if length == rows.len() {
            break;
        }
    }
    best
}

fn alternatives<'a>(grower: &mut impl Grower<'a>, rows: Vec<Row<'a>>) -> Vec<Block<'a>> {
    let mut rows = rows.into_iter();
    let mut blocks = Vec::new();
    while !rows.as_slice().is_empty() {
        let (length, _) = run(rows.as_slice());
        blocks.push(deeper(|| branch(grower, rows.by_ref().take(length).collect())));
    }
    blocks
}

/// Groups the rows by what they demand at the position, in order of first appearance.
fn split<'a>(grower: &mut impl Grower<'a>, rows: Vec<Row<'a>>, position: Var) -> Vec<(Test<'a>, Vec<Row<'a>>)> {
    let mut groups = Vec::new();
    let mut group_of = HashMap::new();
    for mut row in rows {
        let at = row.find(position).expect("every row of a run demands its position");
        let demand = row.demands.remove(at);
        let group = *group_of.entry(demand.head).or_insert_with(|| {
            let test = match demand.head {
                Head::Term(symbol, count) => {
                    Test::Term(symbol, grower.arena().alloc_slice_fill_with(count, |_| grower.variable()))
                }
                Head::Number(number) => Test::Literal(grower.number(number)),
                Head::Char(character) => Test::Literal(Atom::Char(character)),
            };
            groups.push((test, Vec::new()));
            groups.len() - 1
        });
        row.expect(at, groups[group].0.fields(), demand.fields);
        groups[group].1.push(row);
    }
    groups
}

/// A tree whose leaves return the number of their rule.
struct Outline<'a> {
    arena: &'a Bump,
    module: &'a Module,
    variables: u32,
    numbers: Vec<Number<'a>>,
    text: String,
}

impl<'a> Grower<'a> for Outline<'a> {
    fn arena(&self) -> &'a Bump {
        self.arena
    }

    fn variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables)
    }

    fn choice(&mut self, alternatives: &[Block<'a>]) -> End<'a> {
        End::Choice(self.arena.alloc_slice_copy(alternatives), Alternatives::Overlapping)
    }

    fn number(&mut self, number: Number<'a>) -> Atom {
        self.numbers.push(number);
        Atom::Constant(ConstantId(self.numbers.len() as u32 - 1))
    }

    fn leaf(&mut self, index: usize, rule: &Rule<'a>, _: &[(Variable, Var)], steps: Vec<Step<'a>>) -> Block<'a> {
        let end = End::Return(Atom::Integer(index as i64 + 1));
        Block { steps: self.arena.alloc_slice_copy(&steps), end, place: rule.place }
    }
}

impl Outline<'_> {
    fn term(&self, symbol: SymbolId, fields: &[Var]) -> String {
        let head = self.module.symbol(symbol);
        let names: Vec<_> = fields.iter().skip(head.hidden.into()).map(|field| format!("X{}", field.0)).collect();
        match (symbol, &names[..]) {
            (SymbolId::TUPLE, _) => format!("({})", names.join(", ")),
            (SymbolId::CONS, [item, rest]) => format!("[{item} | {rest}]"),
            _ => names.iter().fold(template::prefix_name(&head.name), |text, name| text + " " + name),
        }
    }

    fn test(&self, position: Atom, test: Test) -> String {
        let pattern = match test {
            Test::Term(symbol, fields) => self.term(symbol, fields),
            Test::Literal(Atom::Constant(id)) => template::number(self.numbers[id.0 as usize]),
            Test::Literal(Atom::Char(character)) => template::quoted([character], '\''),
            Test::Literal(_) => String::new(),
        };
        format!("X{} is {pattern}", position.var().map_or(0, |var| var.0))
    }

    /// Writes `parts` and the tests that follow without a branch on one line, and the branches below it.
    fn write(&mut self, mut parts: Vec<String>, block: &Block, depth: usize) {
        for step in block.steps {
            if let Op::Match(position, test) = step.op {
                parts.push(self.test(position, test));
            }
        }
        let mut line = parts.join(", ");
        if let End::Return(Atom::Integer(rule)) = block.end {
            let colon = if line.is_empty() { "" } else { ": " };
            let _ = write!(line, "{colon}rule {rule}, line {}", block.place.line);
        }
        if !line.is_empty() {
            let _ = writeln!(self.text, "{}{line}", "  ".repeat(depth));
        }
        let depth = depth + usize::from(!line.is_empty());
        for (index, branch) in block.end.branches().enumerate() {
            if let End::Switch(position, arms) = block.end {
                deeper(|| self.write(vec![self.test(position, arms[index].test)], branch, depth));
            } else {
                let _ = writeln!(self.text, "{}{}", "  ".repeat(depth), if index == 0 { "try" } else { "then" });
                deeper(|| self.write(Vec::new(), branch, depth + 1));
            }
        }
    }
}

pub fn show(module: &Module, function: SymbolId, rules: &[Rule]) -> String {
    let arena = Bump::new();
    let mut outline = Outline { arena: &arena, module, variables: 0, numbers: Vec::new(), text: String::new() };
    let symbol = module.symbol(function);
    let argument = |index| if index < u16::from(symbol.hidden) { Var(0) } else { outline.variable() };
    let arguments: Vec<_> = (0..symbol.arity).map(argument).collect();
    let block = grow(&mut outline, &arguments, rules);
    outline.text = outline.term(function, &arguments) + "\n";
    outline.write(Vec::new(), &block, 1);
    outline.text
}
