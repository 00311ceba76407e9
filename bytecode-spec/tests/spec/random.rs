//! Random modules that verify, with every feature of the format and names chosen to confuse a text format.

use fastrand::Rng;
use toy_bytecode::*;

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "map", "go''", "f.1", "f.", "f$x#2", "r0", "r", "L3", "X", "_", "_X", "+", "-", "->", "|", ",", "%", "+%", "::", ":",
    "..", "=", "@", "[]", "()", "(", "(+)", "$0", "1", "-1", "1/2", "true", "int", "real", "char", "bool", "unit",
    "tasm", "function", "library", "library::map", "program", "hidden", "of", "infixl", "locals", "template", "goal",
    "a b", " a", "a\nb", "a\rb", "\t", "\0", "`", "\"", "'", "\\", "\\u{41}", "ñ€😀", "\u{feff}", "\u{2028}", "e\u{301}",
    "dir/map.toy", "file.1", "<goal>",
];
const CHARS: &[char] = &['a', ' ', '\'', '"', '\\', '\n', '\r', '\0', '%', ',', '|', 'ñ', '€', '\u{301}', char::MAX];
const INTEGERS: &[i64] = &[0, 1, -1, 125, 126, -126, 32767, 32768, 1 << 31, -(1 << 31) - 1, i64::MAX, i64::MIN];
const WORDS: &[u32] = &[0, 1, 12, 13, 250, 251, 65535, 65536, u32::MAX];

pub fn module(seed: u64) -> Module {
    let mut maker = Maker { rng: Rng::with_seed(seed), module: Module::default() };
    maker.files_and_types();
    maker.symbols();
    for _ in 0..maker.rng.usize(..10) {
        let constant = maker.constant();
        maker.module.constants.push(constant);
    }
    for index in 0..maker.module.symbols.len() {
        if maker.module.symbols[index].function().is_some() {
            let function = maker.function(maker.module.symbols[index].arity);
            maker.module.symbols[index].definition = Definition::Function(function);
        }
    }
    maker.module.goal = maker.goal();
    if maker.rng.bool() {
        maker.notes();
    }
    maker.module
}

/// The file with this body, under a header that fits it.
pub fn seal(version: u8, body: &[u8]) -> Vec<u8> {
    let length = body.len() as u64;
    [&MAGIC[..], &[version, 0, 0, 0], &length.to_le_bytes(), &checksum(body).to_le_bytes(), body].concat()
}

/// Changes, inserts or removes a few bytes of the body, and keeps the header valid.
pub fn mutate(file: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut body = file[24..].to_vec();
    for _ in 0..rng.usize(1..3) {
        let at = rng.usize(..body.len());
        match rng.u8(..8) {
            0 => body.insert(at, rng.u8(..)),
            1 => _ = body.remove(at),
            2 | 3 => body[at] = rng.u8(..),
            4 | 5 => body[at] = rng.u8(..5),
            _ => body[at] ^= 1 << rng.u8(..8),
        }
    }
    seal(file[8], &body)
}

struct Maker {
    rng: Rng,
    module: Module,
}

impl Maker {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn several<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(..=most)).map(|_| make(self)).collect()
    }

    /// Half the time one of a very few, so that scopes clash.
    fn name(&mut self) -> String {
        let choices = if self.rng.bool() { &["map", "[]", "()", "+", "bool", ""] } else { NAMES };
        self.pick(choices).into()
    }

    fn scope(&mut self) -> Scope {
        self.pick(&[Scope::Program, Scope::Library, Scope::Internal])
    }

    fn files_and_types(&mut self) {
        self.module.files = self.several(4, |this| SourceFile {
            name: this.name(),
            role: this.pick(&[FileRole::Program, FileRole::Library, FileRole::Goal]),
            checksum: this.pick(WORDS),
        });
        for _ in 0..self.rng.usize(..8) {
            let (name, scope, parameters) = (self.name(), self.scope(), self.pick(&[0, 0, 0, 1, 2, 15]));
            let alias = if self.rng.u8(..4) == 0 { self.signature() } else { Type::new() };
            if !self.module.types.iter().any(|other| (&other.name, other.scope) == (&name, scope)) {
                self.module.types.push(TypeDeclaration { name, scope, parameters, alias });
            }
        }
    }

    fn data_types(&self) -> Vec<TypeId> {
        (0..).zip(&self.module.types).filter(|(_, it)| it.alias.is_empty()).map(|(index, _)| TypeId(index)).collect()
    }

    fn signature(&mut self) -> Type {
        let (mut nodes, mut missing) = (Type::new(), usize::from(self.rng.u8(..5) > 0));
        while missing > 0 {
            let (data, components, index) = (self.pick(&self.data_types()), self.rng.u8(2..5), self.pick(WORDS));
            let (node, parts) = match self.rng.u8(..if nodes.len() < 8 { 11 } else { 5 }) {
                0 => (TypeNode::Int, 0),
                1 => (TypeNode::Real, 0),
                2 => (TypeNode::Char, 0),
                3 => (TypeNode::Variable(index), 0),
                4 => (TypeNode::Number(index), 0),
                5 => (TypeNode::Tuple(components), components),
                6 | 7 => (TypeNode::Function, 2),
                _ => (TypeNode::Data(data), self.module.types[data.0 as usize].parameters),
            };
            nodes.push(node);
            missing = missing - 1 + usize::from(parts);
        }
        nodes
    }

    fn symbols(&mut self) {
        let own_types = self.data_types().split_off(3);
        for _ in 0..self.rng.usize(..16) {
            let (mut name, mut arity) = (self.name(), self.rng.u16(..4));
            let definition = match self.rng.u8(..6) {
                0 | 1 if !own_types.is_empty() => Definition::Constructor(self.pick(&own_types)),
                2 => {
                    let primitive = self.pick(Primitive::ALL);
                    (name, arity) = (primitive.name().into(), primitive.arity() as u16);
                    Definition::Primitive
                }
                3 => Definition::Host,
                _ => Definition::Function(Function::default()),
            };
            let hidden = if matches!(definition, Definition::Constructor(_)) { 0 } else { self.rng.u8(..=arity as u8) };
            let associativity = self.pick(&[Associativity::None, Associativity::Left, Associativity::Right]);
            let fixity = self.rng.bool().then(|| Fixity { level: self.pick(WORDS), associativity });
            let (scope, signature) = (self.scope(), self.signature());
            if !name.is_empty() && !self.module.symbols.iter().any(|it| (&it.name, it.scope) == (&name, scope)) {
                self.module.symbols.push(Symbol { name, scope, arity, hidden, fixity, signature, definition });
            }
        }
    }

    fn symbol_where(&mut self, test: impl Fn(&Symbol) -> bool) -> Option<(SymbolId, u16)> {
        let fitting: Vec<_> = (0..).zip(&self.module.symbols).filter(|(_, symbol)| test(symbol)).collect();
        self.rng.choice(fitting).map(|(index, symbol)| (SymbolId(index), symbol.arity))
    }

    /// A symbol, and a number of arguments with which it is data.
    fn head(&mut self) -> (SymbolId, u16) {
        let (id, arity) = self.symbol_where(|it| it.is_constructor() || it.arity > 0).expect("`true` will do");
        let most = arity - u16::from(!self.module.symbol(id).is_constructor());
        (id, if id == SymbolId::TUPLE { self.pick(&[0, 2, 3]) } else { self.rng.u16(..=most) })
    }

    fn value(&mut self, written: &[Register]) -> Value {
        match self.rng.u8(..6) {
            0 | 1 if !written.is_empty() => Value::Register(self.pick(written)),
            2 if !self.module.constants.is_empty() => {
                Value::Constant(ConstantId(self.rng.u32(..self.module.constants.len() as u32)))
            }
            3 => Value::Char(self.pick(CHARS)),
            4 => Value::Atom(self.head().0),
            _ => Value::Integer(self.pick(INTEGERS)),
        }
    }

    fn magnitude(&mut self) -> Vec<u8> {
        let length = self.pick(&[0, 0, 0, 0, 0, 1, 7, 8, 300]);
        let mut bytes: Vec<u8> = (0..length).map(|_| self.pick(&[0, 0, 1, 255])).collect();
        bytes.push(self.pick(&[1, 1, 1, 2, 3, 5, 8, 10, 128, 250]));
        bytes
    }

    fn constant(&mut self) -> Constant {
        match self.rng.u8(..9) {
            0 if !self.module.constants.is_empty() => self.rng.choice(&self.module.constants).unwrap().clone(),
            1 => Constant::Text(self.several(3, Self::name).concat()),
            2 | 3 => Constant::List(self.several(3, |this| this.value(&[]))),
            4 => {
                let (head, count) = self.head();
                Constant::Term(head, (0..count).map(|_| self.value(&[])).collect())
            }
            5 => Constant::Number { negative: false, numerator: Vec::new(), denominator: self.magnitude() },
            _ => Constant::Number {
                negative: self.rng.bool(),
                numerator: self.magnitude(),
                denominator: self.magnitude(),
            },
        }
    }

    fn pattern(&mut self) -> Pattern {
        let numbers = (0..).zip(&self.module.constants).filter(|(_, it)| matches!(it, Constant::Number { .. }));
        let numbers: Vec<_> = numbers.map(|(index, _)| ConstantId(index)).collect();
        match self.rng.u8(..5) {
            0 if !numbers.is_empty() => Pattern::Number(self.pick(&numbers)),
            1 => Pattern::Integer(self.pick(INTEGERS)),
            2 => Pattern::Char(self.pick(CHARS)),
            _ => {
                let ((head, count), first) = (self.head(), self.pick(&[0, 1, 300]));
                Pattern::Term(head, (first..first + count).map(Register).collect())
            }
        }
    }

    /// `None` if the instruction cannot stand here.
    fn instruction(&mut self, info: &InstructionInfo, written: &[Register], later: &[u32]) -> Option<Instruction> {
        let mut count = self.rng.u16(1..3);
        let operands = info.operands.iter().map(|&(_, kind)| {
            Some(match kind {
                OperandKind::Destination => Operand::Destination(Register(self.pick(&[0, 1, 2, 5, 251, u16::MAX]))),
                OperandKind::Source => Operand::Source(*self.rng.choice(written)?),
                OperandKind::Value => Operand::Value(self.value(written)),
                OperandKind::Values => Operand::Values((0..count).map(|_| self.value(written)).collect()),
                OperandKind::Label => Operand::Label(Label(*self.rng.choice(later)?)),
                OperandKind::Cases => Operand::Cases(self.several(later.len().min(4), |this| Case {
                    pattern: this.pattern(),
                    target: Label(this.pick(later)),
                })),
                OperandKind::Head => {
                    let head = self.head();
                    count = head.1;
                    Operand::Head(head.0)
                }
                OperandKind::Callee => {
                    let callee = self.symbol_where(|it| !it.is_constructor())?;
                    count = callee.1;
                    Operand::Callee(callee.0)
                }
            })
        });
        Instruction::from_operands(info.name, operands.collect::<Option<_>>()?)
    }

    fn code(&mut self, arity: u16) -> Vec<Instruction> {
        let length = self.rng.u32(1..12);
        let (mut code, mut is_target) = (Vec::new(), vec![false; length as usize + 1]);
        is_target[length as usize] = true;
        let mut written: Vec<_> = (0..arity).map(Register).collect();
        while let Some(index) = Some(code.len() as u32).filter(|&index| index < length) {
            if is_target[index as usize] {
                written.truncate(arity.into());
            }
            let (info, later) = (self.pick(INSTRUCTIONS), (index + 1..length).collect::<Vec<_>>());
            let Some(instruction) = self.instruction(&info, &written, &later) else { continue };
            let mut leads_on = is_target[index as usize + 1];
            instruction.each_branch(|label, _| leads_on |= label.0 == index + 1);
            if if info.continues { index + 1 < length } else { leads_on } {
                instruction.each_branch(|label, _| is_target[label.0 as usize] = true);
                written.extend(instruction.destination());
                code.push(instruction);
            }
        }
        code
    }

    fn function(&mut self, arity: u16) -> Function {
        let code = self.code(arity);
        let (length, files) = (code.len() as u32, self.module.files.len() as u32);
        let mut place = Place::default();
        let places = (0..if self.rng.bool() { length } else { 0 }).map(|_| {
            let (line, column, length) = (self.pick(&WORDS[1..]), self.pick(WORDS), self.pick(WORDS));
            match self.rng.u8(..4) {
                0 | 1 if files > 0 => place = Place { file: self.rng.u32(..files), line, column, length },
                2 => place = Place::default(),
                _ => {}
            }
            place
        });
        let places = places.collect();
        let locals = self.several(7, |this| {
            let (start, register) = (this.rng.u32(..=length), Register(this.pick(&[0, 1, u16::MAX])));
            Local { name: this.name(), register, start, end: this.rng.u32(start..=length) }
        });
        let template = self.several(3, |this| match this.rng.u16(..8) {
            index if index < arity => Piece::Argument(index),
            _ => Piece::Text(this.name()),
        });
        Function { code, places, locals, template }
    }

    /// What format 2 adds.
    fn notes(&mut self) {
        for (index, symbol) in (0..).zip(&self.module.symbols).skip(5).filter(|(_, it)| it.is_constructor()) {
            let names = &NAMES[self.rng.usize(..NAMES.len() - 4)..][..symbol.arity.into()];
            let fields = names.iter().map(|&name| name.into()).collect();
            self.module.records.push(Record { constructor: SymbolId(index), fields });
        }
        for &name in &NAMES[self.rng.usize(..NAMES.len() - 4)..][..self.rng.usize(..4)] {
            let target = match self.rng.u8(..3) {
                0 => Imported::Symbol(SymbolId(self.rng.u32(..self.module.symbols.len() as u32))),
                1 => Imported::Type(TypeId(self.rng.u32(..self.module.types.len() as u32))),
                _ => Imported::Library(self.name()),
            };
            self.module.imports.push(Import { name: name.into(), target });
        }
        for file in 0..self.module.files.len() as u32 {
            let place =
                Place { file, line: self.pick(&WORDS[1..]), column: self.pick(WORDS), length: self.pick(WORDS) };
            let name = self.name();
            self.module.calls.push(Call { place, name });
        }
    }

    fn goal(&mut self) -> Option<Goal> {
        let (function, arity) = self.symbol_where(|it| it.function().is_some()).filter(|_| self.rng.bool())?;
        let first = self.rng.usize(..NAMES.len() - 4);
        let names = &NAMES[first..first + usize::from(arity)];
        let variables = names.iter().map(|&name| GoalVariable { name: name.into(), signature: self.signature() });
        let variables = variables.collect();
        let kind = self.pick(&[GoalKind::Solve, GoalKind::Evaluate, GoalKind::Perform]);
        Some(Goal { text: self.name(), function, variables, kind })
    }
}
