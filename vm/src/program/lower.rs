//! Rewrites verified code into slots: operands resolved, arithmetic inlined, neighbours fused.

use std::borrow::Cow;

use smallvec::SmallVec;
use toy_bytecode::{
    self as bytecode, Definition, FileRole, Instruction, Label, Module, Orderings, Primitive, Register, RegisterSet,
    Symbol, SymbolId, Value, Verified, limits,
};

use super::code::{Callee, Code, Tables};
use super::constants::Pool;
use super::liveness;
use super::note::{Note, Slow, Wanted, ways_on};
use super::op::*;
use crate::memory::{FrameSizes, Head, Layout, Pattern, Word};

/// The first slot fails, so a fused test can branch to failure.
const FAILURE: Target = Target(0);

/// All that lowering adds to.
struct Output<S> {
    slots: Vec<S>,
    make_slot: fn(u32, Op, Saved) -> S,
    tables: Tables,
    pool: Pool,
    layout: Layout,
}

/// `make_slot` is given the number of each slot and what it holds.
pub(crate) fn load<S>(module: Verified, make_slot: fn(u32, Op, Saved) -> S) -> (Code, Vec<S>) {
    let bodies: Vec<_> = (0..).map(SymbolId).zip(&module.symbols).map(|(id, symbol)| body(id, symbol)).collect();
    let needed = |symbol: &Symbol| symbol.function().map_or(0, |code| code.registers()).max(symbol.arity.into());
    let registers = module.symbols.iter().map(needed).fold(limits::ARGUMENTS + 1, usize::max);
    let callee = |symbol: &Symbol| {
        let primitive = matches!(symbol.definition, Definition::Primitive).then(|| Primitive::named(&symbol.name));
        Callee { arity: symbol.arity, entry: None, primitive: primitive.flatten() }
    };
    let (mut callees, mut length): (Vec<_>, _) = (module.symbols.iter().map(callee).collect(), 1);
    for (index, body) in bodies.iter().enumerate().filter(|(_, body)| !body.is_empty()) {
        callees[index].entry = Some(Target::of(length));
        length += body.iter().map(|instruction| width(&callees, instruction)).sum::<usize>();
    }
    let mut output = Output {
        slots: Vec::with_capacity(length),
        make_slot,
        pool: Pool::new(&module, registers),
        layout: Layout::new(callees.iter().map(|callee| (callee.arity.into(), callee.entry.map(|entry| entry.0)))),
        tables: Tables { notes: Vec::with_capacity(length), callees, ..Tables::default() },
    };
    Lowering::new(&module, &mut output, SymbolId::TRUE, &[Instruction::Fail {}]).run();
    for (id, body) in (0..).map(SymbolId).zip(&bodies) {
        Lowering::new(&module, &mut output, id, body).run();
    }
    let (register_file, constants) = output.pool.finish();
    (Code::new(module, output.tables, register_file, constants.into_image(output.layout)), output.slots)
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

/// The primitive, if it is cheap and so has a fast path for small integers.
fn cheap(callees: &[Callee], callee: SymbolId) -> Option<Primitive> {
    callees[callee.0 as usize].primitive.filter(|primitive| primitive.is_cheap())
}

/// How many slots an instruction becomes.
fn width(callees: &[Callee], instruction: &Instruction) -> usize {
    1 + usize::from(matches!(instruction, Instruction::TailCall { callee, .. } if cheap(callees, *callee).is_some()))
}

struct Lowering<'a, S> {
    module: &'a Module,
    out: &'a mut Output<S>,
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

impl<'a, S> Lowering<'a, S> {
    fn new(module: &'a Module, out: &'a mut Output<S>, function: SymbolId, body: &'a [Instruction]) -> Self {
        let mut next = out.slots.len();
        let start = |instruction| {
            let target = Target::of(next);
            next += width(&out.tables.callees, instruction);
            target
        };
        let (live, targets) = (liveness::live_before(body), body.iter().map(start).collect());
        let (saved, note) = (Saved::default(), Note::blank(function));
        Self { module, out, function, body, live, targets, index: 0, saved, note, allocated: 0, largest_frame: 0 }
    }

    fn run(mut self) {
        for (index, instruction) in self.body.iter().enumerate() {
            self.index = index;
            let op = self.instruction(instruction);
            self.emit(op);
        }
        self.out.layout.need_slack(self.allocated + self.largest_frame + limits::ARGUMENTS);
    }

    fn emit(&mut self, op: Op) {
        let function = self.module.symbol(self.function).function();
        let place = function.and_then(|function| function.places.get(self.index)).filter(|place| place.line != 0);
        let in_program = place.is_some_and(|place| self.module.files[place.file as usize].role != FileRole::Library);
        let note = std::mem::replace(&mut self.note, Note::blank(self.function));
        let (saved, out) = (std::mem::take(&mut self.saved), &mut *self.out);
        out.tables.notes.push(Note { instruction: self.index as u32, in_program, saved: saved.all(), ..note });
        out.layout.add_slot(FrameSizes { saved: saved.count, kept: note.kept.map(|kept| kept.len() as u16) });
        out.slots.push((out.make_slot)(out.slots.len() as u32, op, saved));
        self.largest_frame = self.largest_frame.max(2 + usize::from(saved.count));
    }

    fn instruction(&mut self, instruction: &Instruction) -> Op {
        match *instruction {
            Instruction::Move { to, value } => Op::Move(Out(to.0), self.operand(value)),
            Instruction::Fresh { to } => {
                self.allocated += 1;
                Op::Fresh(Out(to.0))
            }
            Instruction::Build { to, head, ref arguments } => self.build(to, head, arguments),
            Instruction::Suspend { to, callee, ref arguments } => self.suspend(to, callee, arguments),
            Instruction::Evaluate { register } => {
                self.save_for_demand(Some(Value::Register(register)));
                Op::Evaluate(In(register.0.into()))
            }
            Instruction::Call { to, callee, ref arguments } => self.call(Some(to), callee, arguments),
            Instruction::TailCall { callee, ref arguments } if cheap(&self.out.tables.callees, callee).is_some() => {
                let op = self.call(Some(Register(0)), callee, arguments);
                self.note.wants.passes_on = true;
                self.emit(op);
                Op::Return(In(0))
            }
            Instruction::TailCall { callee, ref arguments } => self.call(None, callee, arguments),
            Instruction::Apply { to, function, ref arguments } => self.apply(Some(to), function, arguments),
            Instruction::TailApply { function, ref arguments } => self.apply(None, function, arguments),
            Instruction::Return { value } => Op::Return(self.operand(value)),
            Instruction::Switch { register, ref cases } => self.switch(register, cases),
            Instruction::Require { condition } => {
                self.save_for_demand(Some(condition));
                self.slow_statement(Slow::Unify, &[condition, Value::Atom(SymbolId::TRUE)]);
                self.note.wants.operand = Wanted::Only(true);
                Op::Require(self.operand(condition))
            }
            Instruction::Unify { left, right } => Op::Unify(self.constraint(Slow::Unify, left, right)),
            Instruction::Differ { left, right } => Op::Differ(self.constraint(Slow::Differ, left, right)),
            Instruction::Try { alternative } => Op::Try(self.alternative(alternative)),
            Instruction::TryExclusive { alternative } => Op::TryExclusive(self.alternative(alternative)),
            Instruction::Overlap {} => Op::Overlap,
            Instruction::Jump { target } => Op::Jump(self.target(target)),
            Instruction::UnlessKnown { register, target } => Op::UnlessKnown(Out(register.0), self.target(target)),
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
        self.out.pool.operand(value)
    }

    fn operands(&mut self, values: &[Value]) -> SmallVec<[In; 4]> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    fn span(&mut self, values: &[Value]) -> Span<In> {
        let operands = self.operands(values);
        Span::append(&mut self.out.tables.operands, operands)
    }

    /// The last two. For `abs` the first of them is its hidden argument.
    fn pair(&mut self, values: &[Value]) -> Operands {
        Operands { left: self.operand(values[values.len() - 2]), right: self.operand(values[values.len() - 1]) }
    }

    fn live_span(&mut self, before: usize, except: Option<Register>) -> Span<Out> {
        let live = self.live[before].iter().filter(|&register| Some(register) != except);
        Span::append(&mut self.out.tables.registers, live.map(|register| Out(register.0)))
    }

    fn save(&mut self, before: usize, except: Option<Register>) {
        let span = self.live_span(before, except);
        let mut first = [Out(0); Saved::INLINE];
        first.iter_mut().zip(span.of(&self.out.tables.registers)).for_each(|(inline, &register)| *inline = register);
        let result = Out(except.map_or(0, |register| register.0));
        self.saved = Saved { start: span.range().start as u32, count: span.len() as u16, result, first };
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
        self.note.result = Out(to.0);
        self.note.kept =
            Some(if self.continues() { self.live_span(self.index + 1, Some(to)) } else { Span::default() });
        self.note.wants.result = self.wanted(to);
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
        // It may add an entry to the trail, which has the same slack as the heap.
        self.allocated += 1;
        self.save_for_demand(None);
        self.slow_statement(slow, &[left, right]);
        self.pair(&[left, right])
    }

    fn build(&mut self, to: Register, head: SymbolId, arguments: &[Value]) -> Op {
        self.allocated += arguments.len();
        let key = Head::of(head, arguments.len());
        let returned = self.next() == Some(&Instruction::Return { value: Value::Register(to) });
        match (&*self.operands(arguments), returned) {
            ([], _) => Op::Move(Out(to.0), self.operand(Value::Atom(head))),
            (&[a], true) => Op::Return1(key, [a]),
            (&[a, b], true) => Op::Return2(key, [a, b]),
            (&[a, b, c], true) => Op::Return3(key, [a, b, c]),
            (&[a], _) => Op::Build1(Out(to.0), key, [a]),
            (&[a, b], _) => Op::Build2(Out(to.0), key, [a, b]),
            (&[a, b, c], _) => Op::Build3(Out(to.0), key, [a, b, c]),
            _ => Op::Build(Out(to.0), key, self.span(arguments)),
        }
    }

    fn suspend(&mut self, to: Register, callee: SymbolId, arguments: &[Value]) -> Op {
        self.allocated += 1 + arguments.len();
        let header = self.out.layout.header(callee);
        if let Some(primitive) = cheap(&self.out.tables.callees, callee) {
            let (operands, fallback) = (self.pair(arguments), Fallback { header, sort: self.operand(arguments[0]) });
            return match primitive {
                Primitive::Add => Op::SpeculateAdd(Out(to.0), operands, fallback),
                Primitive::Subtract => Op::SpeculateSubtract(Out(to.0), operands, fallback),
                _ => Op::Speculate(primitive, Out(to.0), operands, fallback),
            };
        }
        match *self.operands(arguments) {
            [a] => Op::Suspend1(Out(to.0), [a], header),
            [a, b] => Op::Suspend2(Out(to.0), [a, b], header),
            [a, b, c] => Op::Suspend3(Out(to.0), [a, b, c], header),
            [a, b, c, d] => Op::Suspend4(Out(to.0), [a, b, c, d], header),
            _ => Op::Suspend(Out(to.0), self.span(arguments), header),
        }
    }

    fn call(&mut self, to: Option<Register>, callee: SymbolId, arguments: &[Value]) -> Op {
        let Callee { entry, primitive, .. } = self.out.tables.callees[callee.0 as usize];
        let slow = match (primitive, &self.module.symbol(callee).definition) {
            (Some(primitive), _) => Slow::Primitive(primitive),
            (None, Definition::Host) => Slow::Host(callee),
            _ => {
                return self.call_function(to, entry.expect("the verifier refuses a call of a constructor"), arguments);
            }
        };
        // The result may be a double.
        self.allocated += 2;
        self.slow_call(slow, to, arguments);
        match (cheap(&self.out.tables.callees, callee), to) {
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
            self.note.wants.result = self.wanted(to);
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
        let orderings = match primitive {
            Primitive::Add => return Op::Add(Out(to.0), operands),
            Primitive::Subtract => return Op::Subtract(Out(to.0), operands),
            Primitive::Multiply => return Op::Multiply(Out(to.0), operands),
            Primitive::Quotient => return Op::Quotient(Out(to.0), operands),
            Primitive::Remainder => return Op::Remainder(Out(to.0), operands),
            _ => match primitive.orderings() {
                Some(orderings) => orderings,
                None => return Op::Compute(primitive, Out(to.0), operands),
            },
        };
        let unused = |ways: &[Option<usize>; 2]| ways.iter().flatten().all(|&way| !self.live[way].contains(to));
        let Some(ways) = self.next().and_then(|_| ways_on(self.body, self.index + 1, to)).filter(unused) else {
            return match (orderings, orderings.negated()) {
                (Orderings::EQUAL, _) => Op::Equal(false, Out(to.0), operands),
                (_, Orderings::EQUAL) => Op::Equal(true, Out(to.0), operands),
                _ => Op::Compare(orderings, Out(to.0), operands),
            };
        };
        let [yes, no] = ways.map(|way| way.map_or(FAILURE, |index| self.targets[index]));
        let (branch, negated) = (Branch { then: yes, otherwise: no }, Branch { then: no, otherwise: yes });
        match (orderings, orderings.negated()) {
            (Orderings::LESS, _) => Op::IfLess(operands, branch),
            (_, Orderings::LESS) => Op::IfLess(operands, negated),
            (_, Orderings::GREATER) => Op::IfLessOrEqual(operands, branch),
            (Orderings::GREATER, _) => Op::IfLessOrEqual(operands, negated),
            (Orderings::EQUAL, _) => Op::IfEqual(operands, branch),
            _ => Op::IfEqual(operands, negated),
        }
    }

    fn switch(&mut self, register: Register, source: &[bytecode::Case]) -> Op {
        let cases: Box<[Case]> = source.iter().map(|case| self.case(case)).collect();
        let mut sorted = cases.to_vec();
        sorted.sort_by_key(|case| case.key);
        sorted.dedup_by_key(|case| case.key);
        let table = self.out.tables.switches.len() as u32;
        self.save_for_demand(Some(Value::Register(register)));
        let most_fields = cases.iter().map(|case| case.fields.len()).max().unwrap_or(0);
        self.allocated += 3 + usize::from(self.saved.count) + 2 * most_fields;
        self.note.slow = Slow::Narrow(table);
        self.note.operands = self.span(&[Value::Register(register)]);
        self.note.kept = Some(self.saved.all());
        self.note.result = Out(register.0);
        self.note.wants.operand = Wanted::by(self.body, self.index, register);
        self.note.wants.result = self.note.wants.operand;

        let inline_fields = |case: &Case| {
            let mut fields = [Out(0); Arms::FIELDS];
            fields
                .iter_mut()
                .zip(case.fields.of(&self.out.tables.registers))
                .for_each(|(inline, &field)| *inline = field);
            fields
        };
        let is_number = |case: &Case| matches!(case.pattern, Pattern::Literal(word) if word.is_number());
        let is_simple = most_fields <= Arms::FIELDS && !cases.iter().any(is_number);
        let op = match &*cases {
            [first @ second] | [first, second] if is_simple => {
                let both = [first, second];
                let (heads, targets) = (both.map(|case| case.pattern.head()), both.map(|case| case.target));
                Op::Switch2(Out(register.0), Arms { heads, targets, fields: both.map(inline_fields) })
            }
            _ => Op::Switch(Out(register.0), table),
        };
        self.out.tables.switches.push(Switch { cases, sorted: sorted.into() });
        op
    }

    fn case(&mut self, case: &bytecode::Case) -> Case {
        let pattern = match case.pattern {
            bytecode::Pattern::Term(symbol, ref fields) => Pattern::Term(Head::of(symbol, fields.len())),
            bytecode::Pattern::Integer(integer) => Pattern::Literal(self.out.pool.word(Value::Integer(integer))),
            bytecode::Pattern::Char(character) => Pattern::Literal(Word::character(character)),
            bytecode::Pattern::Number(id) => Pattern::Literal(self.out.pool.word(Value::Constant(id))),
        };
        let fields =
            Span::append(&mut self.out.tables.registers, case.pattern.fields().iter().map(|field| Out(field.0)));
        Case { pattern, key: pattern.key(), target: self.target(case.target), fields }
    }
}
