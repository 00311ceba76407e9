//! What ends a run short of its last answer.

use toy_bytecode::Place;
use toy_solvers::{Limit, Stop};

#[derive(Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    /// The innermost place outside the library.
    pub place: Option<Place>,
}

#[derive(Debug)]
pub enum FaultKind {
    Error,
    Limit(Limit),
    /// A host function or the console gave this error.
    Host(Box<dyn std::error::Error + Send + Sync>),
}

/// Why an operation has no result.
#[derive(Debug)]
pub(crate) enum Halt {
    Stop(Stop),
    Fault(Box<Fault>),
}

pub(crate) type Outcome<T = ()> = Result<T, Halt>;

impl Halt {
    pub const FAIL: Self = Self::Stop(Stop::Fail);

    pub fn error(message: impl Into<String>) -> Self {
        Self::Fault(Box::new(Fault { kind: FaultKind::Error, message: message.into(), place: None }))
    }

    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Stop(Stop::Fail))
    }

    pub fn host(message: String, cause: Box<dyn std::error::Error + Send + Sync>) -> Self {
        Self::Fault(Box::new(Fault { kind: FaultKind::Host(cause), message, place: None }))
    }

    /// Only hand-written code or an opaque pattern can bring this about.
    pub fn ill_typed(expected: &str) -> Self {
        Self::error(format!("ill-typed value: expected {expected}"))
    }

    pub fn into_fault(self, place: Option<Place>) -> Fault {
        let stop = match self {
            Self::Fault(fault) => return Fault { place, ..*fault },
            Self::Stop(stop) => stop,
        };
        let message = match stop {
            Stop::Fail => "the constraints have no solution",
            Stop::OutOfRange => "an integer is out of the range of finite domains, which is about ±2^62",
            Stop::UnboundedDomain => "cannot label a variable whose domain is unbounded; give it one with `domain`",
            Stop::UnboundedObjective => "the objective is unbounded",
            Stop::UnboundedRelaxation => {
                "cannot tell whether the objective is bounded; bound its integers with `domain`"
            }
            Stop::NonLinearObjective => "cannot optimise while non-linear constraints are waiting",
            Stop::Limit(Limit::Time) => "the time limit was reached",
            Stop::Limit(Limit::Steps) => "the step limit was reached",
            Stop::Limit(Limit::Memory) => "the memory limit was reached",
            Stop::Limit(Limit::Size) => "the size limit was reached: a number or a constraint would be too large",
            Stop::Limit(Limit::Cancelled) => "interrupted",
        };
        let kind = if let Stop::Limit(limit) = stop { FaultKind::Limit(limit) } else { FaultKind::Error };
        Fault { kind, message: message.into(), place }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Halt::from(stop).into_fault(None)
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Stop(Stop::Limit(limit))
    }
}

pub(crate) fn fail_unless(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Halt::FAIL) }
}
