//! Types with unknowns, which values decide as they are checked. Nothing here recurses.

use hashbrown::{HashMap, HashSet};
use toy_bytecode::{Definition, Module, SymbolId, Type, TypeId, TypeNode};

/// An index into `Types::cells`.
pub type Ty = usize;

#[derive(Clone, Copy)]
enum Cell {
    Unknown {
        numeric: bool,
    },
    Link(Ty),
    /// Its parts are the cells from this one on.
    Known(TypeNode, Ty),
}

/// What the variables of some signatures stand for.
pub type Instance = HashMap<TypeNode, Ty>;

pub struct Types<'m> {
    pub module: &'m Module,
    cells: Vec<Cell>,
    /// The unknowns before this cell can no longer be decided.
    rigid: Ty,
}

fn part_count(module: &Module, head: TypeNode) -> usize {
    match head {
        TypeNode::Function => 2,
        TypeNode::Tuple(components) => components.into(),
        TypeNode::Data(id) => module.types[id.0 as usize].parameters.into(),
        _ => 0,
    }
}

/// The first argument of a function type, and what is left.
pub fn split_function<'t>(module: &Module, nodes: &'t [TypeNode]) -> Option<(&'t [TypeNode], &'t [TypeNode])> {
    let rest = nodes.strip_prefix(&[TypeNode::Function])?;
    let mut missing = 1;
    let last = rest.iter().position(|&node| {
        missing = missing + part_count(module, node) - 1;
        missing == 0
    })?;
    Some(rest.split_at(last + 1))
}

impl<'m> Types<'m> {
    pub fn new(module: &'m Module) -> Self {
        Self { module, cells: Vec::new(), rigid: 0 }
    }

    /// The first of `count` new unknowns.
    pub fn unknowns(&mut self, count: usize) -> Ty {
        let first = self.cells.len();
        self.cells.resize(first + count, Cell::Unknown { numeric: false });
        first
    }

    /// From now on a value must fit whatever the present unknowns might be.
    pub fn make_rigid(&mut self) {
        self.rigid = self.cells.len();
    }

    /// An empty signature fits everything.
    pub fn instantiate(&mut self, nodes: &[TypeNode], instance: &mut Instance) -> Ty {
        let whole = self.unknowns(1);
        self.fill(whole, nodes, instance);
        whole
    }

    fn fill(&mut self, mut hole: Ty, nodes: &[TypeNode], instance: &mut Instance) {
        let mut holes = Vec::new();
        for &node in nodes {
            self.cells[hole] = if let TypeNode::Variable(_) | TypeNode::Number(_) = node {
                match *instance.entry(node).or_insert(hole) {
                    first if first == hole => Cell::Unknown { numeric: matches!(node, TypeNode::Number(_)) },
                    first => Cell::Link(first),
                }
            } else {
                let count = part_count(self.module, node);
                let first = self.unknowns(count);
                holes.extend((first..first + count).rev());
                Cell::Known(node, first)
            };
            hole = holes.pop().unwrap_or(hole);
        }
    }

    /// The first of the types of `count` arguments, and the type of the result.
    pub fn function(&mut self, mut signature: &[TypeNode], count: usize, instance: &mut Instance) -> (Ty, Ty) {
        let first = self.unknowns(count);
        for hole in first..first + count {
            let (argument, rest) = split_function(self.module, signature).unwrap_or_default();
            self.fill(hole, argument, instance);
            signature = rest;
        }
        (first, self.instantiate(signature, instance))
    }

    fn resolve(&self, mut ty: Ty) -> Ty {
        while let Cell::Link(next) = self.cells[ty] {
            ty = next;
        }
        ty
    }

    pub fn head(&self, ty: Ty) -> Option<TypeNode> {
        if let Cell::Known(head, _) = self.cells[self.resolve(ty)] { Some(head) } else { None }
    }

    /// Makes sure that the type begins so, and gives its first part.
    pub fn expect(&mut self, ty: Ty, head: TypeNode) -> Option<Ty> {
        let ty = self.resolve(ty);
        match self.cells[ty] {
            Cell::Known(known, first) => (known == head).then_some(first),
            Cell::Unknown { numeric } if ty >= self.rigid && (!numeric || is_number(head)) => {
                let first = self.unknowns(part_count(self.module, head));
                self.cells[ty] = Cell::Known(head, first);
                Some(first)
            }
            _ => None,
        }
    }

    /// As with a literal, a whole number leaves open whether it is an `int` or a `real`.
    pub fn expect_number(&mut self, ty: Ty, is_whole: bool) -> bool {
        let ty = self.resolve(ty);
        match self.cells[ty] {
            _ if !is_whole => self.expect(ty, TypeNode::Real).is_some(),
            Cell::Known(head, _) => is_number(head),
            Cell::Unknown { numeric } if numeric || ty >= self.rigid => {
                self.cells[ty] = Cell::Unknown { numeric: true };
                true
            }
            _ => false,
        }
    }

    pub fn expect_tuple(&mut self, ty: Ty, count: u8) -> Option<Ty> {
        self.expect(ty, if count == 0 { TypeNode::Data(TypeId::UNIT) } else { TypeNode::Tuple(count) })
    }

    /// Makes sure that the constructor is of this type, and gives the type of its first argument.
    pub fn expect_constructor(&mut self, ty: Ty, constructor: SymbolId) -> Option<Ty> {
        let (module, symbol) = (self.module, self.module.symbol(constructor));
        let Definition::Constructor(of) = symbol.definition else { return None };
        let first_parameter = self.expect(ty, TypeNode::Data(of))?;
        if symbol.arity == 0 {
            return Some(first_parameter);
        }
        let results = std::iter::successors(Some(&symbol.signature[..]), |rest| Some(split_function(module, rest)?.1));
        let parameters = results.last().and_then(|result| result.strip_prefix(&[TypeNode::Data(of)]));
        let given = (first_parameter..).take(part_count(module, TypeNode::Data(of))).map(|it| self.resolve(it));
        let mut instance = parameters.unwrap_or_default().iter().copied().zip(given).collect();
        Some(self.function(&symbol.signature, symbol.arity.into(), &mut instance).0)
    }

    pub fn unify(&mut self, left: Ty, right: Ty) -> bool {
        let (mut waiting, mut seen) = (vec![(left, right)], HashSet::new());
        while let Some((left, right)) = waiting.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            if let (Cell::Known(head, first), Cell::Known(other_head, other)) = (self.cells[left], self.cells[right])
                && head == other_head
            {
                waiting.extend((first..).zip(other..).take(part_count(self.module, head)));
            } else if !self.link(left.max(right), left.min(right)) && !self.link(left.min(right), left.max(right)) {
                return false;
            }
        }
        true
    }

    fn link(&mut self, unknown: Ty, to: Ty) -> bool {
        let Cell::Unknown { numeric } = self.cells[unknown] else { return false };
        let fits = unknown >= self.rigid && !self.occurs(unknown, to) && (!numeric || self.expect_number(to, true));
        if fits {
            self.cells[unknown] = Cell::Link(to);
        }
        fits
    }

    fn occurs(&self, unknown: Ty, within: Ty) -> bool {
        let (mut waiting, mut seen) = (vec![within], HashSet::new());
        while let Some(ty) = waiting.pop().map(|ty| self.resolve(ty)) {
            match self.cells[ty] {
                _ if ty == unknown => return true,
                Cell::Known(head, first) if seen.insert(ty) => waiting.extend(self.parts(head, first)),
                _ => {}
            }
        }
        false
    }

    fn parts(&self, head: TypeNode, first: Ty) -> std::ops::Range<Ty> {
        first..first + part_count(self.module, head)
    }

    /// The type as far as it is known. `None` if shared parts would make it too long to write out.
    pub fn signature(&self, ty: Ty) -> Option<Type> {
        let most = self.cells.len() + (1 << 20);
        let (mut nodes, mut waiting) = (Type::new(), vec![ty]);
        while let Some(ty) = waiting.pop().map(|ty| self.resolve(ty)) {
            nodes.push(match self.cells[ty] {
                _ if nodes.len() > most => return None,
                Cell::Known(head, first) => {
                    waiting.extend(self.parts(head, first).rev());
                    head
                }
                Cell::Unknown { numeric: true } => TypeNode::Number(ty as u32),
                _ => TypeNode::Variable(ty as u32),
            });
        }
        Some(nodes)
    }

    /// For a message: `a number`, or the type in backquotes.
    pub fn describe(&self, ty: Ty) -> String {
        let ty = self.resolve(ty);
        match self.cells[ty] {
            Cell::Unknown { numeric: true } if ty < self.rigid => "a whole number".into(),
            Cell::Unknown { numeric: true } => "a number".into(),
            Cell::Unknown { .. } => "a type that the arguments do not decide".into(),
            _ => format!("`{}`", self.show(ty)),
        }
    }

    fn show(&self, ty: Ty) -> String {
        enum Job {
            Text(&'static str),
            /// And whether it is the argument of another.
            Type(Ty, bool),
        }
        let (mut text, mut jobs) = (String::new(), vec![Job::Type(ty, false)]);
        while let Some(job) = jobs.pop() {
            let (head, first, is_argument) = match job {
                _ if text.len() > 100 => return text + "...",
                Job::Text(piece) => {
                    text += piece;
                    continue;
                }
                Job::Type(ty, is_argument) => match self.cells[self.resolve(ty)] {
                    Cell::Known(head, first) => (head, first, is_argument),
                    _ => (TypeNode::Variable(0), 0, is_argument),
                },
            };
            let parts = self.parts(head, first);
            let [left, right] = if is_argument && !parts.is_empty() { ["(", ")"] } else { ["", ""] };
            let (opening, name, between, closing) = match head {
                TypeNode::Int => ("", "int", "", ""),
                TypeNode::Real => ("", "real", "", ""),
                TypeNode::Char => ("", "char", "", ""),
                TypeNode::Variable(_) | TypeNode::Number(_) => ("", "_", "", ""),
                TypeNode::Function => (left, "", " -> ", right),
                TypeNode::Tuple(_) => ("(", "", ", ", ")"),
                TypeNode::Data(TypeId::LIST) => ("[", "", "", "]"),
                TypeNode::Data(id) => (left, self.module.types[id.0 as usize].name.as_str(), " ", right),
            };
            text.extend([opening, name]);
            jobs.push(Job::Text(closing));
            for part in parts.rev() {
                let is_argument = !name.is_empty()
                    || head == TypeNode::Function && part == first && self.head(part) == Some(TypeNode::Function);
                jobs.push(Job::Type(part, is_argument));
                jobs.extend((part > first || !name.is_empty()).then_some(Job::Text(between)));
            }
        }
        text
    }
}

fn is_number(head: TypeNode) -> bool {
    matches!(head, TypeNode::Int | TypeNode::Real)
}
