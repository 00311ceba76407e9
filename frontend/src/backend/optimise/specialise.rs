//! Makes versions of a function for the shapes of its arguments: known numeric types, known functions, and, within a
//! suspension, other suspensions that it would demand at once.

use hashbrown::HashMap;
use toy_bytecode::{Piece, Place, SymbolId};

use super::simplify::Simplifier;
use super::values::Fact;
use crate::backend::ir::{Atom, Block, Body, End, Op, Step, Var};
use crate::backend::program::Program;
use crate::backend::template;

/// The largest function that is copied.
const LARGEST: usize = 200;
/// How deep shapes nest. It ends the copying of a function that passes itself ever larger functions.
const DEEPEST: usize = 3;
const MOST_ARGUMENTS: usize = 16;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    /// An argument of the new function.
    Hole,
    /// One that answers do not show.
    HiddenHole,
    Fixed(Atom),
    /// A partial application, or a call.
    Node(SymbolId, Vec<Shape>),
}

pub struct Clones {
    by_shape: HashMap<Shape, SymbolId>,
    origins: HashMap<SymbolId, Origin>,
    /// How much more code may be copied.
    room: usize,
}

enum Origin {
    Copy { of: SymbolId, is_recursive: bool },
    Fusion,
}

impl Clones {
    pub fn new(program_size: usize) -> Self {
        Self { by_shape: HashMap::new(), origins: HashMap::new(), room: 2000 + 2 * program_size }
    }

    pub fn contains(&self, function: SymbolId) -> bool {
        self.origins.contains_key(&function)
    }

    /// The body of a copy is a call of the original, which must be inlined.
    pub fn is_copy(&self, clone: SymbolId, original: SymbolId) -> bool {
        matches!(self.origins.get(&clone), Some(Origin::Copy { of, .. }) if *of == original)
    }

    pub fn copies_recursion(&self, clone: SymbolId) -> bool {
        matches!(self.origins.get(&clone), Some(Origin::Copy { is_recursive: true, .. }))
    }
}

/// The values for the holes of a shape, from left to right.
#[derive(Default)]
struct Fillings {
    hidden: Vec<Atom>,
    shown: Vec<Atom>,
    fuses: bool,
}

impl<'a> Simplifier<'_, 'a> {
    pub fn specialise_call(&mut self, callee: SymbolId, arguments: &[Atom], place: Place) -> (SymbolId, Vec<Atom>) {
        self.specialise(callee, arguments, false, place).unwrap_or_else(|| (callee, arguments.to_vec()))
    }

    pub fn specialise_suspension(
        &mut self,
        callee: SymbolId,
        arguments: &[Atom],
        place: Place,
    ) -> (SymbolId, Vec<Atom>) {
        let clone = self.may_replace(callee).then(|| self.specialise(callee, arguments, true, place));
        clone.flatten().unwrap_or_else(|| (callee, arguments.to_vec()))
    }

    fn specialise(
        &mut self,
        callee: SymbolId,
        arguments: &[Atom],
        fuse: bool,
        place: Place,
    ) -> Option<(SymbolId, Vec<Atom>)> {
        let mut fillings = Fillings::default();
        let parts = self.shapes(callee, arguments, fuse, 0, &mut fillings);
        let (origin, size) = if fillings.fuses {
            (Origin::Fusion, DEEPEST + 1)
        } else {
            let is_open = parts.iter().all(|part| matches!(part, Shape::Hole | Shape::HiddenHole));
            let summary =
                self.context.summaries.of(self.program, callee).filter(|it| it.size <= LARGEST && !is_open)?;
            (Origin::Copy { of: callee, is_recursive: summary.is_recursive }, summary.size)
        };
        let hidden = fillings.hidden.len();
        let arguments = [fillings.hidden, fillings.shown].concat();
        let (shape, clones) = (Shape::Node(callee, parts), &mut self.context.clones);
        if let Some(&clone) = clones.by_shape.get(&shape) {
            return Some((clone, arguments));
        }
        clones.room = clones.room.checked_sub(size).filter(|_| arguments.len() <= MOST_ARGUMENTS)?;
        let clone = define(self.program, &shape, hidden, arguments.len(), place);
        clones.by_shape.insert(shape, clone);
        clones.origins.insert(clone, origin);
        Some((clone, arguments))
    }

    fn shapes(
        &mut self,
        head: SymbolId,
        arguments: &[Atom],
        fuse: bool,
        depth: usize,
        fillings: &mut Fillings,
    ) -> Vec<Shape> {
        let hidden = usize::from(self.program.module.symbol(head).hidden);
        let demands = if fuse { self.context.summaries.demands(self.program, head) } else { &[] };
        let shape = |(index, &argument): (usize, &Atom)| {
            let argument = self.select(argument, demands.contains(&index) && !self.values.is_shared(argument));
            if index < hidden {
                let is_known = matches!(argument, Atom::Integer(_));
                fillings.hidden.extend((!is_known).then_some(argument));
                return if is_known { Shape::Fixed(argument) } else { Shape::HiddenHole };
            }
            match (self.term(argument), self.values.fact(argument)) {
                (Some((head, held)), _) if held.len() < self.arity(head) && depth < DEEPEST => {
                    Shape::Node(head, self.shapes(head, held, false, depth + 1, fillings))
                }
                (_, Fact::HeldCall(callee, operands, _))
                    if demands.contains(&index)
                        && depth < DEEPEST
                        && !self.values.is_shared(argument)
                        && !self.is_cheap_call(argument, DEEPEST) =>
                {
                    fillings.fuses = true;
                    Shape::Node(callee, self.shapes(callee, operands, true, depth + 1, fillings))
                }
                _ if matches!(argument, Atom::Integer(_)) && (self.is_cheap(head) || depth > 0) => {
                    Shape::Fixed(argument)
                }
                _ => {
                    fillings.shown.push(argument);
                    Shape::Hole
                }
            }
        };
        arguments.iter().enumerate().map(shape).collect()
    }

    /// Whether the machine is likely to compute the suspension on the spot.
    fn is_cheap_call(&self, atom: Atom, depth: usize) -> bool {
        let Fact::HeldCall(callee, operands, _) = self.values.fact(atom) else { return true };
        self.is_cheap(callee) && (depth == 0 || operands.iter().all(|&operand| self.is_cheap_call(operand, depth - 1)))
    }
}

/// Adds a function that stands for the call with all its arguments left open.
pub fn alias<'a>(program: &mut Program<'a>, function: SymbolId, body: Body<'a>) -> SymbolId {
    let symbol = program.module.symbol(function);
    let hole = |index| if index < symbol.hidden.into() { Shape::HiddenHole } else { Shape::Hole };
    let shape = Shape::Node(function, (0..symbol.arity).map(hole).collect());
    let (name, hidden) = (symbol.name.clone(), symbol.hidden);
    let template = show(program, &shape, &mut hidden.into());
    program.derive(&name, body, hidden, template)
}

/// Adds a function that makes the call of this shape.
fn define(program: &mut Program, shape: &Shape, hidden: usize, arity: usize, place: Place) -> SymbolId {
    let mut writer =
        BodyWriter { program, steps: Vec::new(), next_hidden: 0, next_shown: hidden as u32, next: arity as u32 };
    writer.atom(shape, place);
    let BodyWriter { mut steps, next: variables, .. } = writer;
    let Some(Step { op: Op::Suspend(_, callee, arguments), .. }) = steps.pop() else {
        unreachable!("a shape is a call")
    };
    let block = Block { steps: program.slice(&steps), end: End::Call(callee, arguments), place };
    let parameters = program.arena.alloc_slice_fill_with(arity, |index| Var(index as u32));
    let (name, template) = (program.module.symbol(callee).name.clone(), show(program, shape, &mut (hidden as u16)));
    program.derive(&name, Body { parameters, variables, block }, hidden as u8, template)
}

struct BodyWriter<'w, 'a> {
    program: &'w Program<'a>,
    steps: Vec<Step<'a>>,
    next_hidden: u32,
    next_shown: u32,
    next: u32,
}

impl BodyWriter<'_, '_> {
    fn atom(&mut self, shape: &Shape, place: Place) -> Atom {
        let take = |counter: &mut u32| Var(std::mem::replace(counter, *counter + 1));
        Atom::Var(match shape {
            Shape::Fixed(atom) => return *atom,
            Shape::Hole => take(&mut self.next_shown),
            Shape::HiddenHole => take(&mut self.next_hidden),
            Shape::Node(head, parts) => {
                let parts = self.program.arena.alloc_slice_fill_iter(parts.iter().map(|part| self.atom(part, place)));
                let make = if self.program.is_data(*head, parts.len()) { Op::Build } else { Op::Suspend };
                let var = take(&mut self.next);
                self.steps.push(Step { op: make(var, *head, parts), place });
                var
            }
        })
    }
}

/// The template of a shape whose first shown hole is the argument `next`.
fn show(program: &Program, shape: &Shape, next: &mut u16) -> Vec<Piece> {
    let text = |text: &str| Piece::Text(text.into());
    let (symbol, parts) = match shape {
        Shape::Hole => return vec![Piece::Argument(std::mem::replace(next, *next + 1))],
        Shape::Fixed(Atom::Integer(number)) => {
            return vec![text(&template::number(crate::core::Number::Integer(*number)))];
        }
        Shape::Fixed(_) | Shape::HiddenHole => return Vec::new(),
        Shape::Node(head, parts) => (program.module.symbol(*head), parts),
    };
    let operand = |part| match show(program, part, next) {
        pieces if pieces.len() > 1 => [vec![text("(")], pieces, vec![text(")")]].concat(),
        pieces => pieces,
    };
    let operands: Vec<_> = parts.iter().map(operand).collect();
    let own = symbol.function().map_or(&[][..], |function| &function.template);
    let mut following = usize::from(symbol.hidden);
    let mut pieces = vec![text(&if own.is_empty() { template::prefix_name(&symbol.name) } else { "(".into() })];
    for piece in own {
        if let Piece::Argument(index) = *piece {
            following = following.max(usize::from(index) + 1);
            pieces.extend(operands.get(usize::from(index)).into_iter().flatten().cloned());
        } else {
            pieces.push(piece.clone());
        }
    }
    pieces.extend((!own.is_empty()).then(|| text(")")));
    for operand in operands.into_iter().skip(following) {
        pieces.push(text(" "));
        pieces.extend(operand);
    }
    pieces
}
