//! Lays a body out as instructions. It goes over the body twice: first to learn where labels fall and how long
//! variables live, then to write the code.

use toy_bytecode::{Case, Function, Instruction, Label, Local, Pattern, Place, Register, SymbolId, Value, limits};

use super::guard::{self, Guard};
use super::ir::{Alternatives, Arm, Atom, Block, Body, End, Op, Step, Test, Var};
use super::program::Program;
use super::registers::Registers;
use super::{TooLarge, deeper};

/// What the functions so far have used of the limits that the module shares.
#[derive(Default)]
pub struct Budget {
    instructions: usize,
    instructions_times_registers: usize,
}

impl Budget {
    pub fn charge(&mut self, function: Option<Function>, body: &Body) -> Result<Function, TooLarge> {
        let place = body.block.steps.first().map_or(body.block.place, |step| step.place);
        let fault = |message: &str| Err(TooLarge { place, message: message.into() });
        let Some(function) = function else { return fault("this function needs more than 65536 values at once") };
        let cases = |instruction: &_| if let Instruction::Switch { cases, .. } = instruction { cases.len() } else { 0 };
        let length = function.code.len() + function.code.iter().map(cases).sum::<usize>();
        self.instructions += length;
        self.instructions_times_registers += length * function.registers().max(body.parameters.len());
        if self.instructions > limits::INSTRUCTIONS {
            return fault(&format!("the program needs more than {} instructions", limits::INSTRUCTIONS));
        }
        if self.instructions_times_registers > limits::INSTRUCTIONS_TIMES_REGISTERS {
            return fault("this function is too long for the number of variables it has; split it up");
        }
        Ok(function)
    }
}

/// `None` if there are too few registers.
pub fn function<'a>(
    program: &mut Program<'a>,
    body: &Body<'a>,
    always_true: &[bool],
    optimise: bool,
) -> Option<Function> {
    let mut emitter = Emitter {
        program,
        always_true,
        optimise,
        mentions: body.mentions(),
        registers: Registers::default(),
        addresses: Vec::new(),
        pass: Pass::default(),
    };
    emitter.body(body);
    emitter.registers.allocate()?;
    emitter.body(body);
    Some(emitter.pass.function)
}

struct Emitter<'e, 'a> {
    program: &'e mut Program<'a>,
    always_true: &'e [bool],
    optimise: bool,
    mentions: Vec<u32>,
    registers: Registers,
    /// By `Mark`; complete after the first pass.
    addresses: Vec<Address>,
    pass: Pass<'a>,
}

#[derive(Default)]
struct Pass<'a> {
    function: Function,
    variables: u32,
    /// By `Mark`: whether an instruction leads there.
    targeted: Vec<bool>,
    /// Code that nothing leads to is left out.
    unreachable: bool,
    /// A jump that is held back, in case its target comes next.
    jump: Option<(Mark, Place)>,
    /// A mark that is the only way to the next instruction. A jump from there is not needed.
    entrance: Option<Mark>,
    /// The cases of the next switch, if the code before it has gone to them already.
    selected: Option<Vec<(Test<'a>, Mark)>>,
}

#[derive(Clone, Copy)]
enum Address {
    At(Label),
    As(Mark),
}

/// A label whose address may not be known yet.
#[derive(Clone, Copy, PartialEq)]
struct Mark(usize);

/// What becomes of a block's value.
#[derive(Clone, Copy)]
enum Exit<'x> {
    Return,
    /// It must be `true`, and then is the function's result.
    Confirm(Place),
    /// It must be `true`.
    Require(Mark, Place),
    Store(Var, Mark),
    /// It chooses between tests without fields.
    Select(&'x [(Test<'x>, Mark)], Place),
}

impl<'a> Emitter<'_, 'a> {
    fn body(&mut self, body: &Body<'a>) {
        self.pass = Pass { variables: body.variables, ..Pass::default() };
        for &parameter in body.parameters {
            self.read(parameter);
        }
        self.block(&body.block, Exit::Return);
    }

    fn here(&self) -> u32 {
        self.pass.function.code.len() as u32
    }

    fn temporary(&mut self) -> Var {
        self.pass.variables += 1;
        Var(self.pass.variables - 1)
    }

    fn read(&mut self, var: Var) -> Register {
        self.registers.touch(var, 2 * self.here())
    }

    fn write(&mut self, var: Var) -> Register {
        self.registers.touch(var, 2 * self.here() + 1)
    }

    fn value(&mut self, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => Value::Register(self.read(var)),
            _ => atom.ground().expect("only a variable needs a register"),
        }
    }

    fn values(&mut self, atoms: &[Atom]) -> Vec<Value> {
        atoms.iter().map(|&atom| self.value(atom)).collect()
    }

    fn mark(&mut self) -> Mark {
        self.pass.targeted.push(false);
        self.addresses.resize(self.addresses.len().max(self.pass.targeted.len()), Address::At(Label(0)));
        Mark(self.pass.targeted.len() - 1)
    }

    fn label(&mut self, mut mark: Mark) -> Label {
        self.pass.targeted[mark.0] = true;
        loop {
            match self.addresses[mark.0] {
                Address::At(label) => return label,
                Address::As(other) => mark = other,
            }
        }
    }

    /// Lets the code go on at `mark`, where `fields` have just been written.
    fn arrive(&mut self, mark: Mark, fields: &[Var]) {
        if self.pass.jump.is_some_and(|(target, _)| target == mark) {
            self.pass.jump = None;
            self.pass.unreachable = false;
            self.pass.entrance = None;
        } else if self.pass.targeted[mark.0] {
            if let Some((target, place)) = self.pass.jump.take() {
                self.pass.unreachable = false;
                self.emit(place, |it| Instruction::Jump { target: it.label(target) });
            }
            self.pass.entrance = (std::mem::take(&mut self.pass.unreachable) && fields.is_empty()).then_some(mark);
        } else {
            return;
        }
        self.addresses[mark.0] = Address::At(Label(self.here()));
        for &field in fields {
            self.read(field);
        }
    }

    fn jump(&mut self, target: Mark, place: Place) {
        if let Some(entrance) = self.pass.entrance.take() {
            self.addresses[entrance.0] = Address::As(target);
            self.pass.targeted[target.0] = true;
        } else if !self.pass.unreachable {
            self.pass.jump = Some((target, place));
        }
        self.pass.unreachable = true;
    }

    fn emit(&mut self, place: Place, make: impl FnOnce(&mut Self) -> Instruction) {
        if !self.pass.unreachable {
            let instruction = make(self);
            self.pass.entrance = None;
            self.pass.unreachable = !instruction.info().continues;
            self.pass.function.code.push(instruction);
            self.pass.function.places.push(place);
        }
    }

    fn block(&mut self, block: &Block<'a>, exit: Exit) {
        let mut names = Vec::new();
        let mut steps = block.steps;
        deeper(|| {
            while let [step, rest @ ..] = steps {
                steps = rest;
                match step.op {
                    Op::Name(var, name) if !self.pass.unreachable => names.push((var, name, self.here())),
                    Op::Bind(var, end) => match self.bind(var, end, step.place, Block { steps, ..*block }, exit) {
                        Some(rest) => steps = rest,
                        None => return,
                    },
                    Op::Build(var, head, parts) => {
                        if let ([], End::Return(value), Exit::Store(to, next)) = (steps, block.end, exit)
                            && value == Atom::Var(var)
                        {
                            self.step(&Step { op: Op::Build(to, head, parts), ..*step });
                            return self.jump(next, block.place);
                        }
                        self.step(step);
                    }
                    _ => self.step(step),
                }
            }
            self.end(block.end, block.place, exit);
        });
        for (var, name, start) in names {
            if let Some((register, end)) = self.registers.extent(var)
                && start < end.min(self.here())
            {
                let local = Local { name: name.into(), register, start, end: end.min(self.here()) };
                self.pass.function.locals.push(local);
            }
        }
    }

    /// Computes `var`. Where its only use is a test at the start of `rest`, each branch makes that test itself.
    /// Returns the steps that remain, unless the block is finished.
    fn bind(&mut self, var: Var, end: End<'a>, place: Place, rest: Block<'a>, exit: Exit) -> Option<&'a [Step<'a>]> {
        let only_use = |atom| atom == Atom::Var(var) && self.mentions[var.index()] == 1;
        match (rest.steps, rest.end, exit) {
            (
                [Step { op: Op::Require(truth), place: test }],
                End::Return(Atom::TRUE),
                Exit::Return | Exit::Confirm(_),
            ) if only_use(*truth) => {
                self.end(end, place, Exit::Confirm(*test));
                None
            }
            ([Step { op: Op::Require(truth), place: test }, steps @ ..], ..) if only_use(*truth) => {
                let next = self.mark();
                self.end(end, place, Exit::Require(next, *test));
                self.arrive(next, &[]);
                Some(steps)
            }
            (&[], End::Switch(subject, arms), _)
            | (&[Step { op: Op::Bind(_, End::Switch(subject, arms)), .. }, ..], ..)
                if only_use(subject)
                    && arms.len() == 2
                    && arms.iter().all(|arm| matches!(arm.test, Test::Term(_, []))) =>
            {
                let cases = self.cases(arms);
                let test = rest.steps.first().map_or(rest.place, |step| step.place);
                self.end(end, place, Exit::Select(&cases, test));
                self.pass.selected = Some(cases);
                Some(rest.steps)
            }
            _ => {
                let next = self.mark();
                self.end(end, place, Exit::Store(var, next));
                self.arrive(next, &[]);
                Some(rest.steps)
            }
        }
    }

    fn step(&mut self, step: &Step<'a>) {
        let place = step.place;
        match step.op {
            Op::Fresh(to) => self.emit(place, |it| Instruction::Fresh { to: it.write(to) }),
            Op::Build(to, head, arguments) => {
                self.emit(place, |it| Instruction::Build { arguments: it.values(arguments), head, to: it.write(to) });
            }
            Op::Suspend(to, callee, arguments) => {
                self.emit(place, |it| Instruction::Suspend {
                    arguments: it.values(arguments),
                    callee,
                    to: it.write(to),
                });
            }
            Op::Evaluate(Atom::Var(var)) => self.emit(place, |it| Instruction::Evaluate { register: it.read(var) }),
            Op::Match(subject, test) => {
                let next = self.mark();
                self.switch(subject, &[(test, next)], place);
                self.arrive(next, test.fields());
            }
            Op::Require(truth) => self.emit(place, |it| Instruction::Require { condition: it.value(truth) }),
            Op::Unify(left, right) => {
                self.emit(place, |it| Instruction::Unify { left: it.value(left), right: it.value(right) });
            }
            Op::Differ(left, right) => {
                self.emit(place, |it| Instruction::Differ { left: it.value(left), right: it.value(right) });
            }
            Op::Name(..) | Op::Evaluate(_) | Op::Bind(..) => {}
        }
    }

    fn cases(&mut self, arms: &[Arm<'a>]) -> Vec<(Test<'a>, Mark)> {
        arms.iter().map(|arm| (arm.test, self.mark())).collect()
    }

    fn arms(&mut self, arms: &[Arm<'a>], cases: &[(Test, Mark)], exit: Exit) {
        for (arm, &(test, mark)) in arms.iter().zip(cases) {
            self.arrive(mark, test.fields());
            self.block(&arm.block, exit);
        }
    }

    fn switch(&mut self, subject: Atom, cases: &[(Test, Mark)], place: Place) {
        let subject = subject.var().unwrap_or_else(|| {
            let to = self.temporary();
            self.emit(place, |it| Instruction::Move { value: it.value(subject), to: it.write(to) });
            to
        });
        self.emit(place, |it| {
            let cases = cases.iter().map(|&(test, mark)| Case { pattern: it.pattern(test), target: it.label(mark) });
            Instruction::Switch { cases: cases.collect(), register: it.read(subject) }
        });
    }

    fn pattern(&self, test: Test) -> Pattern {
        // A field lives from the start of its arm, so that all arms can share registers.
        let register = |&field| self.registers.extent(field).map_or(Register(0), |(register, _)| register);
        match test {
            Test::Term(head, fields) => Pattern::Term(head, fields.iter().map(register).collect()),
            Test::Literal(Atom::Integer(number)) => Pattern::Integer(number),
            Test::Literal(Atom::Char(character)) => Pattern::Char(character),
            Test::Literal(Atom::Constant(number)) => Pattern::Number(number),
            Test::Literal(Atom::Var(_) | Atom::Symbol(_)) => unreachable!("a literal is a number or a character"),
        }
    }

    fn end(&mut self, end: End<'a>, place: Place, exit: Exit) {
        match end {
            End::Return(value) => self.deliver(value, place, exit),
            End::Call(..) | End::Apply(..) => self.call(end, place, exit),
            End::Switch(subject, arms) => {
                let cases = self.pass.selected.take().unwrap_or_else(|| self.cases(arms));
                self.switch(subject, &cases, place);
                self.arms(arms, &cases, exit);
            }
            End::Choice(alternatives, kind) => self.choice(alternatives, kind, place, exit),
            End::IfKnown(vars, [known, unknown]) => {
                let otherwise = self.mark();
                self.unless_known(vars, otherwise, place);
                self.block(known, exit);
                self.arrive(otherwise, &[]);
                self.block(unknown, exit);
            }
            End::Fail => self.emit(place, |_| Instruction::Fail {}),
        }
    }

    fn unless_known(&mut self, vars: &[Var], target: Mark, place: Place) {
        for &var in vars {
            self.emit(place, |it| Instruction::UnlessKnown { register: it.read(var), target: it.label(target) });
        }
    }

    fn choice(&mut self, alternatives: &[Block<'a>], kind: Alternatives, place: Place, exit: Exit) {
        let guards = if self.optimise { guard::of(self.program, alternatives, &self.mentions) } else { Vec::new() };
        let may_skip_try = alternatives.len() < 2 || matches!(guards[..], [Some(_), ..]);
        if kind == Alternatives::Overlapping && may_skip_try {
            self.emit(place, |_| Instruction::Overlap {});
        }
        if alternatives.is_empty() {
            self.emit(place, |_| Instruction::Fail {});
        }
        for (index, alternative) in alternatives.iter().enumerate() {
            let next = self.mark();
            if let Some(Some(guard)) = guards.get(index) {
                self.guarded(guard, kind, next, place, exit);
            } else {
                if index + 1 < alternatives.len() {
                    self.leave_alternative(kind, next, place);
                }
                self.block(alternative, exit);
            }
            self.arrive(next, &[]);
        }
    }

    fn leave_alternative(&mut self, kind: Alternatives, next: Mark, place: Place) {
        self.emit(place, |it| match kind {
            Alternatives::Overlapping => Instruction::Try { alternative: it.label(next) },
            Alternatives::Exclusive => Instruction::TryExclusive { alternative: it.label(next) },
        });
    }

    /// An alternative that known integers pass by, or enter without a choice point.
    fn guarded(&mut self, guard: &Guard<'a>, kind: Alternatives, next: Mark, place: Place, exit: Exit) {
        let open = self.mark();
        let entries: Vec<_> = guard.comparisons.iter().map(|_| self.mark()).collect();
        self.unless_known(&guard.vars, open, place);
        for step in guard.operands {
            if let Op::Bind(var, call) = step.op {
                let next = self.mark();
                self.call(call, step.place, Exit::Store(var, next));
                self.arrive(next, &[]);
            }
        }
        for (comparison, &entry) in guard.comparisons.iter().zip(&entries) {
            let passed = self.mark();
            let failed = if Some(&entry) == entries.last() { next } else { self.mark() };
            let cases = [(Test::Term(SymbolId::TRUE, &[]), passed), (Test::Term(SymbolId::FALSE, &[]), failed)];
            self.call(comparison.call, place, Exit::Select(&cases, place));
            self.arrive(passed, &[]);
            self.unless_known(comparison.decides_with.as_deref().unwrap_or_default(), open, place);
            self.jump(if comparison.decides_with.is_some() { entry } else { open }, place);
            if failed != next {
                self.arrive(failed, &[]);
            }
        }
        self.arrive(open, &[]);
        self.leave_alternative(kind, next, place);
        if let ([], End::Switch(subject, arms)) = (guard.test, guard.rest.end) {
            let cases: Vec<_> = arms.iter().map(|arm| arm.test).zip(entries).collect();
            self.switch(subject, &cases, guard.rest.place);
            return self.arms(arms, &cases, exit);
        }
        self.block(&Block { steps: guard.test, end: End::Return(Atom::TRUE), place }, Exit::Require(entries[0], place));
        self.arrive(entries[0], &[]);
        self.block(&guard.rest, exit);
    }

    fn call(&mut self, call: End<'a>, place: Place, exit: Exit) {
        let is_true = matches!(call, End::Call(callee, _) if self.always_true.get(callee.0 as usize) == Some(&true));
        let to = match exit {
            Exit::Return => None,
            Exit::Confirm(_) if is_true => None,
            Exit::Store(var, _) => Some(var),
            _ => Some(self.temporary()),
        };
        self.emit(place, |it| match (call, to) {
            (End::Call(callee, arguments), None) => Instruction::TailCall { callee, arguments: it.values(arguments) },
            (End::Call(callee, arguments), Some(to)) => {
                Instruction::Call { callee, arguments: it.values(arguments), to: it.write(to) }
            }
            (End::Apply(function, arguments), None) => {
                Instruction::TailApply { function: it.value(function), arguments: it.values(arguments) }
            }
            (End::Apply(function, arguments), Some(to)) => {
                Instruction::Apply { function: it.value(function), arguments: it.values(arguments), to: it.write(to) }
            }
            _ => unreachable!("only calls and applications come here"),
        });
        match (to, exit) {
            (None, _) => {}
            (_, Exit::Store(_, next)) => self.jump(next, place),
            (Some(to), _) => self.deliver(if is_true { Atom::TRUE } else { Atom::Var(to) }, place, exit),
        }
    }

    fn deliver(&mut self, value: Atom, place: Place, exit: Exit) {
        match exit {
            Exit::Return => self.emit(place, |it| Instruction::Return { value: it.value(value) }),
            Exit::Confirm(test) => {
                self.require(value, test);
                self.deliver(Atom::TRUE, place, Exit::Return);
            }
            Exit::Require(next, test) => {
                self.require(value, test);
                self.jump(next, place);
            }
            Exit::Store(to, next) => {
                self.step(&Step { op: Op::Evaluate(value), place });
                self.emit(place, |it| Instruction::Move { value: it.value(value), to: it.write(to) });
                self.jump(next, place);
            }
            Exit::Select(cases, test) => {
                let chosen =
                    |case: &&(Test, Mark)| matches!(case.0, Test::Term(head, _) if value == Atom::Symbol(head));
                match cases.iter().find(chosen) {
                    Some(&(_, arm)) => self.jump(arm, place),
                    None => self.switch(value, cases, test),
                }
            }
        }
    }

    fn require(&mut self, truth: Atom, place: Place) {
        match truth {
            Atom::TRUE => {}
            Atom::Symbol(SymbolId::FALSE) => self.emit(place, |_| Instruction::Fail {}),
            _ => self.step(&Step { op: Op::Require(truth), place }),
        }
    }
}
