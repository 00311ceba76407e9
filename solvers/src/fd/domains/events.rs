//! What can happen to a domain.

use std::ops::{BitAnd, BitOr};

/// A set of events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Events(u8);

impl Events {
    pub const NONE: Self = Self(0);
    pub const MIN: Self = Self(1);
    pub const MAX: Self = Self(2);
    pub const BOUNDS: Self = Self(3);
    /// Any value has gone.
    pub const ANY: Self = Self(4);
    pub const FIXED: Self = Self(8);
    /// As an interest only: the variable has constraints that run as soon as it is fixed.
    pub const IMMEDIATE: Self = Self(16);
    /// As an interest only: something wants to know which variable changed.
    pub const ADVISED: Self = Self(32);

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub fn includes(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// Takes no branch.
    #[inline(always)]
    pub fn only_if(self, condition: bool) -> Self {
        Self(self.0 * u8::from(condition))
    }
}

impl BitOr for Events {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Events {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
