//! The codes in the arguments of `primLabel`. Files hold them, so a released code never changes.

macro_rules! codes {
    ($(#[$doc:meta])* $name:ident { $($code:literal $variant:ident $meaning:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $(#[doc = $meaning] $variant = $code,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn with_code(code: i64) -> Option<Self> {
                match code { $($code => Some(Self::$variant),)* _ => None }
            }

            pub fn code(self) -> i64 {
                self as i64
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

codes! {
    /// Which variable of a phase is decided next.
    VariableChoice {
        0 Leftmost "The leftmost."
        1 FirstFail "The smallest domain (`ff`)."
        2 MostConstrained "The smallest domain, then the most constraints (`ffc`)."
        3 SmallestMin "The least lower bound (`mini`)."
        4 LargestMax "The greatest upper bound (`maxi`)."
        5 DomWdeg "The smallest domain for its weight of failures (`dom_wdeg`)."
        6 MaxRegret "The widest gap between the two least values (`max_regret`)."
        7 Random "At random."
        8 AntiFirstFail "The largest domain."
        9 Occurrence "The most constraints."
    }
}

codes! {
    /// Which part of its domain is tried first. `KEEP_VARIABLE` and `SPLIT_UNBOUNDED` may be added to the code.
    ValueChoice {
        0 Up "The smallest first."
        1 Down "The largest first."
        2 BisectUp "The lower half first."
        3 BisectDown "The upper half first."
        4 Median "The median first."
        5 Random "At random."
        6 Middle "The nearest to the middle of the bounds first."
        7 Interval "The first range first; without gaps, the lower half first."
    }
}

/// The variable is kept until it is fixed, and not chosen anew after each decision.
pub const KEEP_VARIABLE: i64 = 16;
/// An unbounded domain is searched outwards, and is no error.
pub const SPLIT_UNBOUNDED: i64 = 32;

codes! {
    /// The key of a pair `(Key, X)` that holds for all phases.
    Setting {
        0 Minimise "Give one solution, where `X` is least."
        1 Maximise "Give one solution, where `X` is greatest."
        2 Seed "`X` seeds the random choices."
        3 Restarts "Search with restarts."
        4 ChoiceCount "`X` is the number of choices made."
        5 EveryImprovement "With 0 or 1: give every improving solution, not the best alone."
    }
}
