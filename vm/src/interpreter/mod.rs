//! Runs code until something is needed that has no fast path.
//!
//! All of it is inlined into `Machine::interpret`, so that the `Cpu` lives in the processor's registers and each `Flow`
//! is a plain jump.

mod arithmetic;
mod control;
mod cpu;
mod matching;

use crate::machine::{Machine, Next};
use crate::memory::Word;
use crate::program::op::{In, Op, Out};
use cpu::Cpu;

/// Why the interpreter stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The fuel or the heap ran out, which is also how every rare event is noticed.
    Pause(Next),
    /// This slot needs its slow path.
    Slow(u32),
    /// The value is for the native frame on top.
    Native(Word),
    /// A suspension was demanded by its own evaluation.
    Reentered(Word),
    Exhausted,
}

/// What follows an operation.
#[derive(Clone, Copy)]
enum Flow {
    Dispatch,
    /// The register holds a suspension, which this slot needs evaluated.
    Demand(Out),
    /// The word may be unevaluated.
    Evaluate(Word),
    Return(Word),
    Fail,
    Slow,
    /// The arguments of a call are in place, and the slot is its entry.
    Pause(usize),
}

impl Machine {
    #[inline(never)]
    pub(crate) fn interpret(&mut self, next: Next) -> Exit {
        let mut cpu = Cpu::new(self);
        let mut flow = match next {
            Next::Call { entry, .. } => {
                cpu.jump(entry);
                Flow::Dispatch
            }
            Next::Evaluate(word) => Flow::Evaluate(word),
            Next::Return(word) => Flow::Return(word),
            Next::Fail => match cpu.backtrack() {
                Some(()) => Flow::Return(Word::TRUE),
                None => return Exit::Exhausted,
            },
        };
        let exit = loop {
            let value = match flow {
                Flow::Dispatch => {
                    flow = cpu.execute();
                    continue;
                }
                Flow::Demand(register) => match cpu.demand(register) {
                    Ok(entered) => {
                        flow = entered;
                        continue;
                    }
                    Err(exit) => break exit,
                },
                Flow::Evaluate(word) => match cpu.evaluate(word) {
                    Ok(entered) => {
                        flow = entered;
                        continue;
                    }
                    Err(exit) => break exit,
                },
                Flow::Return(value) => value,
                Flow::Fail => {
                    if !cpu.spend() {
                        break Exit::Pause(Next::Fail);
                    }
                    if cpu.backtrack().is_none() {
                        break Exit::Exhausted;
                    }
                    Word::TRUE
                }
                Flow::Slow => break Exit::Slow(cpu.slot_number()),
                Flow::Pause(arguments) => break Exit::Pause(Next::call(cpu.slot_number(), arguments)),
            };
            match cpu.resume(value) {
                Ok(resumed) => flow = resumed,
                Err(exit) => break exit,
            }
        };
        cpu.finish();
        exit
    }
}

impl Cpu<'_> {
    #[inline(always)]
    fn execute(&mut self) -> Flow {
        match self.slot().op {
            Op::Move(to, from) => self.assign(to, self.get(from)),
            Op::Fresh(to) => {
                let variable = self.cell(Word::UNBOUND, &[]);
                self.assign(to, variable)
            }
            Op::Build1(to, key, ref fields) => self.build_into(to, key, fields),
            Op::Build2(to, key, ref fields) => self.build_into(to, key, fields),
            Op::Build3(to, key, ref fields) => self.build_into(to, key, fields),
            Op::Build(to, key, fields) => self.build_into(to, key, self.operands(fields)),
            Op::Return1(key, ref fields) => Flow::Return(self.build(key, fields)),
            Op::Return2(key, ref fields) => Flow::Return(self.build(key, fields)),
            Op::Return3(key, ref fields) => Flow::Return(self.build(key, fields)),
            Op::Suspend1(to, ref arguments, header) => self.suspend(to, header, arguments),
            Op::Suspend2(to, ref arguments, header) => self.suspend(to, header, arguments),
            Op::Suspend3(to, ref arguments, header) => self.suspend(to, header, arguments),
            Op::Suspend(to, arguments, header) => self.suspend(to, header, self.operands(arguments)),
            Op::Call1(entry, ref arguments) => self.push_call().tail_call(entry, arguments),
            Op::Call2(entry, ref arguments) => self.push_call().tail_call(entry, arguments),
            Op::Call3(entry, ref arguments) => self.push_call().tail_call(entry, arguments),
            Op::Call4(entry, ref arguments) => self.push_call().tail_call(entry, arguments),
            Op::Call(entry, arguments) => self.push_call().tail_call_many(entry, arguments),
            Op::Tail1(entry, ref arguments) => self.tail_call(entry, arguments),
            Op::Tail2(entry, ref arguments) => self.tail_call(entry, arguments),
            Op::Tail3(entry, ref arguments) => self.tail_call(entry, arguments),
            Op::Tail4(entry, ref arguments) => self.tail_call(entry, arguments),
            Op::Tail(entry, arguments) => self.tail_call_many(entry, arguments),
            Op::Apply(is_last, function, arguments) => self.apply(is_last, function, arguments),
            Op::Return(value) => Flow::Evaluate(self.get(value)),
            Op::Evaluate(operand) => self.inspect(operand).map_or_else(|flow| flow, |_| self.next()),
            Op::Switch2(register, table, ref arms) => self.switch2(register, table, arms),
            Op::Switch(register, table) => self.switch(register, table),
            Op::Require(condition) => self.require(condition),
            Op::Unify(operands) => self.unify(operands),
            Op::Differ(operands) => self.differ(operands),
            Op::Try(_) => self.leave_alternative(),
            Op::Jump(target) => self.go(target),
            Op::UnlessKnown(operand, target) => self.unless_known(operand, target),
            Op::Fail => Flow::Fail,
            Op::Add(to, operands) => self.compute(to, operands, arithmetic::add),
            Op::Subtract(to, operands) => self.compute(to, operands, arithmetic::subtract),
            Op::Multiply(to, operands) => self.compute(to, operands, arithmetic::multiply),
            Op::Quotient(to, operands) => self.compute(to, operands, arithmetic::quotient),
            Op::Remainder(to, operands) => self.compute(to, operands, arithmetic::remainder),
            Op::Compare(mask, to, operands) => self.compute(to, operands, |a, b| arithmetic::compare(mask, a, b)),
            Op::Equal(negated, to, operands) => self.equal(negated, to, operands),
            Op::IfLess(operands, ref branch) => self.branch(operands, branch, |a, b| a < b),
            Op::IfLessOrEqual(operands, ref branch) => self.branch(operands, branch, |a, b| a <= b),
            Op::IfEqual(operands, ref branch) => self.branch_if_equal(operands, branch),
            Op::GuessAdd(to, operands, ref fallback) => self.guess(to, operands, fallback, arithmetic::add),
            Op::GuessSubtract(to, operands, ref fallback) => self.guess(to, operands, fallback, arithmetic::subtract),
            Op::Guess(primitive, to, operands, ref fallback) => {
                self.guess(to, operands, fallback, |a, b| arithmetic::any(primitive, a, b))
            }
            Op::Slow => Flow::Slow,
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Flow {
        self.advance();
        Flow::Dispatch
    }

    #[inline(always)]
    fn go(&mut self, target: u32) -> Flow {
        self.jump(target);
        Flow::Dispatch
    }

    #[inline(always)]
    fn assign(&mut self, to: Out, word: Word) -> Flow {
        self.set(to, word);
        self.next()
    }

    #[inline(always)]
    fn store_operands(&mut self, address: usize, operands: &[In]) {
        for (offset, &operand) in operands.iter().enumerate() {
            self.write(address + offset, self.get(operand));
        }
    }

    #[inline(always)]
    fn build(&mut self, key: u32, fields: &[In]) -> Word {
        let address = self.allocate(fields.len());
        self.store_operands(address, fields);
        Word(key.into()).at(address)
    }

    #[inline(always)]
    fn build_into(&mut self, to: Out, key: u32, fields: &[In]) -> Flow {
        let term = self.build(key, fields);
        self.assign(to, term)
    }

    #[inline(always)]
    fn cell(&mut self, content: Word, arguments: &[In]) -> Word {
        let address = self.allocate(1 + arguments.len());
        self.write(address, content);
        self.store_operands(address + 1, arguments);
        Word::reference(address)
    }

    #[inline(always)]
    fn suspend(&mut self, to: Out, header: Word, arguments: &[In]) -> Flow {
        let suspension = self.cell(header, arguments);
        self.assign(to, suspension)
    }

    /// As `Heap::follow`, also giving the content of the cell where it ends, or else zero.
    #[inline(always)]
    fn follow(&self, mut word: Word) -> (Word, Word) {
        while word.is_reference() {
            let content = self.read(word.address());
            if content.is_state() {
                return (word, content);
            }
            word = content;
        }
        (word, Word::ZERO)
    }

    /// The operand in head normal form, as `follow` gives it; or the demand that must be met first.
    #[inline(always)]
    fn inspect(&mut self, operand: In) -> Result<(Word, Word), Flow> {
        let word = self.get(operand);
        if !word.is_reference() {
            return Ok((word, Word::ZERO));
        }
        // No constant is a reference, so the operand is a register.
        let (word, content) = self.follow(word);
        self.set(operand as Out, word);
        if content.is_suspension() || content == Word::RUNNING {
            return Err(Flow::Demand(operand as Out));
        }
        Ok((word, content))
    }
}
