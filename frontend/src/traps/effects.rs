//! What evaluating a term does to the search.

use super::values::Value;
use crate::source::Span;

pub type Outcome = (Value, Effects);

/// By `Variable`. The effects are those of a lazy binding, and happen where it is used.
pub type Frame = Vec<Outcome>;

pub fn pure(value: Value) -> Outcome {
    (value, Effects::default())
}

#[derive(Clone, Copy, Debug)]
pub enum Trap {
    Divisor { division: Span, connective: Span },
    SplitOptimum { split: Span, labeling: Span },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    /// The first place where it goes several ways because of an unknown.
    pub split: Option<Span>,
    /// The first optimising `labeling`.
    pub optimum: Option<Span>,
    /// It labels, after which there is no telling what is still unknown.
    pub labels: bool,
    /// It computes with an unknown, or constrains one.
    pub touches_unknown: bool,
}

impl Effects {
    pub fn splitting(at: Span) -> Self {
        Self { split: Some(at), touches_unknown: true, ..Self::default() }
    }

    /// The trap in doing `later` after this.
    pub fn trap_before(self, later: Self) -> Option<Trap> {
        Some(Trap::SplitOptimum { split: self.split?, labeling: later.optimum? })
    }

    pub fn then(self, later: Self) -> Self {
        self.or(Self { split: later.split.filter(|_| !self.labels), ..later })
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            split: self.split.or(other.split),
            optimum: self.optimum.or(other.optimum),
            labels: self.labels || other.labels,
            touches_unknown: self.touches_unknown || other.touches_unknown,
        }
    }
}

impl Trap {
    /// Each place is warned of once.
    pub fn place(self) -> Span {
        let (Self::Divisor { division: place, .. } | Self::SplitOptimum { split: place, .. }) = self;
        place
    }
}
