//! A direct-threaded interpreter (Bell 1973). It runs code until something is needed that has no fast path.
//!
//! Each operation has a handler of its own, which ends by jumping to the next. Everything that a handler calls is inlined
//! into it, so the `Cpu` never leaves the processor's registers and each `Flow` is a plain jump.

mod arithmetic;
mod cpu;
mod doubles;
mod equality;
mod flow;
mod handlers;
mod matching;

use toy_bytecode::Verified;
use toy_solvers::Limit;

use crate::fault::Outcome;
use crate::program::{self, Code};
use crate::state::Next;
pub use cpu::Executable;
use cpu::Slot;
pub(crate) use cpu::{Core, Exit};
use flow::{BACKTRACK, Flow};

impl Executable {
    pub fn load(module: Verified) -> Self {
        Self::load_revised(module, |_| {})
    }

    pub(crate) fn load_revised(module: Verified, revise: impl FnOnce(&mut Code)) -> Self {
        let (mut code, slots) = program::load(module, |number, op, saved| {
            Slot::new(number, op, saved, handlers::handler_for(op, saved.all().len()))
        });
        revise(&mut code);
        Self::new(code, slots)
    }
}

/// Goes on with what the control has next.
#[inline(always)]
pub(crate) fn interpret(core: &mut Core) -> Outcome<Exit> {
    let next = core.state().control.next();
    let exit = core.run(
        #[inline(always)]
        |mut cpu| {
            let flow = match next {
                Next::Call(call) => flow::go(&mut cpu, call.entry()),
                Next::Evaluate(word) => Flow::Evaluate(word),
                Next::Return(word) => Flow::Return(word),
                Next::Fail => Flow::Pass(BACKTRACK),
            };
            flow::proceed(cpu, flow)
        },
    );
    exit.ok_or(Limit::Memory.into())
}
