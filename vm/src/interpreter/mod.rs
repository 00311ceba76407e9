//! Runs code until something is needed that has no fast path.
//!
//! Each operation has a handler of its own, which ends by jumping to the next. Everything that a handler calls is inlined
//! into it, so the `Cpu` never leaves the processor's registers and each `Flow` is a plain jump.

mod arithmetic;
mod control;
mod cpu;
mod doubles;
mod equality;
mod handlers;
mod lazy_equality;
mod matching;

pub(crate) use arithmetic::on_small_integers;

use crate::machine::{Machine, Next};
use crate::memory::Word;
use crate::program::op::{In, Out};
use cpu::{Cpu, Passed, handler};
pub(crate) use cpu::{Handler, Scratch};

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
    /// A function's entry, and how many arguments are in place for it.
    Enter(u32, usize),
    /// The register holds a suspension, which this slot needs evaluated.
    Demand(Out),
    /// Go on at this slot with another handler.
    Pass(Handler),
    /// The word may be unevaluated.
    Evaluate(Word),
    Return(Word),
    Fail,
    Slow,
}

impl Machine {
    #[inline(always)]
    pub(crate) fn interpret(&mut self, next: Next) -> Exit {
        self.run_handlers(|cpu| match next {
            Next::Call(call) => cpu.go(call.entry()),
            Next::Evaluate(word) => Flow::Evaluate(word),
            Next::Return(word) => Flow::Return(word),
            Next::Fail => Flow::Pass(BACKTRACK),
        })
    }

    /// Whether a fast path that may give up for want of room must be left out. The stepper is told of bindings and
    /// clashes by the slow paths, and iterative deepening needs each branch to take the same steps in every round.
    #[inline(always)]
    fn is_followed_closely(&self) -> bool {
        self.observer.is_some() || self.deepening.is_some()
    }
}

/// What a handler knows of how many registers a slot saves: the very number, that it is `SMALL` (at most
/// `Saved::INLINE`), or nothing. With no loop, a handler has so few variables that it need not spill any.
const SMALL: usize = usize::MAX - 1;
const ANY: usize = usize::MAX;
/// Likewise for the arguments of a suspension.
const FEW: usize = 4;

const FAIL: Handler = handler!(|cpu, _| if cpu.spend() { cpu.backtrack() } else { cpu.leave(Exit::Pause(Next::Fail)) });
const BACKTRACK: Handler = handler!(|cpu, _| cpu.backtrack());
const NARROW: Handler = handler!(|cpu, _| cpu.narrow_operand());
const SLOW: Handler = handler!(|cpu, _| {
    match cpu.compute_with_doubles() {
        Some(flow) => cpu.proceed(flow),
        None => {
            let slot = cpu.slot_number();
            cpu.leave(Exit::Slow(slot))
        }
    }
});

impl Cpu<'_> {
    #[inline(always)]
    fn dispatch(self) -> Passed {
        let handler = self.slot().handler;
        self.pass_slot(handler)
    }

    #[inline(always)]
    fn proceed(self, flow: Flow) -> Passed {
        match flow {
            Flow::Dispatch => self.dispatch(),
            Flow::Enter(entry, arguments) => self.enter(entry, arguments),
            Flow::Demand(register) => {
                self.machine.scratch.demanded = register;
                self.pass_slot(control::DEMAND)
            }
            Flow::Pass(handler) => self.pass_slot(handler),
            Flow::Evaluate(word) if word.is_reference() => self.pass(control::EVALUATE, word),
            Flow::Evaluate(value) => self.resume(value),
            Flow::Return(value) => self.resume(value),
            Flow::Fail => self.pass_slot(FAIL),
            Flow::Slow => self.pass_slot(SLOW),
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

    /// Returns the address.
    #[inline(always)]
    fn store<const N: usize>(&mut self, words: [Word; N]) -> usize {
        let address = self.allocate(N);
        for (offset, word) in words.into_iter().enumerate() {
            self.write(address + offset, word);
        }
        address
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
