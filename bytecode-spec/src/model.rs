//! The constraints of a model that is kept as data. `primPost` knows each by the name of its constructor.

macro_rules! forms {
    ($($variant:ident $name:literal $arity:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Form { $($variant,)* }

        impl Form {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity,)* }
            }
        }
    };
}

forms! {
    Same "same" 2
    IntEqual "int_eq" 4
    IntNotEqual "int_ne" 4
    IntAtMost "int_le" 4
    IntLess "int_lt" 4
    RealEqual "real_eq" 4
    RealNotEqual "real_ne" 4
    RealAtMost "real_le" 4
    RealLess "real_lt" 4
    RealTimes "real_times" 3
    Bridge "bridge" 2
    Member "member" 3
    Times "times" 3
    Quotient "quotient" 3
    Remainder "remainder" 3
    Power "power" 3
    Min "min" 3
    Max "max" 3
    Abs "abs" 2
    AllDifferent "all_different" 2
    Element "element" 3
    Count "count" 3
    Table "table" 2
    Circuit "circuit" 1
    Inverse "inverse" 2
    Serialized "serialized" 2
    Cumulative "cumulative" 4
    Cardinality "cardinality" 3
    Lex "lex" 3
    Maximum "maximum" 2
    Minimum "minimum" 2
}
