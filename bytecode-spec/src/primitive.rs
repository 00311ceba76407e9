//! The functions that the machine supplies. A module imports them by name and arity, so this table may grow anywhere.
//!
//! In the meanings, `K` is 0 for `int` and 1 for `real`. A primitive that "waits" returns a variable that is bound once
//! its arguments are known.

use crate::model::Form;

/// How far the machine evaluates an argument before the primitive runs, from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Lazy,
    /// Head normal form.
    Head,
    /// Normal form.
    Whole,
}

/// What sort of work a primitive does, and so which part of the machine carries it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// On small integers it costs less than a suspension and has no effect, so it may be computed before it is
    /// demanded. `Primitive::on_integers` gives its value there.
    Cheap,
    /// Any other function of numbers or characters.
    Arithmetic,
    /// A global constraint, with the form that it has in a model.
    Global(Form),
    /// Sets or reads a finite domain.
    Domain,
    /// Works on a model that is kept as data.
    Model,
    /// Input or output.
    Action,
    /// It has an operation of its own.
    Special,
}

macro_rules! primitives {
    ($($variant:ident $name:literal [$($argument:ident)*] $kind:ident $(($form:ident))? $meaning:literal)*) => {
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

            #[inline]
            pub fn arguments(self) -> &'static [Argument] {
                const COLUMN: &[&[Argument]] = &[$(&[$(Argument::$argument),*]),*];
                COLUMN[self as usize]
            }

            #[inline]
            pub fn kind(self) -> Kind {
                const COLUMN: &[Kind] = &[$(Kind::$kind $((Form::$form))?),*];
                COLUMN[self as usize]
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

primitives! {
    Equal "==" [Head Head] Cheap "Strict equality; where it is open, `true` and then `false`."
    NotEqual "/=" [Head Head] Cheap "Disequality; where it is open, `true` and then `false`."

    Add "+" [Head Head Head] Cheap "`K X Y`: the sum."
    Subtract "-" [Head Head Head] Cheap "`K X Y`: the difference."
    Multiply "*" [Head Head Head] Cheap "`K X Y`: the product."
    Divide "/" [Head Head Head] Arithmetic "`K X Y`: the real quotient, with `Y` not zero."
    Less "<" [Head Head Head] Cheap "`K X Y`: the comparison; an open one is posted when its truth is demanded."
    LessOrEqual "<=" [Head Head Head] Cheap "As `<`."
    Greater ">" [Head Head Head] Cheap "As `<`."
    GreaterOrEqual ">=" [Head Head Head] Cheap "As `<`."
    IntEqual "#=" [Head Head] Cheap "Equality of integers, as `<`."
    IntNotEqual "#\\=" [Head Head] Cheap "Disequality of integers, as `<`."
    Abs "abs" [Head Head] Cheap "`K X`: the magnitude; a constraint on an unknown."
    Min "min" [Head Head Head] Cheap "`K X Y`: as `abs`."
    Max "max" [Head Head Head] Cheap "`K X Y`: as `abs`."
    Quotient "div" [Head Head] Cheap "Truncates toward zero, with the divisor not zero; propagates."
    Remainder "mod" [Head Head] Cheap "What `div` leaves; propagates."
    FloorQuotient "floorDiv" [Head Head] Cheap "Rounds down, with the divisor not zero; waits."
    FloorRemainder "floorMod" [Head Head] Cheap "What `floorDiv` leaves; waits."
    Gcd "gcd" [Head Head] Arithmetic "Never negative; waits."
    Power "^" [Head Head Head] Arithmetic "`K X N`: a power with `N >= 0`; waits for `N`."
    RealPower "**" [Head Head Head] Arithmetic "`K X Y`: exact where rational; waits."
    Round "round" [Head Head] Arithmetic
        "`K X`: the nearest integer, halves away from zero; a constraint on an unknown."
    Truncate "trunc" [Head Head] Arithmetic "`K X`: rounds toward zero; as `round`."
    Floor "floor" [Head Head] Arithmetic "`K X`: rounds down; as `round`."
    Ceiling "ceiling" [Head Head] Arithmetic "`K X`: rounds up; as `round`."
    ToReal "toReal" [Head Head] Arithmetic "`K X`: the same number as a real; an unknown integer gets a bridge."
    Float "float" [Head] Arithmetic "The nearest double; waits."
    Sqrt "sqrt" [Head Head] Arithmetic "`K X`: exact where rational, and without a value outside its domain; waits."
    Ln "ln" [Head] Arithmetic "As `sqrt`."
    Log "log" [Head Head] Arithmetic "`Base X`: as `sqrt`."
    Exp "exp" [Head] Arithmetic "As `sqrt`."
    Sin "sin" [Head] Arithmetic "As `sqrt`."
    Cos "cos" [Head] Arithmetic "As `sqrt`."
    Tan "tan" [Head] Arithmetic "As `sqrt`."
    Cot "cot" [Head] Arithmetic "As `sqrt`."
    Asin "asin" [Head] Arithmetic "As `sqrt`."
    Acos "acos" [Head] Arithmetic "As `sqrt`."
    Atan "atan" [Head] Arithmetic "As `sqrt`."
    Acot "acot" [Head] Arithmetic "As `sqrt`."
    Sinh "sinh" [Head] Arithmetic "As `sqrt`."
    Cosh "cosh" [Head] Arithmetic "As `sqrt`."
    Tanh "tanh" [Head] Arithmetic "As `sqrt`."
    Coth "coth" [Head] Arithmetic "As `sqrt`."
    Asinh "asinh" [Head] Arithmetic "As `sqrt`."
    Acosh "acosh" [Head] Arithmetic "As `sqrt`."
    Atanh "atanh" [Head] Arithmetic "As `sqrt`."
    Acoth "acoth" [Head] Arithmetic "As `sqrt`."
    Ord "ord" [Head] Arithmetic "A character's code; waits."
    Chr "chr" [Head] Arithmetic "The character with a code, if there is one; waits."

    NormalForm "nf" [Whole] Special "The argument, in normal form."
    Sequence "primSeq" [Head Lazy] Special "The second argument, once the first is in head normal form."
    Once "once" [Lazy] Special "The first head normal form only."
    Fails "fails" [Lazy] Special "Whether the argument has no head normal form; binds nothing."
    Collect "collect" [Lazy] Special "The list of all normal forms, with new variables."
    CollectN "collectN" [Head Lazy] Special "`N E`: at most `N` of them."
    Freeze "freeze" [Head Lazy] Special "`X G`: `true` at once; requires `G` when `X` is bound."
    Decide "primDecide" [Lazy Lazy] Special
        "`P N`: a constraint that is `true` where `P` is and `false` where `N` is. `reify` uses `N`."
    Raise "primError" [Whole] Special "Ends the run with this text as its error."

    Reify "reify" [Head] Special "0 or 1, without splitting an open constraint."
    Within "primWithin" [Whole Whole] Domain "`Xs Bounds`: each is within the ranges `[low, high, low, high, ...]`."
    Member "primMember" [Head Whole] Domain "`X Bounds`: 1 if it is within the ranges, else 0."
    AllDifferent "primAllDifferent" [Head Whole] Global(AllDifferent)
        "`Strength Xs`: by value (0), bounds (1) or domain (2)."
    Element "primElement" [Head Whole Head] Global(Element) "`Index Xs Value`, counting from 1."
    Count "primCount" [Head Whole] Global(Count) "`Value Xs`: how many are equal to the value."
    Circuit "primCircuit" [Whole] Global(Circuit) "The successors, from 1, form one cycle."
    Inverse "primInverse" [Whole Whole] Global(Inverse) "The lists are inverse permutations, from 1."
    Serialized "primSerialized" [Whole Whole] Global(Serialized) "`Starts Durations`: no two tasks overlap."
    Cumulative "primCumulative" [Whole Whole Whole Head] Global(Cumulative) "`Starts Durations Uses Limit`."
    Table "primTable" [Whole Whole] Global(Table) "`Xs Rows`: the variables form one of the rows."
    Cardinality "primCardinality" [Whole Whole Whole] Global(Cardinality) "`Xs Values Counts`; other values are free."
    Lex "primLex" [Head Whole Whole] Global(Lex)
        "`Strict Xs Ys`: the first list is before the second, or equal unless `Strict`."
    Maximum "primMaximum" [Whole Head] Global(Maximum) "`Xs Y`: the greatest member is `Y`; an empty list has none."
    Minimum "primMinimum" [Whole Head] Global(Minimum) "`Xs Y`: the least member is `Y`."
    Label "primLabel" [Whole Whole] Special
        "`Phases Settings`: labeling. A phase is `(Variable choice, Value choice, Xs)` and a setting is `(Key, X)`."
    Improve "fdminimize" [Lazy Head] Special
        "`G X`: one solution of the goal where `X` is least; runs it afresh for each better one."
    IsIntVariable "fd_var" [Head] Domain "Whether the argument is an open FD variable."
    Ranges "primRanges" [Head] Domain "The domain, as `[low, high, ...]`; an open end is `primLimit` or its negation."
    IntLimit "primLimit" [] Domain "The greatest value that a domain holds."
    Degree "fd_degree" [Head] Domain "How many live constraints mention the variable."
    Neighbours "fd_neighbors" [Head] Domain "The open variables that share a constraint with it."
    Statistic "primStatistic" [Head] Domain
        "Propagations (0), entailments (1), prunings (2), failures (3) or constraints (4)."

    Bridge "#==" [Head Head] Special "The integer and the real are the same number (M1 to M7)."
    Antibridge "#/==" [Head Head] Special "They are not (M8, M9)."
    Minimize "minimize" [Head] Special "The infimum; binds nothing."
    Maximize "maximize" [Head] Special "The supremum; binds nothing."
    MinimizeWhole "bb_minimize" [Head Whole] Special "`E Xs`: the infimum where `Xs` are whole; binds them."
    MaximizeWhole "bb_maximize" [Head Whole] Special "`E Xs`: the supremum where `Xs` are whole; binds them."

    Variables "primVariables" [Head] Model
        "`Domains`: a table of new variables for a model; `Bounds` for an integer, 0 for a real."
    Lookup "primLookup" [Head Head] Model
        "`Table Items`: the list, with the table's variables in place of their positions."
    Unfixed "primUnfixed" [Head Head] Model
        "`Table Items`: as `primLookup`, with only the variables that are not fixed."
    Post "primPost" [Head Head] Model "`Table Constraints`: posts constraints of a model."
    Witness "primWitness" [Whole] Model
        "`Xs`: gives each real in turn one value that it may take, the least if there is one."

    Open "primOpen" [Whole Head] Action "`Path Mode`: a handle to read (0), write (1), append (2) or replace (3)."
    Close "primClose" [Head] Action "Closes the handle; `true`."
    Put "primPut" [Head Head] Action "`Handle Char`: writes; `true`."
    PutAt "primPutAt" [Whole Head Head] Action
        "`Text Handle Position`: writes a part of a replacement; the position after it."
    Get "primGet" [Head] Action "Reads a character; an error at the end of input."
    GetOfLine "primGetOfLine" [Head] Action "As `primGet`, but CR and CRLF each give one LF."
    AtEnd "primAtEnd" [Head] Action "Whether the handle has no more input."
}

impl Primitive {
    pub fn arity(self) -> usize {
        self.arguments().len()
    }

    pub fn is_cheap(self) -> bool {
        self.kind() == Kind::Cheap
    }
}
