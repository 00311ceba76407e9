//! The functions that the machine supplies. A module imports them by name and arity, so this table may grow anywhere.
//!
//! In the meanings, `K` is 0 for `int` and 1 for `real`. A primitive that "waits" returns a variable that is bound once
//! its arguments are known.

/// How far the machine evaluates an argument before the primitive runs, from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Lazy,
    /// Head normal form.
    Head,
    /// Normal form.
    Whole,
}

macro_rules! primitives {
    ($($variant:ident $name:literal [$($argument:ident)*] $meaning:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $(#[doc = $meaning] $variant,)* }

        impl Primitive {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn arguments(self) -> &'static [Argument] {
                match self { $(Self::$variant => &[$(Argument::$argument),*],)* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

primitives! {
    Equal "==" [Head Head] "Strict equality; where it is open, `true` and then `false`."
    NotEqual "/=" [Head Head] "Disequality; where it is open, `true` and then `false`."

    Add "+" [Head Head Head] "`K X Y`: the sum."
    Subtract "-" [Head Head Head] "`K X Y`: the difference."
    Multiply "*" [Head Head Head] "`K X Y`: the product."
    Divide "/" [Head Head Head] "`K X Y`: the real quotient, with `Y` not zero."
    Less "<" [Head Head Head] "`K X Y`: the comparison; an open one is posted when its truth is demanded."
    LessOrEqual "<=" [Head Head Head] "As `<`."
    Greater ">" [Head Head Head] "As `<`."
    GreaterOrEqual ">=" [Head Head Head] "As `<`."
    IntEqual "#=" [Head Head] "Equality of integers, as `<`."
    IntNotEqual "#\\=" [Head Head] "Disequality of integers, as `<`."
    Abs "abs" [Head Head] "`K X`: the magnitude; a constraint on an unknown."
    Min "min" [Head Head Head] "`K X Y`: as `abs`."
    Max "max" [Head Head Head] "`K X Y`: as `abs`."
    Quotient "div" [Head Head] "Truncates toward zero, with the divisor not zero; propagates."
    Remainder "mod" [Head Head] "What `div` leaves; propagates."
    FloorQuotient "floorDiv" [Head Head] "Rounds down, with the divisor not zero; waits."
    FloorRemainder "floorMod" [Head Head] "What `floorDiv` leaves; waits."
    Gcd "gcd" [Head Head] "Never negative; waits."
    Power "^" [Head Head Head] "`K X N`: a power with `N >= 0`; waits for `N`."
    RealPower "**" [Head Head Head] "`K X Y`: exact where rational; waits."
    Round "round" [Head Head] "`K X`: the nearest integer, halves away from zero; a constraint on an unknown."
    Truncate "trunc" [Head Head] "`K X`: rounds toward zero; as `round`."
    Floor "floor" [Head Head] "`K X`: rounds down; as `round`."
    Ceiling "ceiling" [Head Head] "`K X`: rounds up; as `round`."
    ToReal "toReal" [Head Head] "`K X`: the same number as a real; an unknown integer gets a bridge."
    Float "float" [Head] "The nearest double; waits."
    Sqrt "sqrt" [Head Head] "`K X`: exact where rational, and without a value outside its domain; waits."
    Ln "ln" [Head] "As `sqrt`."
    Log "log" [Head Head] "`Base X`: as `sqrt`."
    Exp "exp" [Head] "As `sqrt`."
    Sin "sin" [Head] "As `sqrt`."
    Cos "cos" [Head] "As `sqrt`."
    Tan "tan" [Head] "As `sqrt`."
    Cot "cot" [Head] "As `sqrt`."
    Asin "asin" [Head] "As `sqrt`."
    Acos "acos" [Head] "As `sqrt`."
    Atan "atan" [Head] "As `sqrt`."
    Acot "acot" [Head] "As `sqrt`."
    Sinh "sinh" [Head] "As `sqrt`."
    Cosh "cosh" [Head] "As `sqrt`."
    Tanh "tanh" [Head] "As `sqrt`."
    Coth "coth" [Head] "As `sqrt`."
    Asinh "asinh" [Head] "As `sqrt`."
    Acosh "acosh" [Head] "As `sqrt`."
    Atanh "atanh" [Head] "As `sqrt`."
    Acoth "acoth" [Head] "As `sqrt`."
    Ord "ord" [Head] "A character's code; waits."
    Chr "chr" [Head] "The character with a code, if there is one; waits."

    NormalForm "nf" [Whole] "The argument, in normal form."
    Sequence "primSeq" [Head Lazy] "The second argument, once the first is in head normal form."
    Once "once" [Lazy] "The first head normal form only."
    Fails "fails" [Lazy] "Whether the argument has no head normal form; binds nothing."
    Collect "collect" [Lazy] "The list of all normal forms, with new variables."
    CollectN "collectN" [Head Lazy] "`N E`: at most `N` of them."
    Freeze "freeze" [Head Lazy] "`X G`: `true` at once; requires `G` when `X` is bound."
    Decide "primDecide" [Lazy Lazy] "`P N`: a constraint that is `true` where `P` is and `false` where `N` is. `reify` uses `N`."
    Raise "primError" [Whole] "Ends the run with this text as its error."

    Reify "reify" [Head] "0 or 1, without splitting an open constraint."
    Within "primWithin" [Whole Whole] "`Xs Bounds`: each is within the ranges `[low, high, low, high, ...]`."
    Member "primMember" [Head Whole] "`X Bounds`: 1 if it is within the ranges, else 0."
    AllDifferent "primAllDifferent" [Head Whole] "`Strength Xs`: by value (0), bounds (1) or domain (2)."
    Element "primElement" [Head Whole Head] "`Index Xs Value`, counting from 1."
    Count "primCount" [Head Whole] "`Value Xs`: how many are equal to the value."
    Circuit "primCircuit" [Whole] "The successors, from 1, form one cycle."
    Inverse "primInverse" [Whole Whole] "The lists are inverse permutations, from 1."
    Serialized "primSerialized" [Whole Whole] "`Starts Durations`: no two tasks overlap."
    Cumulative "primCumulative" [Whole Whole Whole Head] "`Starts Durations Uses Limit`."
    Table "primTable" [Whole Whole] "`Xs Rows`: the variables form one of the rows."
    Cardinality "primCardinality" [Whole Whole Whole] "`Xs Values Counts`; other values are free."
    Lex "primLex" [Head Whole Whole] "`Strict Xs Ys`: the first list is before the second, or equal unless `Strict`."
    Maximum "primMaximum" [Whole Head] "`Xs Y`: the greatest member is `Y`; an empty list has none."
    Minimum "primMinimum" [Whole Head] "`Xs Y`: the least member is `Y`."
    Label "primLabel" [Whole Whole]
        "`Phases Settings`: labeling. A phase is `(Variable choice, Value choice, Xs)` and a setting is `(Key, X)`."
    Improve "fdminimize" [Lazy Head] "`G X`: one solution of the goal where `X` is least; runs it afresh for each better one."
    IsIntVariable "fd_var" [Head] "Whether the argument is an open FD variable."
    Ranges "primRanges" [Head] "The domain, as `[low, high, ...]`; an open end is `primLimit` or its negation."
    IntLimit "primLimit" [] "The greatest value that a domain holds."
    Degree "fd_degree" [Head] "How many live constraints mention the variable."
    Neighbours "fd_neighbors" [Head] "The open variables that share a constraint with it."
    Statistic "primStatistic" [Head] "Propagations (0), entailments (1), prunings (2), failures (3) or constraints (4)."

    Bridge "#==" [Head Head] "The integer and the real are the same number (M1 to M7)."
    Antibridge "#/==" [Head Head] "They are not (M8, M9)."
    Minimize "minimize" [Head] "The infimum; binds nothing."
    Maximize "maximize" [Head] "The supremum; binds nothing."
    MinimizeWhole "bb_minimize" [Head Whole] "`E Xs`: the infimum where `Xs` are whole; binds them."
    MaximizeWhole "bb_maximize" [Head Whole] "`E Xs`: the supremum where `Xs` are whole; binds them."

    Variables "primVariables" [Head] "`Domains`: a table of new variables for a model; `Bounds` for an integer, 0 for a real."
    Lookup "primLookup" [Head Head] "`Table Items`: the list, with the table's variables in place of their positions."
    Unfixed "primUnfixed" [Head Head] "`Table Items`: as `primLookup`, with only the variables that are not fixed."
    Post "primPost" [Head Head] "`Table Constraints`: posts constraints of a model."
    Witness "primWitness" [Whole] "`Xs`: gives each real in turn one value that it may take, the least if there is one."

    Open "primOpen" [Whole Head] "`Path Mode`: a handle to read (0), write (1), append (2) or replace (3)."
    Close "primClose" [Head] "Closes the handle; `true`."
    Put "primPut" [Head Head] "`Handle Char`: writes; `true`."
    PutAt "primPutAt" [Whole Head Head] "`Text Handle Position`: writes a part of a replacement; the position after it."
    Get "primGet" [Head] "Reads a character; an error at the end of input."
    GetOfLine "primGetOfLine" [Head] "As `primGet`, but CR and CRLF each give one LF."
    AtEnd "primAtEnd" [Head] "Whether the handle has no more input."
}

impl Primitive {
    pub fn arity(self) -> usize {
        self.arguments().len()
    }
}
