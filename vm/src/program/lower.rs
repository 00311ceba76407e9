//! Rewrites verified code into slots: operands resolved, arithmetic inlined, neighbours fused.

use std::borrow::Cow;

use smallvec::SmallVec;
use toy_bytecode::{
    self as bytecode, Definition, FileRole, Instruction, Label, Module, Pattern, Primitive, Register, RegisterSet,
    Symbol, SymbolId, Value, limits,
};

use super::constants::Pool;
use super::op::*;
use super::{Callee, liveness, primitive_of, target_of};
use crate::memory::{FrameKind, Word};

/// The first slot fails, so a fused test can branch to failure.
const FAILURE: Target = 0;

pub(super) struct Code {
    pub slots: Vec<Slot>,
    pub notes: Vec<Note>,
    pub operands: Vec<In>,
    pub registers: Vec<Out>,
    pub switches: Vec<Switch>,
    pub callees: Vec<Callee>,
    pub pool: Pool,
    pub slack: usize,
}

pub(super) fn lower(module: &Module) -> Code {
    let bodies: Vec<_> = (0..).map(SymbolId).zip(&module.symbols).map(|(id, symbol)| body(id, symbol)).collect();
    let needed = |symbol: &Symbol| symbol.function().map_or(0, |code| code.registers()).max(symbol.arity.into());
    let registers = module.symbols.iter().map(needed).fold(limits::ARGUMENTS + 1, usize::max);
    let mut length = 1;
    let callees = module.symbols.iter().zip(&bodies).map(|(symbol, body)| {
        let entry = if body.is_empty() { 0 } else { target_of(length) };
        length += body.iter().map(|instruction| width(module, instruction)).sum::<usize>();
        Callee { arity: symbol.arity.into(), entry }
    });
    let callees = callees.collect();
    let mut code = Code {
        slots: Vec::with_capacity(length),
        notes: Vec::with_capacity(length),
        operands: Vec::new(),
        registers: Vec::new(),
        switches: Vec::new(),
        callees,
        pool: Pool::new(module, registers),
        slack: 0,
    };
    Lowering::new(module, &mut code, SymbolId::TRUE, &[Instruction::Fail {}]).run();
    for (id, body) in (0..).map(SymbolId).zip(&bodies) {
        Lowering::new(module, &mut code, id, body).run();
    }
    code
}

/// Primitives and host functions get code too, for when they are suspended or applied.
fn body(id: SymbolId, symbol: &Symbol) -> Cow<'_, [Instruction]> {
    match &symbol.definition {
        Definition::Function(function) => Cow::Borrowed(&function.code),
        Definition::Constructor(_) => Cow::Borrowed(&[]),
        Definition::Primitive | Definition::Host => {
            let arguments = (0..symbol.arity).map(|index| Value::Register(Register(index))).collect();
            Cow::Owned(vec![Instruction::TailCall { callee: id, arguments }])
        }
    }
}

/// The primitive, if it has a fast path for small integers.
pub(crate) fn inlined(module: &Module, callee: SymbolId) -> Option<Primitive> {
    use Primitive::*;
    let primitive =
        matches!(module.symbol(callee).definition, Definition::Primitive).then(|| primitive_of(module, callee))?;
    let is_arithmetic = matches!(primitive, Add | Subtract | Multiply | Quotient | Remainder)
        || matches!(primitive, Abs | Min | Max | FloorQuotient | FloorRemainder);
    (is_arithmetic || comparison_mask(primitive).is_some()).then_some(primitive)
}

/// A bit for each of less, equal and greater.
#[inline(always)]
pub(crate) fn comparison_mask(primitive: Primitive) -> Option<u8> {
    Some(match primitive {
        Primitive::Less => 0b001,
        Primitive::LessOrEqual => 0b011,
        Primitive::Equal | Primitive::IntEqual => 0b010,
        Primitive::NotEqual | Primitive::IntNotEqual => 0b101,
        Primitive::Greater => 0b100,
        Primitive::GreaterOrEqual => 0b110,
        _ => return None,
    })
}

/// How many slots an instruction becomes.
fn width(module: &Module, instruction: &Instruction) -> usize {
    1 + usize::from(matches!(instruction, Instruction::TailCall { callee, .. } if inlined(module, *callee).is_some()))
}

struct Lowering<'a> {
    module: &'a Module,
    code: &'a mut Code,
    function: SymbolId,
    body: &'a [Instruction],
    live: Vec<RegisterSet>,
    targets: Vec<Target>,
    /// The instruction in hand, and what its slot will hold beside the operation.
    index: usize,
    saved: Saved,
    note: Note,
    /// Words allocated if every instruction ran. After them come at most one frame and the arguments of one call.
    allocated: usize,
    largest_frame: usize,
}

impl<'a> Lowering<'a> {
    fn new(module: &'a Module, code: &'a mut Code, function: SymbolId, body: &'a [Instruction]) -> Self {
        let mut next = code.slots.len();
        let start = |instruction| {
            let target = target_of(next);
            next += width(module, instruction);
            target
        };
        let (live, targets) = (liveness::live_before(body), body.iter().map(start).collect());
        let (saved, note) = (Saved::default(), Self::blank_note(function));
        Self { module, code, function, body, live, targets, index: 0, saved, note, allocated: 0, largest_frame: 0 }
    }

    fn blank_note(function: SymbolId) -> Note {
        Note {
            function,
            instruction: 0,
            in_program: false,
            slow: Slow::Never,
            operands: Span::default(),
            kept: None,
            result: 0,
            wanted_result: Wanted::Either,
            wanted_operand: Wanted::Either,
            passes_on: false,
        }
    }

    fn run(mut self) {
        for (index, instruction) in self.body.iter().enumerate() {
            self.index = index;
            let op = self.instruction(instruction);
            self.emit(op);
        }
        self.code.slack = self.code.slack.max(self.allocated + self.largest_frame + limits::ARGUMENTS);
    }

    fn emit(&mut self, op: Op) {
        let function = self.module.symbol(self.function).function();
        let place = function.and_then(|function| function.places.get(self.index)).filter(|place| place.line != 0);
        let in_program = place.is_some_and(|place| self.module.files[place.file as usize].role != FileRole::Library);
        let note = std::mem::replace(&mut self.note, Self::blank_note(self.function));
        self.code.notes.push(Note { instruction: self.index as u32, in_program, ..note });
        let link = Word::frame(FrameKind::Call, self.code.slots.len()).key();
        self.largest_frame = self.largest_frame.max(2 + usize::from(self.saved.count));
        self.code.slots.push(Slot {
            handler: op.handler(self.saved.count),
            op,
            saved: Saved { link, ..std::mem::take(&mut self.saved) },
        });
    }

    fn instruction(&mut self, instruction: &Instruction) -> Op {
        match *instruction {
            Instruction::Move { to, value } => Op::Move(to.0, self.operand(value)),
            Instruction::Fresh { to } => {
                self.allocated += 1;
                Op::Fresh(to.0)
            }
            Instruction::Build { to, head, ref arguments } => self.build(to, head, arguments),
            Instruction::Suspend { to, callee, ref arguments } => self.suspend(to, callee, arguments),
            Instruction::Evaluate { register } => {
                self.save_for_demand(Some(Value::Register(register)));
                Op::Evaluate(register.0.into())
            }
            Instruction::Call { to, callee, ref arguments } => self.call(Some(to), callee, arguments),
            Instruction::TailCall { callee, ref arguments } if inlined(self.module, callee).is_some() => {
                let op = self.call(Some(Register(0)), callee, arguments);
                self.note.passes_on = true;
                self.emit(op);
                Op::Return(0)
            }
            Instruction::TailCall { callee, ref arguments } => self.call(None, callee, arguments),
            Instruction::Apply { to, function, ref arguments } => self.apply(Some(to), function, arguments),
            Instruction::TailApply { function, ref arguments } => self.apply(None, function, arguments),
            Instruction::Return { value } => Op::Return(self.operand(value)),
            Instruction::Switch { register, ref cases } => self.switch(register, cases),
            Instruction::Require { condition } => {
                self.save_for_demand(Some(condition));
                self.slow_statement(Slow::Unify, &[condition, Value::Atom(SymbolId::TRUE)]);
                self.note.wanted_operand = Wanted::Only(true);
                Op::Require(self.operand(condition))
            }
            Instruction::Unify { left, right } => Op::Unify(self.constraint(Slow::Unify, left, right)),
            Instruction::Differ { left, right } => Op::Differ(self.constraint(Slow::Differ, left, right)),
            Instruction::Try { alternative } => Op::Try(self.alternative(alternative)),
            Instruction::TryExclusive { alternative } => Op::TryExclusive(self.alternative(alternative)),
            Instruction::Overlap {} => Op::Overlap,
            Instruction::Jump { target } => Op::Jump(self.target(target)),
            Instruction::UnlessKnown { register, target } => Op::UnlessKnown(register.0.into(), self.target(target)),
            Instruction::Fail {} => Op::Fail,
        }
    }

    fn alternative(&mut self, label: Label) -> Target {
        self.save(label.0 as usize, None);
        self.allocated += 1 + usize::from(self.saved.count);
        self.target(label)
    }

    fn target(&self, label: Label) -> Target {
        self.targets[label.0 as usize]
    }

    fn operand(&mut self, value: Value) -> In {
        self.code.pool.operand(value)
    }

    fn operands(&mut self, values: &[Value]) -> SmallVec<[In; 4]> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    fn span(&mut self, values: &[Value]) -> Span {
        let operands = self.operands(values);
        Span::append(&mut self.code.operands, operands)
    }

    /// The last two. For `abs` the first of them is its hidden argument.
    fn pair(&mut self, values: &[Value]) -> Operands {
        Operands { left: self.operand(values[values.len() - 2]), right: self.operand(values[values.len() - 1]) }
    }

    fn live_span(&mut self, before: usize, except: Option<Register>) -> Span {
        let live = self.live[before].iter().filter(|&register| Some(register) != except);
        Span::append(&mut self.code.registers, live.map(|register| register.0))
    }

    fn save(&mut self, before: usize, except: Option<Register>) {
        let span = self.live_span(before, except);
        let mut first = [0; Saved::INLINE];
        first.iter_mut().zip(span.of(&self.code.registers)).for_each(|(inline, &register)| *inline = register);
        let result = except.map_or(0, |register| register.0);
        self.saved = Saved { link: 0, start: span.start, count: span.length as u16, result, first };
    }

    /// Where only one operand can be demanded, its value comes back with the return and need not be saved.
    fn save_for_demand(&mut self, only: Option<Value>) {
        self.save(self.index, if let Some(Value::Register(register)) = only { Some(register) } else { None });
    }

    /// `to` is `None` in a last call.
    fn slow_call(&mut self, slow: Slow, to: Option<Register>, operands: &[Value]) {
        self.note.slow = slow;
        self.note.operands = self.span(operands);
        let Some(to) = to else { return };
        self.note.result = to.0;
        self.note.kept =
            Some(if self.continues() { self.live_span(self.index + 1, Some(to)) } else { Span::default() });
        self.note.wanted_result = self.wanted(to);
    }

    fn slow_statement(&mut self, slow: Slow, operands: &[Value]) {
        self.note.slow = slow;
        self.note.operands = self.span(operands);
        self.note.kept = Some(self.live_span(self.index + 1, None));
    }

    fn continues(&self) -> bool {
        self.body[self.index].info().continues
    }

    fn next(&self) -> Option<&'a Instruction> {
        self.body.get(self.index + 1).filter(|_| self.continues())
    }

    fn wanted(&self, result: Register) -> Wanted {
        self.next().map_or(Wanted::Either, |_| Wanted::by(self.body, self.index + 1, result))
    }

    fn constraint(&mut self, slow: Slow, left: Value, right: Value) -> Operands {
        // For an entry on the trail, which has the same slack as the heap.
        self.allocated += 1;
        self.save_for_demand(None);
        self.slow_statement(slow, &[left, right]);
        self.pair(&[left, right])
    }

    fn build(&mut self, to: Register, head: SymbolId, arguments: &[Value]) -> Op {
        self.allocated += arguments.len();
        let key = Word::head(head, arguments.len()).key();
        let returned = self.next() == Some(&Instruction::Return { value: Value::Register(to) });
        match (&*self.operands(arguments), returned) {
            ([], _) => Op::Move(to.0, self.operand(Value::Atom(head))),
            (&[a], true) => Op::Return1(key, [a]),
            (&[a, b], true) => Op::Return2(key, [a, b]),
            (&[a, b, c], true) => Op::Return3(key, [a, b, c]),
            (&[a], _) => Op::Build1(to.0, key, [a]),
            (&[a, b], _) => Op::Build2(to.0, key, [a, b]),
            (&[a, b, c], _) => Op::Build3(to.0, key, [a, b, c]),
            _ => Op::Build(to.0, key, self.span(arguments)),
        }
    }

    fn suspend(&mut self, to: Register, callee: SymbolId, arguments: &[Value]) -> Op {
        self.allocated += 1 + arguments.len();
        let header = Word::suspension(callee, arguments.len(), self.code.callees[callee.0 as usize].entry);
        if let Some(primitive) = inlined(self.module, callee) {
            let (operands, fallback) = (self.pair(arguments), Fallback { header, sort: self.operand(arguments[0]) });
            return match primitive {
                Primitive::Add => Op::GuessAdd(to.0, operands, fallback),
                Primitive::Subtract => Op::GuessSubtract(to.0, operands, fallback),
                _ => Op::Guess(primitive, to.0, operands, fallback),
            };
        }
        match *self.operands(arguments) {
            [a] => Op::Suspend1(to.0, [a], header),
            [a, b] => Op::Suspend2(to.0, [a, b], header),
            [a, b, c] => Op::Suspend3(to.0, [a, b, c], header),
            [a, b, c, d] => Op::Suspend4(to.0, [a, b, c, d], header),
            _ => Op::Suspend(to.0, self.span(arguments), header),
        }
    }

    fn call(&mut self, to: Option<Register>, callee: SymbolId, arguments: &[Value]) -> Op {
        let slow = match self.module.symbol(callee).definition {
            Definition::Primitive => Slow::Primitive(primitive_of(self.module, callee)),
            Definition::Host => Slow::Host(callee),
            _ => return self.call_function(to, self.code.callees[callee.0 as usize].entry, arguments),
        };
        self.slow_call(slow, to, arguments);
        match (inlined(self.module, callee), to) {
            (Some(primitive), Some(to)) => {
                self.save_for_demand(None);
                let operands = self.pair(arguments);
                self.arithmetic(primitive, to, operands)
            }
            _ => Op::Slow,
        }
    }

    fn call_function(&mut self, to: Option<Register>, entry: Target, arguments: &[Value]) -> Op {
        if let Some(to) = to {
            self.save(self.index + 1, Some(to));
            self.note.wanted_result = self.wanted(to);
        }
        match (&*self.operands(arguments), to) {
            _ if usize::from(self.saved.count) > Saved::INLINE => Op::Call(entry, self.span(arguments)),
            (&[a], Some(_)) => Op::Call1(entry, [a]),
            (&[a, b], Some(_)) => Op::Call2(entry, [a, b]),
            (&[a, b, c], Some(_)) => Op::Call3(entry, [a, b, c]),
            (&[a, b, c, d], Some(_)) => Op::Call4(entry, [a, b, c, d]),
            (&[a, b, c, d, e], Some(_)) => Op::Call5(entry, [a, b, c, d, e]),
            (_, Some(_)) => Op::Call(entry, self.span(arguments)),
            (&[a], None) => Op::Tail1(entry, [a]),
            (&[a, b], None) => Op::Tail2(entry, [a, b]),
            (&[a, b, c], None) => Op::Tail3(entry, [a, b, c]),
            (&[a, b, c, d], None) => Op::Tail4(entry, [a, b, c, d]),
            (&[a, b, c, d, e], None) => Op::Tail5(entry, [a, b, c, d, e]),
            (&[a, b, c, d, e, f], None) => Op::Tail6(entry, [a, b, c, d, e, f]),
            (_, None) => Op::Tail(entry, self.span(arguments)),
        }
    }

    fn apply(&mut self, to: Option<Register>, function: Value, arguments: &[Value]) -> Op {
        if let Some(to) = to {
            self.save(self.index + 1, Some(to));
        }
        self.slow_call(Slow::Apply, to, &[&[function], arguments].concat());
        Op::Apply(to.is_none(), self.operand(function), self.span(arguments))
    }

    fn arithmetic(&mut self, primitive: Primitive, to: Register, operands: Operands) -> Op {
        let mask = match primitive {
            Primitive::Add => return Op::Add(to.0, operands),
            Primitive::Subtract => return Op::Subtract(to.0, operands),
            Primitive::Multiply => return Op::Multiply(to.0, operands),
            Primitive::Quotient => return Op::Quotient(to.0, operands),
            Primitive::Remainder => return Op::Remainder(to.0, operands),
            _ => match comparison_mask(primitive) {
                Some(mask) => mask,
                None => return Op::Compute(primitive, to.0, operands),
            },
        };
        let unused = |ways: &[Option<usize>; 2]| ways.iter().flatten().all(|&way| !self.live[way].contains(to));
        let Some(ways) = self.next().and_then(|_| ways_on(self.body, self.index + 1, to)).filter(unused) else {
            return match mask {
                0b010 | 0b101 => Op::Equal(mask == 0b101, to.0, operands),
                _ => Op::Compare(mask, to.0, operands),
            };
        };
        let [yes, no] = ways.map(|way| way.map_or(FAILURE, |index| self.targets[index]));
        let (branch, negated) = (Branch { then: yes, otherwise: no }, Branch { then: no, otherwise: yes });
        match mask {
            0b001 => Op::IfLess(operands, branch),
            0b110 => Op::IfLess(operands, negated),
            0b011 => Op::IfLessOrEqual(operands, branch),
            0b100 => Op::IfLessOrEqual(operands, negated),
            0b010 => Op::IfEqual(operands, branch),
            _ => Op::IfEqual(operands, negated),
        }
    }

    fn switch(&mut self, register: Register, source: &[bytecode::Case]) -> Op {
        let cases: Box<[Case]> = source.iter().map(|case| self.case(case)).collect();
        let mut sorted = cases.to_vec();
        sorted.sort_by_key(|case| case.pattern.0);
        sorted.dedup_by_key(|case| case.pattern);
        let table = self.code.switches.len() as u32;
        self.save_for_demand(Some(Value::Register(register)));
        let most_fields = cases.iter().map(|case| case.fields.length as usize).max().unwrap_or(0);
        self.allocated += 3 + usize::from(self.saved.count) + 2 * most_fields;
        self.note.slow = Slow::Narrow(table);
        self.note.operands = self.span(&[Value::Register(register)]);
        self.note.kept = Some(Span { start: self.saved.start, length: self.saved.count.into() });
        self.note.result = register.0;
        self.note.wanted_operand = Wanted::by(self.body, self.index, register);
        self.note.wanted_result = self.note.wanted_operand;

        let inline_fields = |case: &Case| {
            let mut fields = [0; Arms::FIELDS];
            fields.iter_mut().zip(case.fields.of(&self.code.registers)).for_each(|(inline, &field)| *inline = field);
            fields
        };
        let is_simple = most_fields <= Arms::FIELDS && cases.iter().all(|case| !case.pattern.is_number());
        let op = match &*cases {
            [first @ second] | [first, second] if is_simple => {
                let both = [first, second];
                let (keys, targets) = (both.map(|case| case.pattern.key()), both.map(|case| case.target));
                Op::Switch2(register.0, Arms { keys, targets, fields: both.map(inline_fields) })
            }
            _ => Op::Switch(register.0, table),
        };
        self.code.switches.push(Switch { cases, sorted: sorted.into() });
        op
    }

    fn case(&mut self, case: &bytecode::Case) -> Case {
        let pattern = match case.pattern {
            Pattern::Term(symbol, ref fields) => Word::head(symbol, fields.len()),
            Pattern::Integer(integer) => self.code.pool.word(Value::Integer(integer)),
            Pattern::Char(character) => Word::character(character),
            Pattern::Number(id) => self.code.pool.word(Value::Constant(id)),
        };
        let fields = Span::append(&mut self.code.registers, case.pattern.fields().iter().map(|field| field.0));
        Case { pattern, target: self.target(case.target), fields }
    }
}
