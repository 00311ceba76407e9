//! Moving through a run, in slices so that a long way can be given up.

use std::sync::Arc;

use toy_vm::debug::Tick;

use super::{EventKind, Seen, Stepper};
use crate::{Error, ErrorKind, Result};

/// A replay keeps the views of this many places before its target, as one step back is seldom the last.
const VIEWS_BEFORE_TARGET: u64 = 32;
const MOST_VIEWS: usize = 256;

/// Those that go forward by more than a step also stop at a breakpoint, a watch or an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motion {
    /// To the next instruction or event.
    Instruction,
    /// To the next event.
    Step,
    /// To the next event that is not within a call made from here.
    Over,
    /// To the first event after the present call.
    Out,
    Continue,
    Failure,
    /// To the next answer, past breakpoints and watches.
    Answer,
    BackInstruction,
    Back,
    /// To the last breakpoint, watch or answer before here, or else to the start.
    BackContinue,
    BackFailure,
    /// To the event with this number.
    To(u64),
}

/// What came of [`Stepper::advance`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrival {
    /// It has not arrived yet, and is passing the event with this number.
    Passing(u64),
    Arrived,
    Breakpoint(String),
    Watch(String),
}

pub(super) enum Journey {
    /// To a known place, and from there on with the motion if there is one.
    Seek(Target, Arrival, Option<Motion>),
    Forward(Forward),
    /// From the start up to here, noting the last place to stop at.
    Survey {
        failures: bool,
        found: (u64, Arrival),
    },
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Time(u64),
    Event(u64),
}

impl Target {
    /// How far ahead of the tick it is, in its own unit; `None` if it is behind.
    fn distance(self, tick: Tick) -> Option<u64> {
        match self {
            Self::Time(time) => time.checked_sub(tick.time),
            Self::Event(number) => number.checked_sub(tick.number).filter(|&left| left > 0 || tick.is_shown),
        }
    }
}

pub(super) struct Forward {
    motion: Motion,
    /// It stops nowhere until the depth has fallen below this.
    leaving: Option<u32>,
    deepest: u32,
}

/// A call belongs to its caller.
fn level(tick: Tick) -> u32 {
    tick.depth.saturating_sub((tick.kind == EventKind::Call).into())
}

impl Forward {
    fn new(motion: Motion, from: Tick) -> Self {
        let leaving = match motion {
            Motion::Over if from.kind == EventKind::Call && from.number > 1 => Some(from.depth),
            Motion::Out => Some(from.depth),
            _ => None,
        };
        let deepest = if motion == Motion::Over { level(from).max(1) } else { u32::MAX };
        Self { motion, leaving, deepest }
    }

    fn ends_at(&mut self, tick: Tick) -> bool {
        self.leaving = self.leaving.filter(|&depth| tick.depth >= depth);
        match self.motion {
            _ if tick.kind == EventKind::Answer => true,
            Motion::Instruction => true,
            Motion::Failure => tick.kind == EventKind::Fail,
            Motion::Continue | Motion::Answer => false,
            _ => tick.is_shown && self.leaving.is_none() && level(tick) <= self.deepest,
        }
    }
}

impl Stepper {
    /// Moves, however long it takes.
    pub fn go(&mut self, motion: Motion) -> Result<Arrival> {
        self.begin(motion);
        self.advance(u64::MAX)
    }

    /// Sets out; `advance` does the work.
    pub fn begin(&mut self, motion: Motion) {
        let (here, has_left) = (self.here.tick, self.run.tick().time != self.here.tick.time);
        let seek = |target| Journey::Seek(target, Arrival::Arrived, None);
        let survey = |failures| Journey::Survey { failures, found: (1, Arrival::Arrived) };
        self.journey = Some(match motion {
            Motion::To(number) => seek(Target::Event(number.max(1))),
            Motion::Back => seek(Target::Event((here.number - u64::from(here.is_shown)).max(1))),
            Motion::BackInstruction => seek(Target::Time((here.time - 1).max(1))),
            Motion::BackContinue => survey(false),
            Motion::BackFailure => survey(true),
            _ if matches!(here.kind, EventKind::End | EventKind::Error) => seek(Target::Time(here.time)),
            Motion::Step if has_left => seek(Target::Event(here.number + 1)),
            Motion::Instruction if has_left => seek(Target::Time(here.time + 1)),
            _ => Journey::Seek(Target::Time(here.time), Arrival::Arrived, Some(motion)),
        });
        if matches!(self.journey, Some(Journey::Survey { .. })) {
            self.rewind();
        }
    }

    /// Goes on for at most this many instructions and events. The one error is that of a `Cancel`, which leaves the
    /// stepper where it set out.
    pub fn advance(&mut self, ticks: u64) -> Result<Arrival> {
        for _ in 0..ticks {
            let Some(journey) = self.journey.take() else { return Ok(Arrival::Arrived) };
            if let Some(arrival) = self.travel(journey)? {
                return Ok(arrival);
            }
        }
        Ok(Arrival::Passing(self.run.tick().number))
    }

    /// Ends the motion: where it has got to if it goes forward, and otherwise where it set out.
    pub fn halt(&mut self) {
        if self.journey.take().is_some_and(|it| !matches!(it, Journey::Survey { .. }))
            && self.run.tick().time > self.here.tick.time
        {
            self.here = self.look();
        }
    }

    /// One tick of the way. Unless it has arrived, it leaves the rest in `journey`.
    fn travel(&mut self, mut journey: Journey) -> Result<Option<Arrival>> {
        match &mut journey {
            Journey::Seek(target, arrival, motion) => {
                let is_target = |seen: &&Seen| target.distance(seen.tick) == Some(0);
                let distance = target.distance(self.run.tick());
                let known = || [&self.here].into_iter().chain(self.seen.values()).find(is_target);
                match (distance, *motion) {
                    (Some(0), Some(motion)) => {
                        self.traps.refresh(&self.run);
                        journey = Journey::Forward(Forward::new(motion, self.here.tick));
                    }
                    (None, None) if known().is_some() => {
                        self.here = known().unwrap_or(&self.here).clone();
                        return Ok(Some(arrival.clone()));
                    }
                    (None, _) => self.rewind(),
                    (Some(left), _) if left == 0 || self.run.has_ended() => {
                        self.here = self.look();
                        return Ok(Some(arrival.clone()));
                    }
                    (Some(left), _) => {
                        let counts = self.run.tick().is_shown || matches!(target, Target::Time(_));
                        if left <= VIEWS_BEFORE_TARGET && counts && motion.is_none() && self.run.tick().time > 0 {
                            self.look();
                        }
                        self.next_tick()?;
                    }
                }
            }
            Journey::Forward(forward) => {
                let tick = self.next_tick()?;
                let heeds_traps = !matches!(forward.motion, Motion::Answer | Motion::Step | Motion::Instruction);
                let trap = heeds_traps.then(|| self.traps.check(&self.run, tick)).flatten();
                if trap.is_some() || forward.ends_at(tick) || self.run.has_ended() {
                    self.here = self.look();
                    return Ok(Some(trap.unwrap_or(Arrival::Arrived)));
                }
            }
            Journey::Survey { found, .. } if self.run.tick().time + 1 >= self.here.tick.time => {
                journey = Journey::Seek(Target::Time(found.0), found.1.clone(), None);
            }
            Journey::Survey { failures, found } => {
                let tick = self.next_tick()?;
                let trap = self.traps.check(&self.run, tick).filter(|_| !*failures);
                if trap.is_some() || tick.kind == if *failures { EventKind::Fail } else { EventKind::Answer } {
                    *found = (tick.time, trap.unwrap_or(Arrival::Arrived));
                }
            }
        }
        self.journey = Some(journey);
        Ok(None)
    }

    fn next_tick(&mut self) -> Result<Tick> {
        let tick = self.run.advance();
        if let Some(fault) = self.run.take_fault() {
            let error = Error::from_fault(fault, &self.program);
            if error.kind() == ErrorKind::Cancelled {
                self.rewind();
                return Err(error);
            }
            self.error = Some(error);
        }
        Ok(tick)
    }

    fn rewind(&mut self) {
        self.run.restart().expect("the task was accepted once");
        self.traps.refresh(&self.run);
    }

    fn look(&mut self) -> Seen {
        let tick = self.run.tick();
        let seen = self.seen.entry(tick.time).or_insert_with(|| Seen { tick, view: Arc::new(self.run.view()) }).clone();
        if self.seen.len() > MOST_VIEWS {
            let distance = |entry: Option<(&u64, _)>| entry.map(|(time, _)| time.abs_diff(tick.time));
            let is_first_farther = distance(self.seen.first_key_value()) > distance(self.seen.last_key_value());
            _ = if is_first_farther { self.seen.pop_first() } else { self.seen.pop_last() };
        }
        seen
    }
}
